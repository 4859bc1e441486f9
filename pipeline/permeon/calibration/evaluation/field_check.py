"""The comparison of a set's predictions with the concentrations that were found at the tap."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.checks.duplicates import field_duplicates
from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.field_statistics import FEWEST_DETECTS, PERCENTILE, estimates_with_intervals
from permeon.calibration.evaluation.tap_ratios import validate_by_town, with_log_ratios
from permeon.calibration.params import FieldCheck
from permeon.chemicals.law import NORM, shipped_law
from permeon.chemicals.properties import DEGRADATION, MODEL_PROPERTIES
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import predict_cells
from permeon.coefficients.registry import packaged_catalogue
from permeon.physics import Array
from permeon.physics.segments import STANDARD_LENGTH_M, STANDARD_WATER_USE_M3_DAY, Segments
from permeon.transport import DEFAULT, METHODS, method_named
from permeon.transport.method import Exposure

_FACTOR_OF_2016 = 3.0
_SHOWN_COLUMNS = ["measurement", "site", "chemical", "groundwater_ug_l", "drinking_water_ug_l", "below_detection"]


def observations(dataset: Dataset) -> pd.DataFrame:
    """Collect the field observations that count, with everything that is needed to model them.

    Parameters
    ----------
    dataset
        The validated dataset.

    Returns
    -------
    DataFrame
        The field rows that are neither left out nor duplicates, each with its chemical's properties and norm.
        Sizes that a row does not give are those of the standard pipe of its material, or else of PE40.
    """
    chemicals = dataset.chemicals_of(dataset.field)
    properties = chemicals.select_dtypes(float).columns.difference(dataset.field.columns)
    rows = dataset.field.join(chemicals[["name", "own_properties", DEGRADATION, *properties]])
    rows = rows[(rows["left_out"] == "") & (field_duplicates(rows) == "")].reset_index(drop=True)

    materials = dataset.materials
    material_names = rows["material"].replace("", "PE40")
    standard_sizes = {
        "length_m": STANDARD_LENGTH_M,
        "inner_diameter_mm": material_names.map(lambda name: materials[name].inner_diameter_mm),
        "wall_mm": material_names.map(lambda name: materials[name].wall_mm),
        "water_use_m3_day": STANDARD_WATER_USE_M3_DAY,
    }
    return rows.assign(
        own_pipe=rows[list(standard_sizes)].notna().any(axis=1) | (rows["material"] != ""),
        lineage=material_names.map(lambda name: "/".join(materials.lineage(name))).astype(str),
        norm_ug_l=rows["name"].map(lambda name: shipped_law().value(name, NORM)).astype(float),
        **{name: rows[name].fillna(standard).astype(float) for name, standard in standard_sizes.items()},
    )


def predicted_ug_l(rows: pd.DataFrame, coefficient_set: CoefficientSet, method: str) -> Array:
    """Calculate the peak concentration at the tap for each observation, without the assessment factor.

    Parameters
    ----------
    rows
        The result of `observations`.
    coefficient_set
        The set that gives K and D.
    method
        The name of the transport method.

    Returns
    -------
    Array
        The peaks. They are NaN for a chemical that lacks a predictor, and outside the transient solver's range.
    """
    if rows.empty:
        return np.empty(0)
    return _peak_ug_l(rows, _exposure(rows, coefficient_set), method)


def _peak_ug_l(rows: pd.DataFrame, exposure: Exposure, method: str) -> Array:
    """Calculate the peak at the tap by one transport method."""
    _, peak_ratio = method_named(method).ratios(exposure)
    return rows["groundwater_ug_l"].to_numpy() * peak_ratio


def _exposure(rows: pd.DataFrame, coefficient_set: CoefficientSet) -> Exposure:
    """Describe each observation as a pipe of one segment, with K and D at its temperature and saturation."""
    if "published" in coefficient_set.provenance:
        rows = _with_published_properties(rows, coefficient_set)
    positions = np.arange(len(rows))
    saturation = rows["groundwater_ug_l"].to_numpy() / 1000 / rows["solubility_g_m3"].to_numpy()
    material_codes, lineages = pd.factorize(rows["lineage"])

    def log_value(quantity: str) -> Array:
        cells = predict_cells(coefficient_set, quantity, rows, [lineage.split("/") for lineage in lineages])
        return cells.response(positions, material_codes).at(rows["temperature_c"].to_numpy(), saturation)

    inner_diameter_m = rows["inner_diameter_mm"].to_numpy() / 1000
    wall_m = rows["wall_mm"].to_numpy() / 1000
    return Exposure(
        Segments.walls(positions, rows["length_m"].to_numpy(), inner_diameter_m, wall_m),
        log_value("kpw"),
        log_value("dp"),
        rows["water_use_m3_day"].to_numpy(),
        field_ratio=coefficient_set.coefficients["practical_ratio"]["value"],
    )


def _with_published_properties(rows: pd.DataFrame, published: CoefficientSet) -> pd.DataFrame:
    """Give each chemical the properties that a published set was used with, unless the user gave their own."""
    catalogue = packaged_catalogue(published).frame.set_index("name")
    names = rows["name"].where(rows["own_properties"] == "")
    return rows.assign(**{column: names.map(catalogue[column]).fillna(rows[column]) for column in MODEL_PROPERTIES})


def validate_in_field(
    rows: pd.DataFrame, sets: list[CoefficientSet], settings: FieldCheck
) -> tuple[dict[str, Any], pd.DataFrame]:
    """Compare every set, by every transport method, with the field observations.

    Parameters
    ----------
    rows
        The result of `observations`.
    sets
        The sets to compare. The candidate comes first.
    settings
        The section `field` of the parameters.

    Returns
    -------
    metrics : dict
        The content of `reports/field.json`.
    predictions : DataFrame
        Each observation, with the first set's prediction by each method.
    """
    detected = ~rows["below_detection"].to_numpy()
    metrics: dict[str, Any] = {
        "observations": {
            "n": len(rows),
            "detects": int(detected.sum()),
            "sites": len(rows[["utility", "site"]].drop_duplicates()),
            "with_own_pipe": int(rows["own_pipe"].sum()),
        },
        "practical_ratio": _percentiles((rows["groundwater_ug_l"] / rows["drinking_water_ug_l"]).to_numpy(), detected),
    }
    if rows["report_model_ug_l"].notna().any():
        metrics["as_printed"] = compare(rows, rows["report_model_ug_l"].to_numpy(), _FACTOR_OF_2016, settings)

    predictions = rows[_SHOWN_COLUMNS].copy()
    metrics["sets"] = {}
    for coefficient_set in sets:
        by_method = metrics["sets"].setdefault(coefficient_set.name, {})
        assessment_factor = coefficient_set.coefficients["assessment_factor"]["value"]
        for method, model_ug_l in predictions_by_method(rows, coefficient_set, METHODS).items():
            factor = assessment_factor if method_named(method).uses_coefficients else 1.0
            by_method[method] = compare(rows, model_ug_l, factor, settings)
            if coefficient_set is sets[0]:
                predictions[f"{method}_ug_l"] = model_ug_l
    if len(rows):
        ratios = with_log_ratios(rows, predictions[f"{DEFAULT}_ug_l"].to_numpy())
        metrics["chance_at_tap"] = validate_by_town(ratios, sets[0].coefficients["assessment_factor"]["value"])
    return metrics, predictions


def predictions_by_method(
    rows: pd.DataFrame, coefficient_set: CoefficientSet, methods: Sequence[str]
) -> dict[str, Array]:
    """Do as `predicted_ug_l` does, for each of several transport methods."""
    if rows.empty:
        return dict.fromkeys(methods, np.empty(0))
    exposure = _exposure(rows, coefficient_set)
    return {method: _peak_ug_l(rows, exposure, method) for method in methods}


def compare(rows: pd.DataFrame, model_ug_l: Array, factor: float, settings: FieldCheck) -> dict[str, Any]:
    """Compare one set of predictions with the observations. Those without a prediction are left out.

    Parameters
    ----------
    rows
        The result of `observations`.
    model_ug_l
        The prediction for each row, without the assessment factor.
    factor
        The assessment factor, which divides the predictions.
    settings
        The section `field` of the parameters.

    Returns
    -------
    dict
        The counts of under-predictions, missed exceedances and needless alarms, percentiles of the modelled over the
        measured concentration, and the results of `estimates_with_intervals`.
    """
    ratio = model_ug_l / rows["drinking_water_ug_l"].to_numpy()
    is_predicted = ~np.isnan(ratio)
    rows = rows[is_predicted]
    ratio = ratio[is_predicted]
    detected = ~rows["below_detection"].to_numpy()
    site, _ = pd.factorize(rows["utility"] + "|" + rows["site"].str.casefold())
    return {
        "n": len(ratio),
        "detects": int(detected.sum()),
        "factor_in_use": factor,
        "under_predicted": int((ratio[detected] < factor).sum()),
        "ratio": _percentiles(ratio, detected),
        **_count_against_norm(rows, ratio, factor),
        "held_out_sites": _test_factor_on_held_out_sites(ratio[detected], site[detected]),
        **estimates_with_intervals(np.log10(ratio), ~detected, site, factor, settings),
    }


def _percentiles(ratio: Array, detected: Array) -> dict[str, Any]:
    """Calculate the median and the 10th percentile of a ratio, over all observations and over the detects."""
    samples = {"all": pd.Series(ratio), "detects": pd.Series(ratio[detected])}
    return {
        name: {"median": float(sample.median()), "p10": float(sample.quantile(PERCENTILE / 100))}
        for name, sample in samples.items()
    }


def _count_against_norm(rows: pd.DataFrame, ratio: Array, factor: float) -> dict[str, int]:
    """Count missed exceedances and needless alarms. A non-detect with a limit above the norm can show neither."""
    measured_ug_l = rows["drinking_water_ug_l"].to_numpy()
    norm_ug_l = rows["norm_ug_l"].to_numpy()
    above_norm = measured_ug_l > norm_ug_l
    exceeds = above_norm & ~rows["below_detection"].to_numpy()
    alarm = ratio * measured_ug_l / factor > norm_ug_l
    return {
        "above_norm": int(exceeds.sum()),
        "missed": int((exceeds & ~alarm).sum()),
        "within_norm": int((~above_norm).sum()),
        "needless_alarms": int((~above_norm & alarm).sum()),
    }


def _test_factor_on_held_out_sites(ratio: Array, site: Array) -> dict[str, int]:
    """Test each site's detects against the factor from the other sites, since on its own data a factor cannot fail."""
    tested = 0
    under_predicted = 0
    for held_out in np.unique(site):
        own = ratio[site == held_out]
        others = ratio[site != held_out]
        if len(others) >= FEWEST_DETECTS:
            tested += len(own)
            under_predicted += int((own < np.percentile(others, PERCENTILE)).sum())
    return {"detects": tested, "under_predicted": under_predicted}
