"""Checks of one part of the data against another. They would have caught the workbook's errors.

A finding is a doubt and stops nothing: only a person can say which side is wrong.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset, places
from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.chemicals.names import name_key, valid_cas
from permeon.errors import warn
from permeon.physics import Array
from permeon.tables.problems import row_ranges

STUDY_OFFSET_LOG = 1.5
MOST_WARNINGS = 20
PROPERTIES = ("molar_mass_g_mol", "solubility_g_m3", "log_kow")
Finding = tuple[str, str, str]  # the check, the place and what was seen


def findings(dataset: Dataset, catalogue: Catalogue) -> pd.DataFrame:
    rows = dataset.with_properties(dataset.measurements)
    rows = rows[rows["excluded"] == ""]
    found = [*_far_studies(rows), *_units(rows), *_links(dataset, catalogue), *_chemicals(dataset, catalogue)]
    return pd.DataFrame(found, columns=["check", "place", "finding"])


def warn_of_unit_errors(found: pd.DataFrame) -> None:
    """Say aloud the findings that point to a wrong unit."""
    for finding in found[found["check"].isin(["far-study", "units"])].head(MOST_WARNINGS).itertuples():
        warn(f"{finding.place}: {finding.finding}.")


def _by_study(rows: pd.DataFrame, check: str, finding: str) -> Iterator[Finding]:
    for (study, sheet, file), part in rows.groupby(["study", "sheet", "file"]):
        yield check, f"{sheet or file} {row_ranges(part['row'], 8)}", f"{study}: {finding}"


def median_of_others(values: Array) -> Array:
    """For each value, the median of the rest; NaN if it is alone. It takes one sort, and no table of all pairs."""
    if len(values) < 2:
        return np.full(len(values), np.nan)
    ordered = np.sort(values)
    rank, rest = np.searchsorted(ordered, values), len(values) - 1
    # From a value's own rank on, the rest stand one place further in the whole.
    low, high = (ordered[middle + (middle >= rank)] for middle in ((rest - 1) // 2, rest // 2))
    return (low + high) / 2


def _far_studies(rows: pd.DataFrame) -> Iterator[Finding]:
    rows = rows.assign(key=rows["catalogue_name"].where(rows["catalogue_name"] != "", rows["chemical_id"]))
    for column in ("log_kpw", "log_dp_m2_s"):
        known = rows[rows[column].notna() & (rows["key"] != "") & ~(rows["temperature_k"] > 310)]
        medians = known.groupby(["key", "study"], as_index=False)[column].median()
        others = medians.groupby("key")[column].transform(lambda values: median_of_others(values.to_numpy()))
        gaps = (medians[column] - others).groupby(medians["study"]).median()
        far = known[known["study"].map(gaps).abs() > STUDY_OFFSET_LOG]
        for study, part in far.groupby("study"):
            finding = f"{column} lies {gaps[study]:+.1f} from other studies of the same chemicals"
            yield from _by_study(part, "far-study", finding)


def _units(rows: pd.DataFrame) -> Iterator[Finding]:
    solubility_g_l = rows["solubility_g_m3"] / 1000
    for column, top in (("kpw", "in_polymer_g_l"), ("saturation", "concentration_g_l")):
        ratio = rows[column] * solubility_g_l / rows[top]
        finding = f"{column} is over 10 times off {top} over the solubility"
        yield from _by_study(rows[(ratio < 0.1) | (ratio > 10)], "units", finding)
    yield from _by_study(
        rows[rows["saturation"] > 1.001], "above-solubility", "the concentration exceeds the solubility"
    )


def _links(dataset: Dataset, catalogue: Catalogue) -> Iterator[Finding]:
    chemicals = dataset.chemicals.set_index("chemical_id")
    identity = chemicals["catalogue_name"].where(chemicals["catalogue_name"] != "", chemicals["name"])
    by_name = dict(zip(chemicals["name"].map(name_key), identity, strict=True))

    def named(name: str) -> str | None:
        found = catalogue.find(name)
        return by_name.get(name_key(name)) if found == UNKNOWN else catalogue.frame["name"][found]

    for frame in (dataset.measurements, dataset.temperature_series):
        for (name, link), part in frame[frame["chemical_id"] != ""].groupby(["chemical", "chemical_id"]):
            if named(name) not in (None, identity[link]):
                yield from _by_study(part, "link", f"{name} is linked to {identity[link]}")

    series = dataset.temperature_series
    linked = dataset.chemicals_of(series)
    for key in PROPERTIES[:2]:  # this sheet has its own copy of them, which a correction elsewhere does not reach
        differs = (series[key] / linked[key] - 1).abs() > 0.01
        yield from _by_study(series[differs], "link", f"{key} is not that of the linked chemical")
    slipped = (series["polymer_kj_mol"] - series["water_kj_mol"] - series["ek_kj_mol"]).abs() > 0.01
    yield from _by_study(series[slipped], "energy", "E_K is not the enthalpy in the polymer minus that in water")


def _chemicals(dataset: Dataset, catalogue: Catalogue) -> Iterator[Finding]:
    recorded = dataset.chemicals[dataset.chemicals["sheet"] != ""]
    listed = catalogue.frame.set_index("name").to_dict("index")
    rows_of = recorded["catalogue_name"].value_counts()
    for place, chemical in zip(places(recorded), recorded.to_dict("records"), strict=True):
        name, cas = chemical["catalogue_name"], chemical["cas"]
        theirs = listed.get(name, chemical)
        if cas and (valid_cas(cas) != cas or theirs["cas"] not in ("", cas)):
            yield "cas", place, f"{chemical['name']}: {cas} is malformed, or not its CAS number"
        if keys := [key for key in PROPERTIES if abs(chemical[key] - theirs[key]) > 1e-4 * abs(theirs[key])]:
            twice = " (it has several rows)" if rows_of[name] > 1 else ""
            yield "catalogue", place, f"{name}: {', '.join(keys)} not as in the catalogue{twice}"
