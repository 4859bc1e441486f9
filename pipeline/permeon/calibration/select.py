"""Gives every row its fits, or the reason that it is left out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset, places, typed
from permeon.calibration.duplicates import lab_duplicates
from permeon.calibration.params import Select
from permeon.calibration.selection import FATES, POINTS, Selection
from permeon.calibration.series import RESPONSES, Part, energy_parts, first_reason, series_parts
from permeon.calibration.user_tables import EXPERIMENTS, POLYMERS
from permeon.errors import PermeonError, did_you_mean
from permeon.tables.units import squash

_EXPERIMENT_OF = {squash(word): value for word, value in EXPERIMENTS.items()} | {"": "unstated"}


def select(dataset: Dataset, settings: Select) -> Selection:
    rows = _described(dataset, settings)
    points, fates = zip(*_direct_parts(rows, settings), *series_parts(dataset, rows), strict=True)
    return Selection(
        pd.concat([typed(part, POINTS) for part in points], ignore_index=True),
        pd.concat([typed(part, FATES) for part in fates], ignore_index=True),
    )


def line_points(dataset: Dataset, settings: Select) -> pd.DataFrame:
    """Only `fit`, `x` and `y` of the lines, and without added series. Much quicker than `select`."""
    parts = (*_direct_parts(_described(dataset, settings), settings), *energy_parts(dataset))
    return pd.concat(points[["fit", "x", "y"]] for points, _ in parts)


def _refuse_unknown(key: str, wanted: list[str], known: set[str]) -> None:
    """A mistyped name would silently select nothing."""
    for name in wanted:
        if name not in known:
            hint = did_you_mean(name, known) or f" Use one of {', '.join(sorted(known))}."
            raise PermeonError(f"params.yaml, select.{key}: no row has '{name}'.{hint}")


def _described(dataset: Dataset, settings: Select) -> pd.DataFrame:
    rows = dataset.with_properties(dataset.measurements)
    material_of = {polymer: material for material, polymers in settings.materials.items() for polymer in polymers}
    group_of = {category: int(group[-1]) for group, categories in settings.groups.items() for category in categories}
    _refuse_unknown("materials", list(material_of), {*rows["polymer"], *POLYMERS})
    if categories := set(dataset.chemicals["category"]) - {""}:
        _refuse_unknown("groups", list(group_of), categories)
    rows = rows.assign(
        source=places(rows),
        experiment=rows["experiment"].map(squash).map(_EXPERIMENT_OF),
        material=rows["polymer"].map(material_of).fillna(""),
        group=rows["group"].fillna(rows["category"].map(group_of)),
    )
    return rows.assign(**{f"twin_{y}": lab_duplicates(rows, y, other) for y, other in (RESPONSES, RESPONSES[::-1])})


def _direct_parts(rows: pd.DataFrame, settings: Select) -> Iterator[Part]:
    window = settings.temperature_k
    warm = rows["temperature_k"].round().between(window.min, window.max)
    warm |= rows["temperature_note"].str.startswith("room") & settings.room_temperature
    group = rows["group"].fillna(0).astype(int).astype(str)
    cell = ("/" + rows["material"] + "/" + group).where((rows["material"] != "") & (group != "0"), "")

    def common(y: str, experiments: list[str], mark: str, distance: pd.Series) -> dict[str, pd.Series]:
        rules = {
            f"no {y}": rows[y].isna(),
            "struck out by a correction": rows["excluded"] != "",
            "other type of experiment": ~rows["experiment"].isin(experiments),
            "other material": rows["material"] == "",
            "aged polymer": rows["aged"],
            "outside the temperature window": ~warm,
            "repeat with a thicker sheet": rows["thicker_repeat"] != "",
        }
        # As the authors did by their marks, one concentration stands for each added series.
        eligible = distance.where((rows["series"] != "") & (first_reason(rules) == ""))
        best = eligible.groupby([rows[key] for key in ("study", "series", "chemical_id", "polymer")]).transform("min")
        rules["repeat at another concentration"] = (rows[mark] == "1") | (eligible > best)
        return {f"no {y}": rows[y].isna(), "duplicate of another row": rows[f"twin_{y}"] != ""} | rules

    kpw = common("log_kpw", list(settings.experiments.kpw), "repeat_for_kpw", 1 - rows["saturation"])
    dp = common("log_dp_m2_s", list(settings.experiments.dp), "repeat_for_dp", (rows["saturation"] - 0.5).abs())
    no_group = {"chemical in no group": rows["group"].isna()}
    kpw["no log Kow"] = rows["log_kow"].isna()
    dp["no molar mass"] = rows["molar_mass_g_mol"].isna()
    by_solubility = kpw | {"no solubility": rows["solubility_g_m3"].isna(), "not PE40": rows["material"] != "PE40"}
    for quantity, fit, x, y, rules in (
        ("kpw", "kpw" + cell, rows["log_kow"], "log_kpw", kpw | no_group),
        ("dp", "dp" + cell, rows["molar_mass_g_mol"], "log_dp_m2_s", dp | no_group),
        ("kpw_solubility", "kpw_solubility/PE40", np.log10(rows["solubility_g_m3"]), "log_kpw", by_solubility),
    ):
        fates = rows.assign(quantity=quantity, fit=fit, reason=first_reason(rules), x=x, y=rows[y])
        yield fates[fates["reason"] == ""], fates
