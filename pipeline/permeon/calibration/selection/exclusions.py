"""The studies and rows that `params.yaml` leaves out, each with its reason."""

import re
from dataclasses import replace

import pandas as pd

from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Exclusion
from permeon.errors import PermeonError, did_you_mean

EXCLUDED = "excluded in params.yaml: "
_TABLES = ("measurements", "temperature_series", "concentration_series", "ageing_series")


def study_key(name: str) -> str:
    """The workbook's sheets spell one study differently: `Al-Malaika et al 1991` and `Almalaika 1991`."""
    return re.sub(r"\bet al\b|\W", "", name.casefold())


def with_exclusions(dataset: Dataset, exclusions: list[Exclusion]) -> Dataset:
    """The dataset with these struck out. One that matches nothing is an error, since it would silently do nothing."""
    if not exclusions:
        return dataset
    tables = {name: getattr(dataset, name).copy() for name in _TABLES}
    for item in exclusions:
        matched = False
        for rows in tables.values():
            here = (
                rows["measurement"] == str(item.row)
                if item.study is None
                else rows["study"].map(study_key) == study_key(item.study)
            )
            rows.loc[here & (rows["excluded"] == ""), "excluded"] = EXCLUDED + item.reason
            matched |= here.any()
        if not matched and item.study is None:
            raise PermeonError(
                f"params.yaml, select.exclude: no row has the ID {item.row}. Give the `measurement` that "
                "`permeon explain` shows, such as 766, TEMP:61 or new.csv:4, and not the row of the sheet."
            )
        if not matched:
            hint = did_you_mean(str(item.study), {study for rows in tables.values() for study in rows["study"]})
            raise PermeonError(f"params.yaml, select.exclude: no row has the study '{item.study}'.{hint}")
    return replace(dataset, **tables)


def struck_out(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The reasons for which rows were struck out, each with the rows that it holds for."""
    own = rows["excluded"].str.startswith(EXCLUDED)
    reasons = {reason: rows["excluded"] == reason for reason in rows["excluded"][own].unique()}
    return reasons | {"struck out by a correction": (rows["excluded"] != "") & ~own}
