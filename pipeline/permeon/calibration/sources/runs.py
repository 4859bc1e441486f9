"""Reading a table of raw readings into runs."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.columns import READING_COLUMNS, Setup, with_columns
from permeon.calibration.sources.curve_table import CURVES, READ_QUANTITIES, WATER
from permeon.calibration.sources.raw_run import RawRun, RunError
from permeon.calibration.sources.run_setups import RunSetup, identify_setup
from permeon.calibration.sources.time_course import check_time_course
from permeon.chemicals.catalogue import UNKNOWN, Catalogue
from permeon.flags import Flag
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.materials import Materials
from permeon.tables.columns import Column
from permeon.tables.convert import below_limit
from permeon.tables.problems import Problems
from permeon.tables.read import RawTable, TableSource, read_table

WATER_ABOVE_SOLUBILITY = Flag("curve_water_above_solubility", "the water is above the solubility")

_PER_READING = ("run", "time_h", "film", "loaded", *READ_QUANTITIES)
_REQUIRED_CONSTANTS = ("study", "chemical", "material", "experiment", "temperature_c", "thickness_mm")
_MAX_SATURATION = 10


class Runs(NamedTuple):
    """The runs in a table of raw readings.

    Parameters
    ----------
    rows
        A row for each run, with the columns of a lab table except Kpw and Dp, and with `run` and `run_flags`.
    readings
        A row for each reading, with the columns of `READING_COLUMNS`.
    """

    rows: pd.DataFrame
    readings: pd.DataFrame


def read_runs(source: TableSource, catalogue: Catalogue, materials: Materials) -> Runs:
    """Read a table of raw readings, identify the setup of each run, and refuse what no experiment can give.

    Parameters
    ----------
    source
        A DataFrame or a path, with the columns of `CURVES`.
    catalogue, materials
        The chemicals and materials that the table may name.

    Returns
    -------
    Runs
        The runs and their readings.
    """
    lab_rows: list[dict[str, Any]] = []
    readings: list[dict[str, Any]] = []

    # The runs are read as a check of the table, so that one error lists the problems of all cells and all runs.
    def read_each_run(frame: pd.DataFrame, problems: Problems) -> None:
        catalogue.check_names(frame[frame["chemical"] != ""], problems)
        for name, run in _split_into_runs(frame, problems).items():
            try:
                run.constants = _read_constants(run, catalogue)
                setup = identify_setup(run)
                check_time_course(run, setup.quantities, setup.kind)
                lab_rows.append(_as_lab_row(name, run, setup, catalogue))
                readings.extend(_as_readings(name, run, setup))
            except RunError as error:
                header = frame.attrs["labels"].get(error.column, error.column)
                problems.add(error.rows, header, f"run '{name}' {error.message}")

    table = CURVES.with_choices("material", materials.spellings(without="barrier"))
    read_table(source, table, read_each_run, interpret=_mark_non_detects)
    return Runs(pd.DataFrame(lab_rows), with_columns(readings, READING_COLUMNS))


def _mark_non_detects(table: RawTable, _: Problems) -> dict[str, Array]:
    """Return a column `<quantity>_below` for each read quantity, which is true for a reading such as `<0.05`."""
    return {f"{name}_below": below_limit(table.layout, table.block, name) for name in READ_QUANTITIES}


def _split_into_runs(frame: pd.DataFrame, problems: Problems) -> dict[str, RawRun]:
    """Group the rows by the name of their run, and skip the runs in which a cell already has a problem."""
    names = frame["run"].astype(str).replace("", None).ffill()
    problems.add(frame["row"][names.isna()], "run", "is empty. Name the run in its first row.")
    columns = {column: frame[column].to_numpy() for column in frame}
    is_clean = problems.clean(frame["row"])

    runs = {}
    for positions in names.groupby(names.str.normalize("NFKC"), sort=False).indices.values():
        if is_clean[positions].all():
            name = names.iloc[positions[0]]
            runs[name] = RawRun({column: cells[positions] for column, cells in columns.items()})
    return runs


def _read_constants(run: RawRun, catalogue: Catalogue) -> dict[str, Any]:
    """Return the value of each column that is constant within a run."""
    constants: dict[str, Any] = {}
    for column in CURVES.columns:
        if column.name == "aged":  # An empty cell reads as false, so one yes decides.
            constants["aged"] = bool(run.cells["aged"].any())
        elif column.name not in _PER_READING:
            constants[column.name] = _single_value(run, column, catalogue)
    return constants


def _single_value(run: RawRun, column: Column, catalogue: Catalogue) -> Any:
    """Return the one value that a run's rows give for a column, or "" or NaN if they give none."""
    is_text = column.kind == "text"
    cells = run.cells[column.name]
    positions = np.flatnonzero(cells != "" if is_text else run.is_filled(column.name))
    if not len(positions):
        if column.name in _REQUIRED_CONSTANTS:
            raise run.error(column.name, "does not give it. Fill it in, in one of the run's rows.")
        return "" if is_text else math.nan

    identities = cells[positions]
    if column.name == "chemical":  # Two names of one chemical agree.
        identities = np.array([catalogue.find(name) for name in identities])
    first_value = cells[positions[0]]
    differing = positions[identities != identities[0]]
    if len(differing):
        message = f"has both {first_value} and {cells[differing[0]]}. Give one value, or make it two runs."
        raise run.error(column.name, message, differing)
    return first_value


def _as_readings(name: str, run: RawRun, setup: RunSetup) -> list[dict[str, Any]]:
    """Return a row of `READING_COLUMNS` for each reading that the fit takes."""
    of_run = {"run": name, "setup": setup.kind.value, "thickness_mm": run.constants["thickness_mm"], **setup.constants}
    readings = []
    for quantity in setup.quantities:
        # A film that was not analysed still has its place in the stack.
        for position in np.flatnonzero(run.is_filled(quantity) | (setup.kind is Setup.STACK)):
            reading = {column: run.cells[column][position] for column in ("row", "time_h", "film", "loaded")}
            reading["quantity"] = quantity
            reading["value"] = run.cells[quantity][position]
            reading["below_limit"] = run.is_non_detect(quantity)[position]
            readings.append(of_run | reading)
    return readings


def _as_lab_row(name: str, run: RawRun, setup: RunSetup, catalogue: Catalogue) -> dict[str, Any]:
    """Describe a run as a row of a lab table, still without Kpw and Dp."""
    saturation = _saturation(run, setup.final_water_mg_l, catalogue)
    return {
        **{column: run.constants[column] for column in (*_REQUIRED_CONSTANTS, "series", "aged", "doi")},
        "row": run.cells["row"][0],
        "polymer": run.constants["material"],
        "temperature_k": run.constants["temperature_c"] + ZERO_C_K,
        "saturation": saturation,
        "run_flags": "; ".join(map(str, run.flags)),
        "run": name,
    }


def _saturation(run: RawRun, water_mg_l: float, catalogue: Catalogue) -> float:
    """Calculate the concentration in the water over the solubility. If either is unknown, take the stated value."""
    position = catalogue.find(run.constants["chemical"])
    solubility_mg_l = math.nan if position == UNKNOWN else catalogue.frame["solubility_g_m3"][position]
    saturation = water_mg_l / solubility_mg_l
    if saturation > _MAX_SATURATION:
        raise run.error(WATER, f"has {water_mg_l:g} mg/L in water that can hold {solubility_mg_l:g}. Is it in µg/L?")
    if saturation > 1.001:
        run.flags.append(WATER_ABOVE_SOLUBILITY)
    return saturation if math.isfinite(saturation) else run.constants["saturation"]
