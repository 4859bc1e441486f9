"""Reads a table of raw readings into runs: tells each run's setup, and refuses what no experiment can give."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.dataset import READINGS, typed
from permeon.calibration.sources.curve_table import CURVES, IN_POLYMER, PERMEATED, READ, WATER
from permeon.calibration.sources.jumps import first_jump
from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.materials import Materials
from permeon.tables.convert import below_limit
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, Unconverted, read_table

FEWEST_READINGS = 3
USUAL_DENSITY_KG_L = {"PE40": 0.92, "PE80": 0.95, "PE100": 0.95, "PE100-RC": 0.95}
NOISE = 0.3  # readings that should be equal may differ by this share
_PER_ROW = ("run", "time_h", "film", "loaded", *READ)
_NEEDED = ("study", "chemical", "material", "experiment", "temperature_c", "thickness_mm")


class Runs(NamedTuple):
    rows: pd.DataFrame  # one per run, as a lab table gives them but without Kpw and Dp
    readings: pd.DataFrame  # with the columns of READINGS


class _BadRunError(Exception):
    """Its arguments are the rows, the column and the message."""


@dataclass
class _Run:
    cells: dict[str, Array]  # the run's rows, by column
    facts: dict[str, Any]  # what is constant within it
    notes: list[str]

    def filled(self, column: str) -> Array:
        return ~np.isnan(self.cells[column])

    def has(self, fact: str) -> bool:
        return not math.isnan(self.facts[fact])

    def fault(self, column: str, message: str, where: Any = slice(1)) -> _BadRunError:
        return _BadRunError(self.cells["row"][where], column, message)


def read_runs(source: TableSource, catalogue: Catalogue, materials: Materials) -> Runs:
    """Read a table of readings.

    Parameters
    ----------
    source
        A DataFrame or a path.
    catalogue, materials
        The chemicals and materials that it may name.
    """
    rows: list[dict[str, Any]] = []
    readings: list[dict[str, Any]] = []

    def limits(raw: Unconverted, _: Problems) -> dict[str, Array]:
        return {f"{name}_below": below_limit(raw.layout, raw.block, name) for name in READ}

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        catalogue.check_names(frame[frame["chemical"] != ""], problems)
        names = frame["run"].astype(str).replace("", None).ffill()
        problems.add(frame["row"][names.isna()], "run", "is empty. Name the run in its first row.")
        columns, clean = {name: frame[name].to_numpy() for name in frame}, problems.clean(frame["row"])
        for positions in names.groupby(names.str.normalize("NFKC"), sort=False).indices.values():
            name = names.iloc[positions[0]]
            if not clean[positions].all():
                continue
            try:
                run = _with_facts({column: values[positions] for column, values in columns.items()}, catalogue)
                readings.extend(reading | {"run": name} for reading in _readings(run))
                rows.append(_as_lab_row(run, catalogue) | {"run": name})
            except _BadRunError as fault:
                where, column, message = fault.args
                problems.add(where, frame.attrs["labels"].get(column, column), f"run '{name}' {message}")

    read_table(source, CURVES.choosing("material", materials.spellings(without="barrier")), check, interpret=limits)
    return Runs(pd.DataFrame(rows), typed(readings, READINGS))


def _with_facts(cells: dict[str, Array], catalogue: Catalogue) -> _Run:
    run = _Run(cells, {"aged": bool(cells["aged"].any())}, [])
    for column in (column for column in CURVES.columns if column.name not in (*_PER_ROW, "aged")):
        values = cells[column.name]
        given = np.flatnonzero(values != "" if column.kind == "text" else ~np.isnan(values))
        if not len(given) and column.name in _NEEDED:
            raise run.fault(column.name, "does not give it. Fill it in, in one of the run's rows.")
        same_as = np.array(list(map(catalogue.find, values))) if column.name == "chemical" else values
        if len(differing := given[same_as[given] != same_as[given[:1]]]):
            both = f"{values[given[0]]} and {values[differing[0]]}"
            raise run.fault(column.name, f"has both {both}. Give one value, or make it two runs.", differing)
        run.facts[column.name] = values[given[0]] if len(given) else "" if column.kind == "text" else math.nan
    return run


def _readings(run: _Run) -> list[dict[str, Any]]:
    """The readings that the fit takes, each with the sizes of its run."""
    setups = {"sorption": _sorption, "desorption": _desorption, "permeation": _permeation, "film-stacking": _stack}
    if run.has("inner_diameter_mm") and run.facts["experiment"] != "permeation":
        remedy = "Leave it out if both faces of the wall were wetted; a pipe that is wetted on one cannot be fitted."
        raise run.fault("inner_diameter_mm", f"gives a bore, which only a permeation run can have. {remedy}")
    sizes, fitted = setups[run.facts["experiment"]](run)
    _check_course(run, fitted, sizes["setup"])
    cells = run.cells
    return [
        sizes
        | {name: cells[name][at] for name in ("row", "time_h", "film", "loaded")}
        | {"thickness_mm": run.facts["thickness_mm"], "quantity": column, "value": cells[column][at]}
        | {"below_limit": cells[f"{column}_below"][at]}
        for column in fitted
        # A film that was not analysed still has its place in the stack.
        for at in np.flatnonzero(run.filled(column) | (sizes["setup"] == "stack"))
    ]


def _check_course(run: _Run, fitted: list[str], setup: str) -> None:
    time_h = run.cells["time_h"]
    read = np.flatnonzero(np.any([run.filled(column) for column in fitted], axis=0))
    if len(untimed := read[np.isnan(time_h[read])]):
        raise run.fault("time_h", "has a reading without its time. Fill it in.", untimed)
    if len(read) < FEWEST_READINGS:
        count = f"{len(read)} reading{'' if len(read) == 1 else 's'}"
        remedy = "Add readings, or give a finished Kpw or Dp in a lab table."
        raise run.fault(fitted[0], f"has {count}, and a curve needs at least {FEWEST_READINGS}. {remedy}")
    if not time_h[read].any():
        raise run.fault("time_h", "has no reading after time 0. Give the time since the run began.")
    if setup == "stack":
        return
    if len(back := read[1:][np.diff(time_h[read]) < 0]):
        remedy = "Put its readings in order, check the unit of time, and give each repeat a run of its own."
        raise run.fault("time_h", f"goes back in time. {remedy}", back)
    for column in fitted:
        detected = np.flatnonzero((run.cells[column] > 0) & ~run.cells[f"{column}_below"])
        rises = column != WATER and setup != "desorption"
        if jump := first_jump(time_h[detected], run.cells[column][detected], rises=rises):
            remedy = "Are its units mixed? Give all in that of the header, and write a non-detect as <0.05."
            message = f"jumps by a factor of {jump.factor:,.0f}, which diffusion cannot do. {remedy}"
            raise run.fault(column, message, detected[jump.position])


def _in_polymer(run: _Run, *, needed: bool = True) -> list[str]:
    """The one column with the run's concentrations in the polymer."""
    given = [name for name in IN_POLYMER if run.filled(name).any()]
    if len(given) > 1:
        fewer = min(given, key=lambda name: run.filled(name).sum())
        raise run.fault(fewer, "has mixed units: mg/L and mg/kg of polymer. Use one of them.", run.filled(fewer))
    if needed and not given:
        raise run.fault("", f"is {run.facts['experiment']}, and has no reading. Fill in {' or '.join(IN_POLYMER)}.")
    return given


def _density_kg_l(run: _Run) -> float:
    if not run.has("density_kg_l"):
        if (usual := USUAL_DENSITY_KG_L.get(run.facts["material"])) is None:
            raise run.fault("density_kg_l", f"is per mass of {run.facts['material']}. Give the polymer's density.")
        run.facts["density_kg_l"] = usual
        run.notes.append(f"no density given: {usual} kg/L taken")
    return run.facts["density_kg_l"]


def _constant_water(run: _Run, remedy: str) -> dict[str, float]:
    """Its mean, and the relative standard error of that, which K inherits."""
    filled = run.filled(WATER)
    values = run.cells[WATER][filled]
    if not len(values) or not values.all() or run.cells[f"{WATER}_below"].any():
        raise run.fault(WATER, "needs the concentration in the water, above the detection limit. Fill it in.")
    if np.any(odd := np.abs(values / np.median(values) - 1) > NOISE):
        message = f"has water from {values.min():g} to {values.max():g} mg/L, which is not constant. {remedy}"
        raise run.fault(WATER, message, np.flatnonzero(filled)[odd])
    if np.ptp(values) > 0.2 * values.mean():
        run.notes.append("the water varies by over 20%: its mean is taken")
    run.facts[WATER] = values.mean()
    error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else 0.0
    return {WATER: values.mean(), "water_relative_se": error / values.mean()}


def _sorption(run: _Run) -> tuple[dict[str, Any], list[str]]:
    closed = run.has("water_ml")
    polymer = _in_polymer(run, needed=False)
    sizes: dict[str, Any] = {"density_kg_l": _density_kg_l(run) if polymer == ["polymer_mg_kg"] else 1.0}
    if closed:
        return _vial(run, sizes, polymer)
    if (run.has("polymer_ml") or run.has("polymer_g")) and run.filled(WATER).sum() == 1:
        remedy = "For a closed vial, give water_ml. If the water was kept constant, give it in every row."
        raise run.fault("water_ml", f"gives an amount of polymer, but none of water. {remedy}")
    water = _constant_water(run, "For a closed vial, give water_ml, and polymer_ml or polymer_g. Else check its units.")
    return sizes | water | {"setup": "constant water"}, _in_polymer(run)


def _vial(run: _Run, sizes: dict[str, Any], polymer: list[str]) -> tuple[dict[str, Any], list[str]]:
    if not run.has("polymer_ml") and not run.has("polymer_g"):
        raise run.fault("polymer_ml", "is a closed vial, and does not say how much polymer. Give it, or polymer_g.")
    polymer_ml = run.facts["polymer_ml"] if run.has("polymer_ml") else run.facts["polymer_g"] / _density_kg_l(run)
    ratio, water = run.facts["water_ml"] / polymer_ml, run.cells[WATER]
    if not np.any(at_start := (run.cells["time_h"] == 0) & (water > 0) & ~run.cells[f"{WATER}_below"]):
        remedy = "Add that row. If the water was kept constant, leave water_ml empty."
        raise run.fault(WATER, f"is a closed vial, and lacks the concentration in the water at time 0. {remedy}")
    start = water[at_start].mean()
    if np.any(risen := water > (1 + NOISE) * start):
        raise run.fault(WATER, "has more in the water than at the start. Are its units mixed?", risen)
    run.facts[WATER] = water[run.filled(WATER)][-1]
    for column in polymer:
        taken = np.where(run.cells[f"{column}_below"], 0, run.cells[column]) * sizes["density_kg_l"] / (start * ratio)
        if np.any(over := taken > 1 + NOISE / 2):
            remedy = "Check the units and the volumes. If the water was renewed, leave water_ml empty."
            times = f"{np.nanmax(taken):.3g} times as much"
            raise run.fault(column, f"has more in the polymer than the vial held: {times}. {remedy}", over)
        if np.all(water[run.filled(WATER)] == start):
            if run.filled(WATER).sum() > at_start.sum() and np.nanmax(taken) > 0.02:
                remedy = "If it was kept constant, leave water_ml empty. If not, give it at time 0 alone."
                raise run.fault(WATER, f"keeps its water though the polymer took {np.nanmax(taken):.0%}. {remedy}")
            run.cells[WATER] = np.where(at_start, water, np.nan)  # the other cells only repeat it
            run.facts[WATER] = start * max(1 - np.nanmax(taken), 0)
    return sizes | {"setup": "closed vial", "water_over_polymer": ratio}, [WATER, *polymer]


def _desorption(run: _Run) -> tuple[dict[str, Any], list[str]]:
    if run.has("water_ml") or np.any((run.cells[WATER] > 0) & ~run.cells[f"{WATER}_below"]):
        remedy = "If the water was renewed often enough to stay clean, leave water_ml and water_mg_l empty."
        raise run.fault("", f"is a desorption into water that does not stay clean, which has no curve here. {remedy}")
    return {"setup": "desorption"}, _in_polymer(run)


def _permeation(run: _Run) -> tuple[dict[str, Any], list[str]]:
    water = _constant_water(run, "The donor side must be kept constant; else check its units.")
    setup = "pipe" if run.has("inner_diameter_mm") else "sheet"
    return water | {"setup": setup, "inner_diameter_mm": run.facts["inner_diameter_mm"]}, [PERMEATED]


def _stack(run: _Run) -> tuple[dict[str, Any], list[str]]:
    film, loaded = run.cells["film"], run.cells["loaded"]
    if np.any(odd := ~(film == np.round(film))):
        raise run.fault("film", "needs each film's place in the stack. Number them 1, 2, 3 and so on.", odd)
    if missing := sorted(set(range(1, int(film.max()) + 1)) - set(film)):
        raise run.fault("film", f"lacks film {missing[0]}. List every film, also one that was not analysed.")
    if np.any(both := np.isin(film, film[loaded]) & ~loaded):
        raise run.fault("loaded", "has the same film loaded and not loaded. Give each stack a run of its own.", both)
    if loaded.all() or not loaded.any():
        raise run.fault("loaded", "needs a loaded film and a clean one. Write yes for those that were loaded.")
    if len(times := np.unique(run.cells["time_h"][run.filled("time_h")])) == 1:
        run.cells["time_h"] = np.full(len(film), times[0])
    return {"setup": "stack"}, _in_polymer(run)


def _as_lab_row(run: _Run, catalogue: Catalogue) -> dict[str, Any]:
    facts, position = run.facts, catalogue.find(run.facts["chemical"])
    solubility_mg_l = math.nan if position == UNKNOWN else catalogue.frame["solubility_g_m3"][position]
    saturation = facts.get(WATER, math.nan) / solubility_mg_l
    if saturation > 10:
        message = f"has {facts[WATER]:g} mg/L in water that can hold {solubility_mg_l:g}. Is it in µg/L?"
        raise run.fault(WATER, message)
    if saturation > 1.001:
        run.notes.append("the water is above the solubility")
    return {name: facts[name] for name in (*_NEEDED, "series", "aged", "doi")} | {
        "row": run.cells["row"][0],
        "polymer": facts["material"],
        "temperature_k": facts["temperature_c"] + ZERO_C_K,
        "saturation": saturation if math.isfinite(saturation) else facts["saturation"],
        "run_flags": "; ".join(run.notes),
    }
