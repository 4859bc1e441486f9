"""How a set's predictions compare with what was found at the tap."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from permeon.calibration.checks.duplicates import field_duplicates
from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.censored import kaplan_meier, tobit
from permeon.calibration.params import FieldCheck
from permeon.chemicals.law import NORM, shipped_law
from permeon.chemicals.properties import MODEL_PROPERTIES
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.prediction import predict_cells
from permeon.coefficients.registry import packaged_catalogue
from permeon.coefficients.terms import QUANTITIES
from permeon.errors import PermeonError
from permeon.physics import Array
from permeon.physics.segments import STANDARD_LENGTH_M, STANDARD_WATER_USE_M3_DAY, Segments
from permeon.transport import DEFAULT, METHODS, method_named
from permeon.transport.method import Exposure

PERCENTILE = 10  # the report's basis for both the assessment factor and the practical ratio
FEWEST_DETECTS = 5
_SIZES = ("length_m", "inner_diameter_mm", "wall_mm", "water_use_m3_day")
_DRAW_CELLS = 500_000  # draws times observations in one block of the bootstrap


def observations(dataset: Dataset) -> pd.DataFrame:
    """The field data that count, without doubles, each with its chemical's properties and norm, and its pipe."""
    chemicals = dataset.chemicals_of(dataset.field)
    rows = dataset.field.join(
        chemicals[["name", "own_properties", *chemicals.select_dtypes(float).columns.difference(dataset.field.columns)]]
    )
    rows = rows[(rows["left_out"] == "") & (field_duplicates(rows) == "")].reset_index(drop=True)
    materials, names = dataset.materials, rows["material"].replace("", "PE40")
    standard = {
        "length_m": STANDARD_LENGTH_M,
        "inner_diameter_mm": names.map(lambda name: materials[name].inner_diameter_mm),
        "wall_mm": names.map(lambda name: materials[name].wall_mm),
        "water_use_m3_day": STANDARD_WATER_USE_M3_DAY,
    }
    return rows.assign(
        own_pipe=rows[list(_SIZES)].notna().any(axis=1) | (rows["material"] != ""),
        lineage=names.map(lambda name: "/".join(materials.lineage(name))).astype(str),
        norm_ug_l=rows["name"].map(lambda name: shipped_law().value(name, NORM)).astype(float),
        **{name: rows[name].fillna(default).astype(float) for name, default in standard.items()},
    )


def predicted_ug_l(rows: pd.DataFrame, coefficient_set: CoefficientSet, method: str) -> Array:
    """The peak without assessment factor; NaN outside the transient solver's range.

    The pipe is that of the observation, and the standard one of its material, or of PE40, as far as that is not given.
    """
    if rows.empty:
        return np.empty(0)
    if "published" in coefficient_set.provenance:
        theirs = packaged_catalogue(coefficient_set).frame.set_index("name")
        as_published = rows["name"].where(rows["own_properties"] == "")
        rows = rows.assign(**{name: as_published.map(theirs[name]).fillna(rows[name]) for name in MODEL_PROPERTIES})
    groundwater = rows["groundwater_ug_l"].to_numpy()
    saturation = groundwater / 1000 / rows["solubility_g_m3"].to_numpy()
    material, present = pd.factorize(rows["lineage"])
    log_k, log_d = (
        predict_cells(coefficient_set, quantity, rows, [lineage.split("/") for lineage in present])
        .response(np.arange(len(rows)), material)
        .at(rows["temperature_c"].to_numpy(), saturation)
        for quantity in QUANTITIES
    )
    length_m, bore_mm, wall_mm, water_use = (rows[name].to_numpy() for name in _SIZES)
    segments = Segments.walls(np.arange(len(rows)), length_m, bore_mm / 1000, wall_mm / 1000)
    field_ratio = coefficient_set.coefficients["practical_ratio"]["value"]
    exposure = Exposure(segments, log_k, log_d, water_use, field_ratio=field_ratio)
    return groundwater * method_named(method).ratios(exposure)[1]


def estimate(rows: pd.DataFrame, coefficient_set: CoefficientSet, name: str) -> dict[str, Any]:
    """The entry for `assessment_factor` or `practical_ratio`, from the detects alone.

    Counting non-detects gives a far larger factor, and so laxer limits, on the strength of sites that may not have
    had the contaminant at the pipe at all.
    """
    detects = rows[~rows["below_detection"]]
    if name == "assessment_factor":  # the model gives nothing for a chemical that lacks a predictor
        detects = detects[~np.isnan(predicted_ug_l(detects, coefficient_set, DEFAULT))]
    if len(detects) < FEWEST_DETECTS:
        raise PermeonError(
            f"params.yaml, fit.{name}: an estimate needs {FEWEST_DETECTS} detects, and the field data have "
            f"{len(detects)}. Add field data, or give a number."
        )
    top = (
        detects["groundwater_ug_l"] if name == "practical_ratio" else predicted_ug_l(detects, coefficient_set, DEFAULT)
    )
    value = float(np.percentile(top / detects["drinking_water_ug_l"], PERCENTILE))
    source = f"the {PERCENTILE}th percentile over the detects in the field data"
    return {
        "origin": "fitted",
        "value": value,
        "n": len(detects),
        "source": source,
        "rows": detects["measurement"].tolist(),
    }


def _percentiles(ratio: pd.Series, detected: pd.Series) -> dict[str, Any]:
    return {
        name: {"median": float(part.median()), "p10": float(part.quantile(PERCENTILE / 100))}
        for name, part in (("all", ratio), ("detects", ratio[detected]))
    }


def _statistics(y: Array, censored: Array, weights: Array, log_factor: float) -> dict[str, Array]:
    """`y` is log(model / observed), which for a non-detect is a lower bound."""
    mean, sd = tobit(y, censored, weights)
    values, chance = kaplan_meier(y, censored, weights)
    reached = chance >= PERCENTILE / 100 - 1e-12

    # A linearly interpolated percentile of the detects, each repeated as often as the draw holds it.
    order = np.argsort(y[~censored])
    ratio, counts = 10 ** y[~censored][order], np.cumsum(weights[:, ~censored][:, order], axis=1)
    rank = (counts[:, -1:] - 1) * PERCENTILE / 100
    low, high = (ratio[(counts <= edge).sum(axis=1)] for edge in (np.floor(rank), np.ceil(rank)))
    return {
        "tobit_mean": mean,
        "tobit_sd": sd,
        "under_tobit": ndtr((log_factor - mean) / sd),
        "under_kaplan_meier": np.max(chance * (values < log_factor), axis=1),
        "factor": low + (high - low) * (rank[:, 0] % 1),
        "factor_tobit": 10 ** (mean + ndtri(PERCENTILE / 100) * sd),
        "factor_kaplan_meier": np.where(reached.any(axis=1), 10 ** values[reached.argmax(axis=1)], np.nan),
    }


def _against_the_norm(rows: pd.DataFrame, factor: float) -> dict[str, int]:
    """A non-detect at a limit above the norm shows neither a miss nor a needless alarm."""
    above = rows["drinking_water_ug_l"] > rows["norm_ug_l"]
    exceeds, alarm = (
        above & ~rows["below_detection"],
        rows["ratio"] * rows["drinking_water_ug_l"] / factor > rows["norm_ug_l"],
    )
    counts = {
        "above_norm": exceeds,
        "missed": exceeds & ~alarm,
        "within_norm": ~above,
        "needless_alarms": ~above & alarm,
    }
    return {name: int(found.sum()) for name, found in counts.items()}


def _sites(rows: pd.DataFrame) -> pd.Series:
    return rows["utility"] + "|" + rows["site"].str.casefold()


def _factor_on_other_sites(rows: pd.DataFrame) -> dict[str, int]:
    """Each site's detects, against the factor that the other sites give. On its own data the estimate cannot fail."""
    detects = rows[~rows["below_detection"]]
    site, ratio, tested, under = pd.factorize(_sites(detects))[0], detects["ratio"].to_numpy(), 0, 0
    for here in (site == number for number in np.unique(site)):
        if (~here).sum() >= FEWEST_DETECTS:
            tested += int(here.sum())
            under += int((ratio[here] < np.percentile(ratio[~here], PERCENTILE)).sum())
    return {"detects": tested, "under_predicted": under}


def compare(rows: pd.DataFrame, model_ug_l: Array, factor: float, settings: FieldCheck) -> dict[str, Any]:
    """Ratios, under-predictions and censored estimates, with 95% intervals from resampling whole sites."""
    rows = rows.assign(ratio=model_ug_l / rows["drinking_water_ug_l"]).dropna(subset="ratio")
    y, censored = np.log10(rows["ratio"].to_numpy()), rows["below_detection"].to_numpy()
    result: dict[str, Any] = {"n": len(y), "detects": int((~censored).sum()), "factor_in_use": factor}
    result |= {"under_predicted": int((rows["ratio"][~censored] < factor).sum())}
    result |= {"ratio": _percentiles(rows["ratio"], ~rows["below_detection"])}
    result |= _against_the_norm(rows, factor) | {"held_out_sites": _factor_on_other_sites(rows)}

    def estimable(weights: Array) -> Array:
        present = np.where(weights[:, ~censored] > 0, y[~censored], np.nan)
        return np.fmax.reduce(present, axis=1, initial=-np.inf) - np.fmin.reduce(present, axis=1, initial=np.inf) > 1e-6

    if not estimable(everything := np.ones((1, len(y))))[0]:
        return result
    site, sites = pd.factorize(_sites(rows))
    generator, block = np.random.default_rng(settings.seed), max(1, _DRAW_CELLS // len(y))
    draws = []
    for start in range(0, settings.bootstrap_draws, block):
        counts = generator.multinomial(
            len(sites), np.full(len(sites), 1 / len(sites)), min(block, settings.bootstrap_draws - start)
        )
        weights = counts[:, site].astype(float)
        draws.append(pd.DataFrame(_statistics(y, censored, weights[estimable(weights)], np.log10(factor))))
    bounds = pd.concat(draws).quantile([0.025, 0.975])
    return result | {
        name: {"estimate": float(value[0]), "low": float(bounds[name].iloc[0]), "high": float(bounds[name].iloc[1])}
        for name, value in _statistics(y, censored, everything, np.log10(factor)).items()
    }


def validate_in_field(
    rows: pd.DataFrame, sets: list[CoefficientSet], settings: FieldCheck
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The metrics, and each observation with the first set's prediction by each method."""
    detected = ~rows["below_detection"]
    sites = len(rows[["utility", "site"]].drop_duplicates())
    metrics: dict[str, Any] = {"observations": {"n": len(rows), "detects": int(detected.sum()), "sites": sites}}
    metrics["observations"]["with_own_pipe"] = int(rows["own_pipe"].sum())
    table = rows[
        ["measurement", "site", "chemical", "groundwater_ug_l", "drinking_water_ug_l", "below_detection"]
    ].copy()
    metrics["practical_ratio"] = _percentiles(rows["groundwater_ug_l"] / rows["drinking_water_ug_l"], detected)
    if rows["report_model_ug_l"].notna().any():
        metrics["as_printed"] = compare(rows, rows["report_model_ug_l"].to_numpy(), 3.0, settings)
    for coefficient_set in sets:
        for method in METHODS:
            model = predicted_ug_l(rows, coefficient_set, method)
            factor = coefficient_set.coefficients["assessment_factor"]["value"]
            factor = factor if method_named(method).uses_coefficients else 1.0
            metrics.setdefault("sets", {}).setdefault(coefficient_set.name, {})[method] = compare(
                rows, model, factor, settings
            )
            if coefficient_set is sets[0]:
                table[f"{method}_ug_l"] = model
    return metrics, table
