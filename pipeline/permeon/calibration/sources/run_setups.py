"""Identifying the setup of a run from the columns that it fills, and checking that its readings suit that setup."""

import math
from dataclasses import dataclass, field

import numpy as np

from permeon.calibration.columns import Setup
from permeon.calibration.sources.curve_table import IN_POLYMER, PERMEATED, WATER
from permeon.calibration.sources.raw_run import RawRun
from permeon.flags import Flag
from permeon.physics import Array

DENSITY_ASSUMED = Flag("curve_density_assumed", "no density given: {density} kg/L taken")
WATER_VARIES = Flag("curve_water_varies", "the water varies by over 20%: its mean is taken")

_USUAL_DENSITY_KG_L = {"PE40": 0.92, "PE80": 0.95, "PE100": 0.95, "PE100-RC": 0.95}
_NOISE = 0.3  # Readings that should be equal may differ by this fraction.


@dataclass(frozen=True)
class RunSetup:
    """The setup of a run, with all that its curve needs besides the readings.

    Parameters
    ----------
    kind
        The setup.
    quantities
        The columns whose readings are fitted.
    constants
        The setup's values for the constant columns of `READING_COLUMNS`.
    final_water_mg_l
        The concentration in the water at the end, which gives the run's saturation. It is NaN if there is none.
    """

    kind: Setup
    quantities: list[str]
    constants: dict[str, float] = field(default_factory=dict)
    final_water_mg_l: float = math.nan


def identify_setup(run: RawRun) -> RunSetup:
    """Identify and check the setup of a run. This may add flags to the run, and fill or empty some of its cells."""
    experiment = run.constants["experiment"]
    if run.has("inner_diameter_mm") and experiment != "permeation":
        remedy = "Leave it out if both faces of the wall were wetted; a pipe that is wetted on one cannot be fitted."
        raise run.error("inner_diameter_mm", f"gives a bore, which only a permeation run can have. {remedy}")
    readers = {"sorption": _sorption, "desorption": _desorption, "permeation": _permeation, "film-stacking": _stack}
    return readers[experiment](run)


def _sorption(run: RawRun) -> RunSetup:
    """Read a sorption run. It is a closed vial if it gives the volume of water."""
    in_polymer = _polymer_columns(run)
    # The fit divides a concentration per volume by this density, to compare it with the readings in the polymer.
    density_kg_l = _density_kg_l(run) if in_polymer == ["polymer_mg_kg"] else 1.0
    if run.has("water_ml"):
        return _closed_vial(run, in_polymer, density_kg_l)

    if _has_amount_of_polymer(run) and run.is_filled(WATER).sum() == 1:
        remedy = "For a closed vial, give water_ml. If the water was kept constant, give it in every row."
        raise run.error("water_ml", f"gives an amount of polymer, but none of water. {remedy}")
    water = _constant_water(run, "For a closed vial, give water_ml, and polymer_ml or polymer_g. Else check its units.")
    constants = water | {"density_kg_l": density_kg_l}
    return RunSetup(Setup.CONSTANT_WATER, _required_polymer_columns(run), constants, final_water_mg_l=water[WATER])


def _closed_vial(run: RawRun, in_polymer: list[str], density_kg_l: float) -> RunSetup:
    """Read a sorption run in a closed vial, where the water loses what the polymer takes up."""
    if not _has_amount_of_polymer(run):
        raise run.error("polymer_ml", "is a closed vial, and does not say how much polymer. Give it, or polymer_g.")
    if run.has("polymer_ml"):
        polymer_ml = run.constants["polymer_ml"]
    else:
        polymer_ml = run.constants["polymer_g"] / _density_kg_l(run)
    water_over_polymer = run.constants["water_ml"] / polymer_ml

    water_mg_l = run.cells[WATER]
    at_start = (run.cells["time_h"] == 0) & run.is_detected(WATER)
    if not at_start.any():
        remedy = "Add that row. If the water was kept constant, leave water_ml empty."
        raise run.error(WATER, f"is a closed vial, and lacks the concentration in the water at time 0. {remedy}")
    initial_mg_l = water_mg_l[at_start].mean()
    has_risen = water_mg_l > (1 + _NOISE) * initial_mg_l
    if has_risen.any():
        raise run.error(WATER, "has more in the water than at the start. Are its units mixed?", has_risen)

    water_readings = water_mg_l[run.is_filled(WATER)]
    final_mg_l = water_readings[-1]
    if in_polymer:
        uptake = _vial_uptake(run, in_polymer[0], density_kg_l, initial_mg_l * water_over_polymer)
        if np.all(water_readings == initial_mg_l):
            _drop_repeated_water(run, at_start, uptake)
            final_mg_l = initial_mg_l * max(1 - uptake, 0)
    constants = {"density_kg_l": density_kg_l, "water_over_polymer": water_over_polymer}
    return RunSetup(Setup.CLOSED_VIAL, [WATER, *in_polymer], constants, final_water_mg_l=final_mg_l)


def _vial_uptake(run: RawRun, column: str, density_kg_l: float, capacity_mg_l: float) -> float:
    """Return the largest fraction of a vial's content that the polymer held. With all of it, it has `capacity_mg_l`."""
    in_polymer_mg_l = np.where(run.is_non_detect(column), 0, run.cells[column]) * density_kg_l
    fractions = in_polymer_mg_l / capacity_mg_l
    largest = np.nanmax(fractions)
    too_much = fractions > 1 + _NOISE / 2
    if too_much.any():
        remedy = "Check the units and the volumes. If the water was renewed, leave water_ml empty."
        message = f"has more in the polymer than the vial held: {largest:.3g} times as much. {remedy}"
        raise run.error(column, message, too_much)
    return largest


def _drop_repeated_water(run: RawRun, at_start: Array, uptake: float) -> None:
    """Empty the cells that only repeat a vial's initial concentration. Refuse them if the water must have changed."""
    is_repeated = run.is_filled(WATER).sum() > at_start.sum()
    if is_repeated and uptake > 0.02:
        remedy = "If it was kept constant, leave water_ml empty. If not, give it at time 0 alone."
        raise run.error(WATER, f"keeps its water though the polymer took {uptake:.0%}. {remedy}")
    run.cells[WATER] = np.where(at_start, run.cells[WATER], np.nan)


def _desorption(run: RawRun) -> RunSetup:
    """Read a run in which a loaded sheet empties into water that stays clean."""
    if run.has("water_ml") or run.is_detected(WATER).any():
        remedy = "If the water was renewed often enough to stay clean, leave water_ml and water_mg_l empty."
        raise run.error("", f"is a desorption into water that does not stay clean, which has no curve here. {remedy}")
    return RunSetup(Setup.DESORPTION, _required_polymer_columns(run))


def _permeation(run: RawRun) -> RunSetup:
    """Read a permeation run. It is one through a pipe if it gives the bore."""
    water = _constant_water(run, "The donor side must be kept constant; else check its units.")
    kind = Setup.PIPE if run.has("inner_diameter_mm") else Setup.SHEET
    constants = water | {"inner_diameter_mm": run.constants["inner_diameter_mm"]}
    return RunSetup(kind, [PERMEATED], constants, final_water_mg_l=water[WATER])


def _stack(run: RawRun) -> RunSetup:
    """Read a film-stacking run, which has a row for each film."""
    film = run.cells["film"]
    loaded = run.cells["loaded"]
    not_numbered = film != np.round(film)  # This includes an empty cell, since NaN equals nothing.
    if not_numbered.any():
        raise run.error("film", "needs each film's place in the stack. Number them 1, 2, 3 and so on.", not_numbered)
    missing_films = set(range(1, int(film.max()) + 1)) - set(film)
    if missing_films:
        raise run.error("film", f"lacks film {min(missing_films)}. List every film, also one that was not analysed.")
    contradicts = np.isin(film, film[loaded]) & ~loaded
    if contradicts.any():
        message = "has the same film loaded and not loaded. Give each stack a run of its own."
        raise run.error("loaded", message, contradicts)
    if loaded.all() or not loaded.any():
        raise run.error("loaded", "needs a loaded film and a clean one. Write yes for those that were loaded.")

    # A stack is taken apart at one moment, so its time may be given once.
    times_h = np.unique(run.cells["time_h"][run.is_filled("time_h")])
    if len(times_h) == 1:
        run.cells["time_h"] = np.full(len(film), times_h[0])
    return RunSetup(Setup.STACK, _required_polymer_columns(run))


def _has_amount_of_polymer(run: RawRun) -> bool:
    """Check whether the run gives the volume or the mass of its polymer."""
    return run.has("polymer_ml") or run.has("polymer_g")


def _polymer_columns(run: RawRun) -> list[str]:
    """Return the one column that has the run's concentrations in the polymer, or none."""
    columns = [name for name in IN_POLYMER if run.is_filled(name).any()]
    if len(columns) > 1:
        rarer = min(columns, key=lambda name: run.is_filled(name).sum())
        raise run.error(rarer, "has mixed units: mg/L and mg/kg of polymer. Use one of them.", run.is_filled(rarer))
    return columns


def _required_polymer_columns(run: RawRun) -> list[str]:
    """Return the one column that has the run's concentrations in the polymer, and refuse a run that has none."""
    columns = _polymer_columns(run)
    if not columns:
        raise run.error("", f"is {run.constants['experiment']}, and has no reading. Fill in {' or '.join(IN_POLYMER)}.")
    return columns


def _density_kg_l(run: RawRun) -> float:
    """Return the density of the polymer. If the run gives none, it gets that of its material, and a flag."""
    if not run.has("density_kg_l"):
        material = run.constants["material"]
        if material not in _USUAL_DENSITY_KG_L:
            raise run.error("density_kg_l", f"is per mass of {material}. Give the polymer's density.")
        run.constants["density_kg_l"] = _USUAL_DENSITY_KG_L[material]
        run.flags.append(DENSITY_ASSUMED.filled(density=str(_USUAL_DENSITY_KG_L[material])))
    return run.constants["density_kg_l"]


def _constant_water(run: RawRun, remedy: str) -> dict[str, float]:
    """Return the mean concentration of water that is kept constant, and its relative standard error, which K shares."""
    positions = np.flatnonzero(run.is_filled(WATER))
    values = run.cells[WATER][positions]
    if not len(values) or not values.all() or run.is_non_detect(WATER).any():
        raise run.error(WATER, "needs the concentration in the water, above the detection limit. Fill it in.")
    deviates = np.abs(values / np.median(values) - 1) > _NOISE
    if deviates.any():
        message = f"has water from {values.min():g} to {values.max():g} mg/L, which is not constant. {remedy}"
        raise run.error(WATER, message, positions[deviates])

    mean = values.mean()
    if np.ptp(values) > 0.2 * mean:
        run.flags.append(WATER_VARIES)
    standard_error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else 0.0
    return {WATER: mean, "water_relative_se": standard_error / mean}
