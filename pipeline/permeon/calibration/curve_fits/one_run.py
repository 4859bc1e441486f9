"""One run's row of results, and the points to draw it."""

import math
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.curve_fits.findings_of_run import Findings, examine, index_of
from permeon.calibration.curve_fits.regression import Regression, curve, regress
from permeon.calibration.curve_fits.setups import GIVES_K, Run
from permeon.files import rounded
from permeon.physics import Array

_DECIMALS = 4  # further digits depend on the processor, and a release must refit to the same numbers
_CURVE_POINTS = 40
_COLUMNS = {"kpw": ("log_kpw", "log_kpw_se"), "dp": ("log_dp_m2_s", "log_dp_se")}
_IN_WORDS = {"kpw": "Kpw", "dp": "Dp"}


def fit_one(readings: pd.DataFrame) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """A row of `RESULTS` and rows of `TRACES`, for the readings of one run."""
    run = Run.of(readings)
    result: dict[str, Any] = {"setup": run.setup, "readings": len(run.value)}
    if not np.any((run.value > 0) & ~run.below_limit):
        quantities = ["kpw", "dp"] if run.setup in GIVES_K else ["dp"]
        return result | _reasons(Findings(dict.fromkeys(quantities, "nothing was detected"))), _read(run, None)
    fit = regress(run)
    found = examine(fit)
    return result | _values(fit, found) | _reasons(found), [*_read(run, fit), *_drawn(fit)]


def _values(fit: Regression, found: Findings) -> dict[str, float]:
    values, errors = {"scatter": fit.scatter if fit.shows_its_scatter else math.nan}, {}
    index = {name: at for name, at in index_of(fit).items() if name not in found.unfixed}
    for name, at in index.items():
        of_water = np.nan_to_num(fit.run.water_relative_se) / math.log(10) if name == "kpw" else 0
        errors[name] = error = math.sqrt(fit.covariance[at, at] + of_water**2)
        (column, error_column), value, half = _COLUMNS[name], fit.parameters[at], fit.student(0.9) * error
        values |= {column: value, error_column: error, f"{column}_low": value - half, f"{column}_high": value + half}
    if len(index) == 2:
        values["correlation"] = round(fit.covariance[index["kpw"], index["dp"]] / (errors["kpw"] * errors["dp"]), 3)
    return {name: round(float(value), _DECIMALS) for name, value in values.items()}


def _reasons(found: Findings) -> dict[str, str]:
    doubted = {name: reason for name, reason in found.doubted.items() if name not in found.unfixed}
    flags = [
        wording.format(joint.join(_IN_WORDS[name] for name in _IN_WORDS if reasons.get(name) == reason), reason)
        for reasons, wording, joint in ((found.unfixed, "no {}: {}", " or "), (doubted, "doubt on {}: {}", " and "))
        for reason in dict.fromkeys(reasons.values())
    ]
    left_out = {f"left_out_{name}": reason for name, reason in (doubted | found.unfixed).items()}
    return left_out | {"flags": "; ".join([*flags, *found.remarks])}


def _points(run: Run, **columns: Any) -> list[dict[str, Any]]:
    """A line is a quantity that was read; in a stack, at one time."""
    stack = run.setup == "stack"
    lines = [f"{name} after {time:g} h" if stack else name for name, time in zip(run.quantity, run.time_h, strict=True)]
    columns |= {"line": lines, "x": run.film + 1.0 if stack else run.time_h}
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _read(run: Run, fit: Regression | None) -> list[dict[str, Any]]:
    residuals = fit.residuals.round(3) + 0.0 if fit else np.full(len(run.value), np.nan)
    return _points(run, kind=np.where(run.below_limit, "limit", "reading").tolist(), y=run.value, residual=residuals)


def _drawn(fit: Regression) -> list[dict[str, Any]]:
    """The curve, with the band in which 90% of further readings should lie."""
    run = fit.run
    if run.setup == "stack":
        time_h, film = np.meshgrid(np.unique(run.time_h), np.arange(len(run.loaded)), indexing="ij")
        fine = run.at(time_h.ravel(), film.ravel(), np.full(film.size, run.quantity[0]))
    else:
        quantities = list(dict.fromkeys(run.quantity))
        time_h = np.tile(run.time_h.max() * np.linspace(0, 1, _CURVE_POINTS) ** 2, len(quantities))
        fine = run.at(time_h, np.zeros(len(time_h)), np.repeat(quantities, _CURVE_POINTS))
    knee = np.array([fit.errors.knee[run.quantity == name][0] for name in fine.quantity])

    def level(parameters: Array) -> Array:
        return np.arcsinh(curve(fine, parameters) / knee)

    middle = level(fit.parameters)
    slopes = np.array([level(fit.parameters + step) - middle for step in 1e-5 * np.eye(len(fit.parameters))]).T / 1e-5
    # Between the readings a loose parameter can make the curve's own error boundless; the band stays a guide.
    own = np.minimum(np.einsum("ij,jk,ik->i", slopes, fit.covariance, slopes), 4 * fit.scatter**2)
    half = fit.student(0.9) * np.sqrt(fit.scatter**2 + np.maximum(own, 0))
    y, low, high = (
        rounded((knee * np.sinh(np.maximum(middle + side * np.minimum(half, 3), 0)).round(3)).tolist(), 4)
        for side in (0, -1, 1)
    )
    return _points(fine, kind=["curve"] * len(y), y=y, low=low, high=high)
