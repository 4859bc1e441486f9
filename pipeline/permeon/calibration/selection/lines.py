"""The selection of the measurements for the lines of log Kpw and log Dp."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from permeon.calibration.checks.duplicates import lab_duplicates
from permeon.calibration.columns import EXPERIMENTS, POLYMER_PROPERTIES
from permeon.calibration.dataset import Dataset, row_locations
from permeon.calibration.params import JOINT_FORM, Params, Select, group_number
from permeon.calibration.selection.exclusions import exclusion_rules
from permeon.calibration.selection.points import Selection, predictors_for
from permeon.calibration.selection.reasons import Rules, first_reason
from permeon.calibration.selection.replicates import average_replicates, replicate_sets
from permeon.chemicals.pfas import is_pfas
from permeon.chemicals.properties import DESCRIPTORS
from permeon.coefficients.lookup import groups_of
from permeon.coefficients.terms import BY_SOLUBILITY, QUANTITIES, ROOT_OF_VOLUME, USUAL_PREDICTOR, predictor_values
from permeon.pipes.materials import Materials
from permeon.tables.units import normalise_text

_RESPONSE = {"kpw": "log_kpw", "dp": "log_dp_m2_s"}
_REFERENCE_SATURATION = {"kpw": 1.0, "dp": 0.5}
_EXPERIMENT_BY_SPELLING = {normalise_text(spelling): name for spelling, name in EXPERIMENTS.items()} | {"": "unstated"}
_COPIED_COLUMNS = (
    "measurement",
    "study",
    "chemical",
    "source",
    "corrections",
    "temperature_k",
    "experiment",
    "chemical_key",
    "catalogue_name",
)
_DP_EXPERIMENTS_OF_2016 = ["permeation", "film-stacking"]
# The workbook gives no type of experiment for these two, which collect the values of other authors.
_COMPILATIONS = ["Hinrichs Piringer 2002", "Piringer 2008"]
_PREDICTOR_LABELS = {"log_kow": "log Kow", "molar_mass_g_mol": "molar mass", "log_solubility_g_m3": "solubility"}


def all_predictors(settings: Select) -> list[str]:
    """Return the names of all predictors that any line or any form of the model may need."""
    return list(dict.fromkeys([*USUAL_PREDICTOR.values(), *DESCRIPTORS, ROOT_OF_VOLUME, *settings.named_predictors()]))


def polymer_predictors(dataset: Dataset, settings: Select) -> list[str]:
    """Return the named predictors that describe the polymer. A column of a chemicals table goes before those."""
    named = [name for name in settings.named_predictors() if name in POLYMER_PROPERTIES]
    return [name for name in named if dataset.chemicals[name].isna().all()]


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
        - `chemical_key`: a text that is the same for all rows of one chemical.
        - `density_kg_l`: the density of the polymer, as it was measured or as the workbook assumes it.
        - `duplicate_log_kpw` and `duplicate_log_dp_m2_s`: the ID of an earlier row with the same value, or "".
    """
    rows = dataset.with_properties(dataset.measurements)
    standard_polymer = {polymer: dataset.materials.find(polymer) or polymer for polymer in rows["polymer"].unique()}
    experiments = {text: _EXPERIMENT_BY_SPELLING.get(normalise_text(text)) for text in rows["experiment"].unique()}
    # An added row has the group that the catalogue gives it. A row of the workbook has only a category.
    usual_group = rows["group"].fillna(rows["category"].map(_group_by_category(settings)))
    is_compiled = (rows["experiment"] == "") & rows["study"].isin(_COMPILATIONS)
    rows = rows.assign(
        source=row_locations(rows),
        experiment=rows["experiment"].map(experiments).mask(is_compiled, "compiled"),
        chemical_key=rows["catalogue_name"].where(rows["catalogue_name"] != "", rows["chemical_id"]),
        density_kg_l=rows["density_g_m3"].fillna(rows["assumed_density_g_m3"]) / 1e6,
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


def select_for_lines(dataset: Dataset, rows: pd.DataFrame, params: Params) -> Iterator[Selection]:
    """Select the measurements for the lines of Kpw, for those of Dp, and for the line of Kpw on solubility.

    Parameters
    ----------
    dataset
        The dataset.
    rows
        Its measurements, as `classify_measurements` returns them.
    params
        The parameters. Besides the section `select`, the form decides which rows count.

    Yields
    ------
    Selection
        One for each of the three.
    """
    settings = params.select
    is_joint = params.fit.form == JOINT_FORM
    chemicals = dataset.chemicals_of(rows)
    columns = {name: rows[name] for name in _COPIED_COLUMNS}
    columns["saturation"] = rows["saturation"].clip(upper=1)
    if is_joint:
        columns["corrections"] = (rows["corrections"] + " " + rows["corrections_of_saturation"]).str.strip()
    for name in all_predictors(settings):
        columns[name] = pd.Series(predictor_values(chemicals, name), index=rows.index)
    columns |= {name: rows[name] for name in polymer_predictors(dataset, settings)}
    candidates = _Candidates(columns, settings, replicate_sets(rows, only_labelled=not is_joint))

    rules_of_2016 = {quantity: _measurement_rules(rows, settings, quantity) for quantity in QUANTITIES}
    if dataset.set_format > 2:
        pfas = [name for name in rows["chemical_key"].unique() if is_pfas(name)]
        for rules in rules_of_2016.values():
            rules["PFAS are outside the model"] = rows["chemical_key"].isin(pfas)
    inferred_log_kpw = rows["log_kpw"].where(rows["experiment"] == "permeation")
    for quantity, rules in rules_of_2016.items():
        group = rows["group"]
        own_columns = {
            "standard_error": rows[f"log_{quantity}_se"],
            "in_selection_of_2016": (first_reason(rules) == "") & group.notna(),
        }
        if quantity == "dp":
            own_columns["permeation_log_kpw"] = inferred_log_kpw
        if is_joint:
            group = group.fillna(_group_in_catalogue(chemicals, quantity))
        if is_joint and quantity == "dp":
            rules = _rules_for_every_dp(settings, rules)
        yield replace(candidates, columns=columns | own_columns).select(
            quantity,
            quantity + _cell_suffix(rows["material"], group),
            rows[_RESPONSE[quantity]],
            first_rules=rules,
            last_rules={"chemical in no group": group.isna()},
        )
    # The line on solubility is compared with the line on log Kow, so it takes the same rows.
    yield candidates.select(
        "kpw_solubility",
        pd.Series(BY_SOLUBILITY, index=rows.index),
        rows["log_kpw"],
        first_rules=rules_of_2016["kpw"] | {"no log Kow": rows["log_kow"].isna()},
        last_rules={"not PE40": rows["material"] != "PE40"},
    )


@dataclass(frozen=True)
class _Candidates:
    """All measurements, as the columns that a point has whichever line it enters."""

    columns: dict[str, pd.Series]
    settings: Select
    replicate_sets: pd.Series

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
        optional = {"standard_error": np.nan, "permeation_log_kpw": np.nan, "in_selection_of_2016": True}
        selection = Selection.of_rows(
            {**optional, **self.columns, "quantity": quantity, "fit": fit, "x": x, "y": y, "reason": reasons}
        )
        return replace(selection, points=average_replicates(selection.points, self.replicate_sets))


def _group_in_catalogue(chemicals: pd.DataFrame, quantity: str) -> pd.Series:
    """Look up the group for rows whose category gives none.

    The Kpw of a chemical that the catalogue lacks stays out, since its log Kow was never checked.
    """
    if quantity == "kpw":
        return chemicals["catalogue_group"].where(chemicals["name"] != "")
    return chemicals["catalogue_group"]


def _cell_suffix(material: pd.Series, group: pd.Series) -> pd.Series:
    """Return for each row the end of the id of its line, such as `/PE40/1`, or "" if it has no material or group."""
    number = group.fillna(0).astype(int)
    suffix = "/" + material + "/" + number.astype(str)
    return suffix.where((material != "") & (number != 0), "")


def _rules_for_every_dp(settings: Select, rules: Rules) -> Rules:
    """Drop the rules that the form `joint` does not need, since it takes each Dp at its own conditions."""
    needless = ["outside the temperature window", "repeat with a thicker sheet", "repeat at another concentration"]
    if settings.experiments.dp is None:
        needless.append("other type of experiment")
    return {reason: holds for reason, holds in rules.items() if reason not in needless}


def _experiments_for(quantity: str, settings: Select) -> list[str]:
    """List the types of experiment that count. `unstated` includes the compilations, which state none either."""
    chosen = getattr(settings.experiments, quantity)
    if chosen is None:
        return _DP_EXPERIMENTS_OF_2016
    return [*chosen, "compiled"] if "unstated" in chosen else chosen


def _measurement_rules(rows: pd.DataFrame, settings: Select, quantity: str) -> Rules:
    """Return the rules that leave a measurement out of the lines of `kpw` or `dp`, in order of priority."""
    response = _RESPONSE[quantity]
    window = settings.temperature_k
    in_window = rows["temperature_k"].round().between(window.min, window.max)
    in_window |= rows["temperature_note"].str.startswith("room") & settings.room_temperature
    no_value = {f"no {response}": rows[response].isna()}
    unsuitable = {
        **exclusion_rules(rows),
        "other type of experiment": ~rows["experiment"].isin(_experiments_for(quantity, settings)),
        "other material": rows["material"] == "",
        "aged polymer": rows["aged"],
        "outside the temperature window": ~in_window,
        "repeat with a thicker sheet": rows["thicker_repeat"] != "",
    }
    # A bound, or a run whose curve gives no value, has a more telling reason than that it has no value.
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
