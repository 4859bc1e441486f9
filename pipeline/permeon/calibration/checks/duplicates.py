"""Finds added rows that are already there, so that nothing counts twice."""

import pandas as pd

from permeon.tables.units import squash


def _twin(rows: pd.DataFrame, keys: list[pd.Series], optional: list[pd.Series]) -> pd.Series:
    """For each added row, the ID of an earlier row that is the same; "" if there is none.

    They must agree in `keys`, and in each of `optional` that both have.
    """
    twins = pd.Series("", rows.index, str)
    candidates = rows.groupby(keys, dropna=False).ngroup().loc[lambda group: group.duplicated(keep=False)]
    earlier: dict[int, list[tuple[str, list[object]]]] = {}
    columns = (column[candidates.index].tolist() for column in (rows["measurement"], rows["sheet"], *optional))
    for (index, group), name, sheet, *values in zip(candidates.items(), *columns, strict=True):
        originals = earlier.setdefault(group, [])
        same = (other for other, theirs in originals if all(map(_agree, values, theirs)))
        if not sheet and (twin := next(same, None)):
            twins[index] = twin
        else:
            originals.append((name, values))
    return twins


def _agree(a: object, b: object) -> bool:
    return a == b or pd.isna(a) or pd.isna(b)


def lab_duplicates(rows: pd.DataFrame, response: str, other_response: str) -> pd.Series:
    """By response, since a run may come once with both Kpw and Dp, and once with one of them.

    `known_as` is the polymer by its name in the table of materials.
    """
    if (rows["sheet"] != "").all():
        return pd.Series("", rows.index, str)
    keys = [
        rows["study"].str.casefold().str.replace(r"\W", "", regex=True),
        rows["catalogue_name"],
        rows["known_as"],
        rows["experiment"],
        rows["temperature_k"].round(),
        rows["aged"],
        rows[response].round(4),
    ]
    # The workbook's saturations are too unreliable to tell runs apart.
    saturation = rows["saturation"].round(6).where(rows["sheet"] == "")
    known = rows[response].notna()
    twins = _twin(rows[known], [key[known] for key in keys], [rows[other_response].round(4), saturation])
    return twins.reindex(rows.index, fill_value="")


def field_duplicates(rows: pd.DataFrame) -> pd.Series:
    """Neighbours often have equal non-detects. Their sites keep them apart, and within one file their `id`s too."""
    place = rows["location"].where(rows["location"] != "", rows["site"]).map(squash)
    values = [rows[name].map("{:.6g}".format) for name in ("groundwater_ug_l", "drinking_water_ug_l")]
    keys = [place, rows["chemical_id"], rows["sampled"], rows["below_detection"], *values]
    site = rows["site"].str.casefold().where(rows["site"] != rows["location"])
    number = pd.Series(pd.factorize(rows["id"])[0], rows.index)
    nth = number.groupby([rows["file"], rows["site"], *keys]).rank(method="dense")
    return _twin(rows, [*keys, nth], [site])
