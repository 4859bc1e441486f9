"""What a fitted curve can tell: which of Kpw and Dp it fixes, why not, and what casts doubt on them."""

import math
from dataclasses import dataclass, field

import numpy as np

from permeon.calibration.curve_fits.regression import LOG_D, LOG_SCALE, VIAL_LOG_K, Regression, curve
from permeon.calibration.curve_fits.setups import GIVES_K
from permeon.physics import Array, lab_curves

# The scatter between studies, in log units. A value that is less sure than this would add noise to a regression.
WIDEST_LOG = 0.3
MOST_SCATTER = 0.25
LOG_K_RANGE, LOG_D_RANGE = (-7, 12), (-20, -8)
_WATER_DIFFUSION_M2_S, _STILL_LAYER_M, _LEAST_BIOT = 1e-9, 100e-6, 10
_LONGER = 4  # a sheet that is half full needs over four times as long to come to 90%


@dataclass
class Findings:
    """For `kpw` and `dp`: the reason that the readings do not fix it, or a doubt that keeps it out of the fits."""

    unfixed: dict[str, str] = field(default_factory=dict)
    doubted: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


def index_of(fit: Regression) -> dict[str, int]:
    """Which parameter is which quantity."""
    if fit.run.setup not in GIVES_K:
        return {"dp": LOG_D}
    return {"kpw": VIAL_LOG_K if fit.run.setup == "closed vial" else LOG_SCALE, "dp": LOG_D}


def examine(fit: Regression) -> Findings:
    index, found = index_of(fit), Findings()
    if fit.scatter > MOST_SCATTER:
        worst = fit.run.row[np.abs(fit.residuals).argmax()]
        remark = f"row {worst} lies furthest from it: check its value and unit"
        return Findings(dict.fromkeys(index, "the readings do not follow the curve"), remarks=[remark])

    loose = {name for name, at in index.items() if not (fit.shows_its_scatter and fit.fixes(at, WIDEST_LOG))}
    by_setup = {"sheet": _permeation, "pipe": _permeation, "stack": _stack, "desorption": _desorption}
    by_setup.get(fit.run.setup, _sorption)(fit, loose, found)
    usual = "not fixed within a factor 2" if fit.shows_its_scatter else "too few readings above the detection limit"
    for name, at in index.items():
        low, high = LOG_K_RANGE if name == "kpw" else LOG_D_RANGE
        if name in loose:
            found.unfixed.setdefault(name, usual)
        elif not low < fit.parameters[at] < high:
            found.unfixed.setdefault(name, "outside the physical range: check the units")
    if fit.has_trend():
        found.doubted |= dict.fromkeys(index, "the residuals have a trend, as from swelling, a leak or evaporation")
    return found


def _sorption(fit: Regression, loose: set[str], found: Findings) -> None:
    run, log_d, log_k = fit.run, fit.parameters[LOG_D], fit.parameters[index_of(fit)["kpw"]]
    tau = run.tau(log_d)[run.time_h > 0]
    uptake: Array = 1 - lab_curves.left_in_sheet(tau)
    if run.setup == "closed vial":
        lost, alpha = 1 - lab_curves.left_in_vial(tau, run.alpha(log_k)), run.alpha(log_k)
        uptake = np.minimum(lost * (1 + alpha), uptake)  # a vial can run empty long before the sheet is even
        in_polymer_too = (run.quantity != "water_mg_l").any()
        if lost.max() > 0.95 or (lost.max() < 0.1 and not in_polymer_too):
            how = "over 95%: use less polymer" if lost.max() > 0.95 else "under 10%: use more polymer or more time"
            reason = f"the vial lost {how}"
            found.doubted |= dict.fromkeys(("kpw", "dp"), reason)
            found.unfixed |= dict.fromkeys(loose, reason)
            return
        if "kpw" not in loose:
            uptake = lost * (1 + alpha)

    if uptake.max() < 0.5 or (loose and uptake.max() < 0.95):
        found.unfixed |= dict.fromkeys(("kpw", "dp"), "stopped too early, which fixes only K·√D")
        found.remarks.append(f"run for at least {_LONGER * run.time_h.max():.4g} h, and until the readings level off")
    elif uptake.min() > (0.7 if "dp" in loose else 0.95):
        found.unfixed["dp"] = "at equilibrium from the first reading: read sooner"
    elif not loose:
        conductance_m_s = 2 * 10 ** (log_k + log_d) / (run.thickness_mm / 1000)
        if _WATER_DIFFUSION_M2_S / _STILL_LAYER_M / conductance_m_s < _LEAST_BIOT:
            found.doubted["dp"] = "a still layer of water may set the pace, and not the polymer"


def _permeation(fit: Regression, loose: set[str], found: Findings) -> None:
    run = fit.run
    lag = 1 / 6 if run.setup == "sheet" else lab_curves.pipe_time_lag(run.radius_over_wall)
    lags = run.tau(fit.parameters[LOG_D])[fit.errors.detected & (run.time_h > 0)] / lag
    if "dp" in loose:  # the slope gives K·D, so K is only as good as D
        loose.add("kpw")
    if lags.max(initial=0) < 2:
        # The foot of the curve can look sharp, but a thin spot or a pinhole would shape it too.
        found.unfixed |= dict.fromkeys(loose, reason := "stopped before twice the time lag")
        found.doubted |= dict.fromkeys(("kpw", "dp"), reason)
    elif lags.min() > 2:
        found.unfixed |= dict.fromkeys(loose, "read only long after the time lag, which fixes only K·D")


def _desorption(fit: Regression, loose: set[str], found: Findings) -> None:
    left = curve(fit.run, fit.parameters)[fit.run.time_h > 0] / 10 ** fit.parameters[LOG_SCALE]
    if loose and left.min() > 0.5:
        _bound(fit, found, "too little has left the sheet", above=False)
    elif loose and left.max() < 0.1:
        _bound(fit, found, "empty from the first reading", above=True)


def _stack(fit: Regression, loose: set[str], found: Findings) -> None:
    shares = fit.run.shape(fit.parameters[LOG_D])
    if np.ptp(shares) < (0.5 if loose else 0.2) * shares.max():
        _bound(fit, found, "the stack is level", above=True)
    elif loose and not np.any(fit.errors.weight[~fit.run.loaded[fit.run.film]] > 0.5):
        _bound(fit, found, "nothing has moved in the stack", above=False)


def _bound(fit: Regression, found: Findings, reason: str, *, above: bool) -> None:
    low, high = fit.log_d_range()
    found.unfixed["dp"] = reason
    bound = f"above {math.floor(low * 10) / 10}" if above else f"below {math.ceil(high * 10) / 10}"
    found.remarks.append(f"log Dp lies {bound}")
