"""The selection of points for the effects of temperature, concentration and ageing.

These effects are found by comparing the runs within a series, in which only one condition changes.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset, join_ids, row_locations
from permeon.calibration.selection.exclusions import exclusion_rules
from permeon.calibration.selection.points import Selection
from permeon.calibration.selection.reasons import Rules, first_reason
from permeon.coefficients.terms import DERIVED_PREDICTORS, USUAL_PREDICTOR
from permeon.physics.conditions import arrhenius_mol_kj
from permeon.pipes.materials import Materials

_ROUNDING_MARGIN = 1e-9


@dataclass(frozen=True)
class _Effect:
    """The effect of one condition on Kpw and Dp.

    Parameters
    ----------
    condition
        The column that changes within a series.
    fits
        The id of the fit for each response.
    min_span
        The smallest range of the condition that a series must cover. Over a shorter one, a slope is mostly noise.
    too_short
        The reason to leave out a series that covers less.
    """

    condition: str
    fits: dict[str, str]
    min_span: float
    too_short: str


_TEMPERATURE = _Effect(
    condition="temperature_k",
    fits={"log_kpw": "ek", "log_dp_m2_s": "ed"},
    min_span=5,
    too_short="its series spans less than 5 K",
)
_CONCENTRATION = _Effect(
    condition="saturation",
    fits={"log_kpw": "conc/k", "log_dp_m2_s": "conc/d"},
    min_span=0.05,
    too_short="its series spans less than 0.05 in saturation",
)
_AGEING = _Effect(
    condition="aged",
    fits={"log_kpw": "age/k", "log_dp_m2_s": "age/d"},
    min_span=1,
    too_short="its series lacks a new or an aged run",
)
_EFFECTS = (_TEMPERATURE, _CONCENTRATION, _AGEING)


def select_for_effects(dataset: Dataset, measurements: pd.DataFrame) -> Iterator[Selection]:
    """Select the points for all effects, from the workbook's series and from added ones.

    Parameters
    ----------
    dataset
        The dataset.
    measurements
        Its measurements, as `classify_measurements` returns them.

    Yields
    ------
    Selection
        One for each fit and each source of series.
    """
    yield from select_workbook_energies(dataset)
    yield from _select_workbook_ageing(dataset)
    yield from _select_workbook_concentration(dataset)
    yield from _select_added_series(measurements, dataset.materials)


def select_workbook_energies(dataset: Dataset) -> Iterator[Selection]:
    """Select the activation energies of Kpw and of Dp that the workbook's sheet TEMP gives."""
    # The sheet names no polymer. All its series of 2016 are on polyethylene.
    rows = dataset.temperature_series.assign(fit_suffix="")
    yield _select_rows(rows, "ek", y=rows["ek_kj_mol"], x=np.log10(rows["solubility_g_m3"]))
    yield _select_rows(rows, "ed", y=rows["ed_kj_mol"], x=np.log10(rows["molar_mass_g_mol"]))


def _select_workbook_ageing(dataset: Dataset) -> Iterator[Selection]:
    """Select the differences between aged and new polymer that the workbook's sheet Age gives."""
    rows = dataset.ageing_series
    rows = rows.assign(fit_suffix=_fit_suffix(rows["polymer"].replace("", "PE40"), dataset.materials))
    yield _select_rows(rows, "age/k", y=rows["aged_log_k"] - rows["new_log_k"])
    yield _select_rows(rows, "age/d", y=rows["aged_log_dp_m2_s"] - rows["new_log_dp_m2_s"])


def _select_workbook_concentration(dataset: Dataset) -> Iterator[Selection]:
    """Select the slopes on saturation of the series in the workbook's sheet CONC."""
    rows = dataset.concentration_series
    rows = rows.assign(
        source=row_locations(rows),
        fit_suffix=_fit_suffix(rows["polymer"].replace("", "PE40"), dataset.materials),
    )
    rules = {
        **exclusion_rules(rows),
        "other material": rows["fit_suffix"].isna(),
        "in no series that counts": rows["series"] == "",
    }
    for response in _CONCENTRATION.fits:
        yield _select_slopes(rows, _CONCENTRATION, response, ["series"], rules)


def _select_added_series(measurements: pd.DataFrame, materials: Materials) -> Iterator[Selection]:
    """Select the slopes of added series on each condition, among the runs that agree in the other conditions."""
    rows = measurements[measurements["series"] != ""]
    if rows.empty:
        return
    rows = rows.assign(fit_suffix=_fit_suffix(rows["material"], materials))
    rules = {**exclusion_rules(rows), "other material": rows["material"] == ""}
    for effect in _EFFECTS:
        other_conditions = [other.condition for other in _EFFECTS if other is not effect]
        series_keys = ["study", "series", "chemical_id", "polymer", "experiment", *other_conditions]
        for response in effect.fits:
            yield _select_slopes(rows, effect, response, series_keys, rules)


def _fit_suffix(polymers: pd.Series, materials: Materials) -> pd.Series:
    """Return for each polymer the end of the id of its fits, or NaN if it has no fits.

    Polyethylene enters the shared fits, such as `ek`. Any other permeable material has its own, such as `ek/EPDM`.
    """
    suffixes = {}
    for material in materials:
        if material.permeable:
            suffixes[material.name] = "" if material.shared_effects else f"/{material.name}"
    return polymers.map(materials.find).map(suffixes).astype(str)


def _select_rows(rows: pd.DataFrame, quantity: str, y: pd.Series, x: pd.Series | None = None) -> Selection:
    """Make a point of each row that holds the result of a whole series. `x` is the predictor, if the fit has one."""
    columns = {
        **dict(rows.items()),
        "source": row_locations(rows),
        "quantity": quantity,
        "fit": quantity + rows["fit_suffix"].fillna(""),
        "y": y,
    }
    rules = {**exclusion_rules(rows), "other material": rows["fit_suffix"].isna(), "no value": y.isna()}
    if x is not None:
        columns["x"] = columns[USUAL_PREDICTOR[quantity]] = x
        rules["no solubility or molar mass"] = x.isna()
    return Selection.of_rows(columns | {"reason": first_reason(rules)})


def _select_slopes(
    rows: pd.DataFrame, effect: _Effect, response: str, series_keys: list[str], rules: Rules
) -> Selection:
    """Make a point of each series: the slope of the response on the condition. A series' rows share `series_keys`."""
    series = rows.groupby(series_keys, dropna=False, sort=False).ngroup()
    condition = rows[effect.condition].astype(float)
    rules = rules | {f"no {response}": rows[response].isna(), f"no {effect.condition}": condition.isna()}
    if f"duplicate_{response}" in rows:  # Only added rows can be duplicates.
        original = rows[f"duplicate_{response}"]
        run_ids = original.where(original != "", rows["measurement"])
        rules["duplicate of another row"] = _is_repeated(run_ids.where(first_reason(rules) == ""), series)

    usable = condition.where(first_reason(rules) == "").groupby(series)
    span = usable.transform("max") - usable.transform("min")
    reasons = first_reason(rules | {effect.too_short: span < effect.min_span - _ROUNDING_MARGIN})

    selected = reasons == ""
    runs_by_series = defaultdict(list)
    for number, run in zip(series[selected], rows[selected].to_dict("records"), strict=True):
        runs_by_series[number].append(run)
    points = [_slope_point(runs, effect, response) for runs in runs_by_series.values()]

    quantity = effect.fits[response]
    selection_log = rows.assign(quantity=quantity, fit=quantity + rows["fit_suffix"].fillna(""), reason=reasons)
    return Selection(pd.DataFrame(points), selection_log)


def _is_repeated(run_ids: pd.Series, series: pd.Series) -> pd.Series:
    """Mark the second use of a run within one series, and every series whose runs are all in earlier series.

    A run may serve in two series, as long as each series adds a run of its own.
    """
    seen: set[str] = set()
    redundant_series = []
    for number, ids in run_ids.dropna().groupby(series, sort=False):
        if seen.issuperset(ids):
            redundant_series.append(number)
        seen.update(ids)
    return series.isin(redundant_series) | pd.concat([run_ids, series], axis="columns").duplicated()


def _slope_point(runs: list[dict[str, Any]], effect: _Effect, response: str) -> dict[str, Any]:
    """Calculate the point of one series. For temperature the slope is the activation energy."""
    condition = np.array([run[effect.condition] for run in runs], dtype=float)
    if effect is _TEMPERATURE:
        condition = np.asarray(arrhenius_mol_kj(condition))
    # The standard library sums exactly. NumPy's fits go through BLAS, whose last digits differ between processors.
    slope = statistics.linear_regression(condition.tolist(), [run[response] for run in runs]).slope

    first = runs[0]
    quantity = effect.fits[response]
    row_numbers = ", ".join(str(run["row"]) for run in runs)
    point = {
        "fit": quantity + first["fit_suffix"],
        "measurement": first["series"] if first["sheet"] else f"{first['measurement']} ({first['series']})",
        "study": "; ".join(dict.fromkeys(run["study"] for run in runs)),
        "chemical": first["chemical"],
        "chemical_key": first.get("chemical_key", ""),
        "y": slope,
        "source": f"{first['sheet'] or first['file']} rows {row_numbers}",
        "corrections": join_ids(*(run["corrections"] for run in runs)),
    }
    predictor = USUAL_PREDICTOR.get(quantity)
    if predictor:
        column, _ = DERIVED_PREDICTORS[predictor]
        point["x"] = point[predictor] = math.log10(first[column])
    return point
