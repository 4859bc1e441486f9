"""Checks of one part of the data against another, of the kinds that reveal the workbook's known errors.

A finding is a doubt and stops nothing, because only a person can say which side is wrong.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset, row_locations
from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.chemicals.names import name_key, valid_cas
from permeon.errors import warn
from permeon.physics import Array
from permeon.tables.problems import row_ranges

_MAX_STUDY_OFFSET_LOG = 1.5
_MAX_COMPARABLE_TEMPERATURE_K = 310
_MAX_WARNINGS = 20


class Finding(NamedTuple):
    """One doubt: the name of the check, the rows that it concerns, and what was seen."""

    check: str
    place: str
    finding: str


def find_inconsistencies(dataset: Dataset, catalogue: Catalogue) -> pd.DataFrame:
    """Check a dataset against itself and against the catalogue of chemicals.

    Parameters
    ----------
    dataset
        The dataset, as recorded or corrected.
    catalogue
        The chemicals to compare with.

    Returns
    -------
    DataFrame
        A row for each doubt, with the columns `check`, `place` and `finding`.
    """
    measurements = dataset.with_properties(dataset.measurements)
    measurements = measurements[measurements["excluded"] == ""]
    found = [
        *_check_studies_agree(measurements),
        *_check_against_solubility(measurements),
        *_check_links(dataset, catalogue),
        *_check_temperature_series(dataset),
        *_check_chemicals(dataset, catalogue),
    ]
    return pd.DataFrame(found, columns=list(Finding._fields))


def warn_of_unit_errors(found: pd.DataFrame) -> None:
    """Give a warning for each finding that points to a wrong unit, up to a limit.

    Parameters
    ----------
    found
        The table that `find_inconsistencies` returns.
    """
    unit_errors = found[found["check"].isin(["far-study", "units"])]
    for finding in unit_errors.head(_MAX_WARNINGS).itertuples():
        warn(f"{finding.place}: {finding.finding}.")


def median_of_others(values: Array) -> Array:
    """Calculate for each value the median of all the other values, or NaN if there are none."""
    if len(values) < 2:
        return np.full(len(values), np.nan)
    ordered = np.sort(values)
    rank = np.searchsorted(ordered, values)

    def nth_of_others(position: int) -> Array:
        # From a value's own rank on, the others stand one position further in the whole.
        return ordered[position + (position >= rank)]

    other_count = len(values) - 1
    return (nth_of_others((other_count - 1) // 2) + nth_of_others(other_count // 2)) / 2


def _per_study(rows: pd.DataFrame, check: str, text: str) -> Iterator[Finding]:
    """Yield one finding for the rows of each study."""
    for (study, sheet, file), of_study in rows.groupby(["study", "sheet", "file"]):
        yield Finding(check, f"{sheet or file} {row_ranges(of_study['row'], 8)}", f"{study}: {text}")


def _check_studies_agree(measurements: pd.DataFrame) -> Iterator[Finding]:
    """Find the studies whose values lie far from those that other studies give for the same chemicals."""
    names = measurements["catalogue_name"]
    rows = measurements.assign(chemical_key=names.where(names != "", measurements["chemical_id"]))
    is_hot = rows["temperature_k"] > _MAX_COMPARABLE_TEMPERATURE_K
    comparable = rows[(rows["chemical_key"] != "") & ~is_hot]
    for response in ("log_kpw", "log_dp_m2_s"):
        measured = comparable[comparable[response].notna()]
        medians = measured.groupby(["chemical_key", "study"], as_index=False)[response].median()
        by_chemical = medians.groupby("chemical_key")[response]
        of_other_studies = by_chemical.transform(lambda values: median_of_others(values.to_numpy()))
        offsets = (medians[response] - of_other_studies).groupby(medians["study"]).median()
        for study, offset in offsets[offsets.abs() > _MAX_STUDY_OFFSET_LOG].items():
            text = f"{response} lies {offset:+.1f} from other studies of the same chemicals"
            yield from _per_study(measured[measured["study"] == study], "far-study", text)


def _check_against_solubility(rows: pd.DataFrame) -> Iterator[Finding]:
    """Find the values of Kpw and saturation that do not follow from their concentration and the solubility."""
    solubility_g_l = rows["solubility_g_m3"] / 1000
    for column, concentration in (("kpw", "in_polymer_g_l"), ("saturation", "concentration_g_l")):
        ratio = rows[column] * solubility_g_l / rows[concentration]
        text = f"{column} is over 10 times off {concentration} over the solubility"
        yield from _per_study(rows[(ratio < 0.1) | (ratio > 10)], "units", text)
    oversaturated = rows[rows["saturation"] > 1.001]
    yield from _per_study(oversaturated, "above-solubility", "the concentration exceeds the solubility")


def _check_links(dataset: Dataset, catalogue: Catalogue) -> Iterator[Finding]:
    """Find the rows that name one chemical and are linked to another."""
    chemicals = dataset.chemicals.set_index("chemical_id")
    name_by_id = chemicals["catalogue_name"].where(chemicals["catalogue_name"] != "", chemicals["name"])
    name_by_key = dict(zip(chemicals["name"].map(name_key), name_by_id, strict=True))

    def identify(written_name: str) -> str | None:
        position = catalogue.find(written_name)
        if position == UNKNOWN:
            return name_by_key.get(name_key(written_name))
        return catalogue.frame["name"][position]

    for frame in (dataset.measurements, dataset.temperature_series):
        linked = frame[frame["chemical_id"] != ""]
        positions_by_link = linked.groupby(["chemical", "chemical_id"]).indices
        for (written_name, chemical_id), positions in sorted(positions_by_link.items()):
            linked_name = name_by_id[chemical_id]
            if identify(written_name) not in (None, linked_name):
                yield from _per_study(linked.iloc[positions], "link", f"{written_name} is linked to {linked_name}")


def _check_temperature_series(dataset: Dataset) -> Iterator[Finding]:
    """Find the temperature series whose properties or energies are inconsistent."""
    series = dataset.temperature_series
    linked = dataset.chemicals_of(series)
    # The sheet has its own copy of these properties, which a correction of the chemical does not reach.
    for name in ("molar_mass_g_mol", "solubility_g_m3"):
        differs = (series[name] / linked[name] - 1).abs() > 0.01
        yield from _per_study(series[differs], "link", f"{name} is not that of the linked chemical")
    differs = (series["polymer_kj_mol"] - series["water_kj_mol"] - series["ek_kj_mol"]).abs() > 0.01
    yield from _per_study(series[differs], "energy", "E_K is not the enthalpy in the polymer minus that in water")


def _check_chemicals(dataset: Dataset, catalogue: Catalogue) -> Iterator[Finding]:
    """Find the workbook's chemicals whose CAS number or properties differ from those in the catalogue."""
    chemicals = dataset.chemicals[dataset.chemicals["sheet"] != ""]
    catalogue_by_name = catalogue.frame.set_index("name").to_dict("index")
    row_counts = chemicals["catalogue_name"].value_counts()
    for location, chemical in zip(row_locations(chemicals), chemicals.to_dict("records"), strict=True):
        name = chemical["catalogue_name"]
        reference = catalogue_by_name.get(name, chemical)

        cas = chemical["cas"]
        if cas and (valid_cas(cas) != cas or reference["cas"] not in ("", cas)):
            yield Finding("cas", location, f"{chemical['name']}: {cas} is malformed, or not its CAS number")

        differing = [
            key
            for key in ("molar_mass_g_mol", "solubility_g_m3", "log_kow")
            if abs(chemical[key] - reference[key]) > 1e-4 * abs(reference[key])
        ]
        if differing:
            remark = " (it has several rows)" if row_counts[name] > 1 else ""
            yield Finding("catalogue", location, f"{name}: {', '.join(differing)} not as in the catalogue{remark}")
