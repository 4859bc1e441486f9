"""The selection of the measurements for the lines of log Kpw and log Dp."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.calibration.checks.duplicates import lab_duplicates
from permeon.calibration.columns import EXPERIMENTS
from permeon.calibration.dataset import Dataset, row_locations
from permeon.calibration.params import Select, group_number
from permeon.calibration.selection.exclusions import exclusion_rules
from permeon.calibration.selection.points import Selection, predictors_for
from permeon.calibration.selection.reasons import Rules, first_reason
from permeon.chemicals.properties import DESCRIPTORS
from permeon.coefficients.prediction import groups_of
from permeon.coefficients.terms import BY_SOLUBILITY, USUAL_PREDICTOR, predictor_values
from permeon.pipes.materials import Materials
from permeon.tables.units import normalise_text

_RESPONSE = {"kpw": "log_kpw", "dp": "log_dp_m2_s"}
_REFERENCE_SATURATION = {"kpw": 1.0, "dp": 0.5}
_EXPERIMENT_BY_SPELLING = {normalise_text(spelling): name for spelling, name in EXPERIMENTS.items()} | {"": "unstated"}
_PREDICTOR_LABELS = {"log_kow": "log Kow", "molar_mass_g_mol": "molar mass", "log_solubility_g_m3": "solubility"}


def all_predictors(settings: Select) -> list[str]:
    """Return the names of all predictors that any line or any form of the model may need."""
    return list(dict.fromkeys([*USUAL_PREDICTOR.values(), *DESCRIPTORS, *settings.named_predictors()]))


def classify_measurements(dataset: Dataset, settings: Select) -> pd.DataFrame:
    """Add to the measurements all that the rules of the selection look at.

    Parameters
    ----------
    dataset
        The dataset.
    settings
        The section `select` of the parameters.

    Returns
    -------
    DataFrame
        The measurements with the properties of their chemicals, and with:

        - `source`: where the row stands in its file.
        - `experiment`: the type of experiment, in the spelling of `params.yaml`.
        - `standard_polymer`: the polymer, by its name in the table of materials if it has one.
        - `material`: the material that the row counts for, or "".
        - `group`: the group that the row counts for, or NaN.
        - `duplicate_log_kpw` and `duplicate_log_dp_m2_s`: the ID of an earlier row with the same value, or "".
    """
    rows = dataset.with_properties(dataset.measurements)
    standard_polymer = {polymer: dataset.materials.find(polymer) or polymer for polymer in rows["polymer"].unique()}
    experiments = {text: _EXPERIMENT_BY_SPELLING.get(normalise_text(text)) for text in rows["experiment"].unique()}
    # An added row has the group that the catalogue gives it. A row of the workbook has only a category.
    usual_group = rows["group"].fillna(rows["category"].map(_group_by_category(settings)))
    rows = rows.assign(
        source=row_locations(rows),
        experiment=rows["experiment"].map(experiments),
        standard_polymer=rows["polymer"].map(standard_polymer),
        material=rows["polymer"].map(_material_by_polymer(standard_polymer, dataset.materials, settings)).fillna(""),
        group=groups_of(dataset.groups, rows["catalogue_name"], usual_group),
    )
    return rows.assign(
        duplicate_log_kpw=lab_duplicates(rows, "log_kpw", "log_dp_m2_s"),
        duplicate_log_dp_m2_s=lab_duplicates(rows, "log_dp_m2_s", "log_kpw"),
    )


def _group_by_category(settings: Select) -> dict[str, int]:
    """Return the number of the group for each of the workbook's categories that has one."""
    categories_by_key = settings.groups | {key: group.categories for key, group in settings.own_groups.items()}
    return {category: group_number(key) for key, categories in categories_by_key.items() for category in categories}


def _material_by_polymer(standard_polymer: dict[str, str], materials: Materials, settings: Select) -> dict[str, str]:
    """Return the material that each polymer counts for, if it counts for any."""
    listed = {normalise_text(polymer): name for name, polymers in settings.materials.items() for polymer in polymers}
    # A material that is like another takes the rows in its own name, unless the parameters say what counts for it.
    unlisted = {material.name for material in materials if material.like and material.permeable}
    unlisted -= settings.materials.keys()

    material_by_polymer = {}
    for polymer, name in standard_polymer.items():
        if normalise_text(polymer) in listed:
            material_by_polymer[polymer] = listed[normalise_text(polymer)]
        elif name in unlisted:
            material_by_polymer[polymer] = name
    return material_by_polymer


def select_for_lines(dataset: Dataset, rows: pd.DataFrame, settings: Select) -> Iterator[Selection]:
    """Select the measurements for the lines of Kpw, for those of Dp, and for the line of Kpw on solubility.

    Parameters
    ----------
    dataset
        The dataset.
    rows
        Its measurements, as `classify_measurements` returns them.
    settings
        The section `select` of the parameters.

    Yields
    ------
    Selection
        One for each of the three.
    """
    chemicals = dataset.chemicals_of(rows)
    columns = {name: rows[name] for name in ("measurement", "study", "chemical", "source", "corrections")}
    columns["saturation"] = rows["saturation"].clip(upper=1)
    for name in all_predictors(settings):
        columns[name] = pd.Series(predictor_values(chemicals, name), index=rows.index)
    candidates = _Candidates(columns, settings)

    cell = _cell_suffix(rows)
    no_group = {"chemical in no group": rows["group"].isna()}
    kpw_rules = _measurement_rules(rows, settings, "kpw")
    dp_rules = _measurement_rules(rows, settings, "dp")
    yield candidates.select("kpw", "kpw" + cell, rows["log_kpw"], kpw_rules, no_group)
    yield candidates.select("dp", "dp" + cell, rows["log_dp_m2_s"], dp_rules, no_group)
    # The line on solubility is compared with the line on log Kow, so it takes the same rows.
    yield candidates.select(
        "kpw_solubility",
        pd.Series(BY_SOLUBILITY, index=rows.index),
        rows["log_kpw"],
        first_rules=kpw_rules | {"no log Kow": rows["log_kow"].isna()},
        last_rules={"not PE40": rows["material"] != "PE40"},
    )


@dataclass(frozen=True)
class _Candidates:
    """All measurements, as the columns that a point has whichever line it enters."""

    columns: dict[str, pd.Series]
    settings: Select

    def select(self, quantity: str, fit: pd.Series, y: pd.Series, first_rules: Rules, last_rules: Rules) -> Selection:
        """Select the rows that pass the first rules, have all predictors of their `fit`, and pass the last rules."""
        fits_by_predictors = defaultdict(list)
        for name in fit.unique():
            fits_by_predictors[predictors_for(name, self.settings)].append(name)

        x = np.full(len(fit), np.nan)
        missing_predictors: Rules = {}
        for predictors, names in fits_by_predictors.items():
            in_these_fits = fit.isin(names)
            x = np.where(in_these_fits, self.columns[predictors[0]], x)
            for predictor in predictors:
                reason = f"no {_PREDICTOR_LABELS.get(predictor, predictor)}"
                is_missing = in_these_fits & self.columns[predictor].isna()
                missing_predictors[reason] = is_missing | missing_predictors.get(reason, False)
        reasons = first_reason(first_rules | missing_predictors | last_rules)
        return Selection.of_rows({**self.columns, "quantity": quantity, "fit": fit, "x": x, "y": y, "reason": reasons})


def _cell_suffix(rows: pd.DataFrame) -> pd.Series:
    """Return for each row the end of the id of its line, such as `/PE40/1`, or "" if it has no material or group."""
    group = rows["group"].fillna(0).astype(int)
    suffix = "/" + rows["material"] + "/" + group.astype(str)
    return suffix.where((rows["material"] != "") & (group != 0), "")


def _measurement_rules(rows: pd.DataFrame, settings: Select, quantity: str) -> Rules:
    """Return the rules that leave a measurement out of the lines of `kpw` or `dp`, in order of priority."""
    response = _RESPONSE[quantity]
    window = settings.temperature_k
    in_window = rows["temperature_k"].round().between(window.min, window.max)
    in_window |= rows["temperature_note"].str.startswith("room") & settings.room_temperature
    no_value = {f"no {response}": rows[response].isna()}
    unsuitable = {
        **exclusion_rules(rows),
        "other type of experiment": ~rows["experiment"].isin(getattr(settings.experiments, quantity)),
        "other material": rows["material"] == "",
        "aged polymer": rows["aged"],
        "outside the temperature window": ~in_window,
        "repeat with a thicker sheet": rows["thicker_repeat"] != "",
    }
    # A run whose curve gives no value has a more telling reason than that it has no value, so this comes first.
    curve_reasons = rows[f"left_out_{quantity}"]
    return {
        **{reason: curve_reasons == reason for reason in curve_reasons.unique() if reason},
        **no_value,
        "duplicate of another row": rows[f"duplicate_{response}"] != "",
        **unsuitable,
        "repeat at another concentration": _is_concentration_repeat(rows, quantity, no_value | unsuitable),
    }


def _is_concentration_repeat(rows: pd.DataFrame, quantity: str, other_rules: Rules) -> pd.Series:
    """Mark all runs but one in each series over concentrations, so that its chemical does not weigh more than others.

    The workbook marks its own repeats. Of an added series, the run that is kept is the one that passes the other
    rules and lies nearest to the line's reference saturation.
    """
    is_repeat = rows[f"repeat_for_{quantity}"] == "1"
    in_series = rows["series"] != ""
    if not in_series.any():
        return is_repeat
    eligible = in_series & (first_reason(other_rules) == "")
    distance = (rows["saturation"] - _REFERENCE_SATURATION[quantity]).abs().where(eligible)
    series_keys = [rows[key] for key in ("study", "series", "chemical_id", "polymer")]
    return is_repeat | (distance > distance.groupby(series_keys).transform("min"))
