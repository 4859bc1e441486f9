"""Read all that was measured in an area into one table: the results of the wells, the plumes and the tap samples."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.errors import PermeonError
from permeon.lab_reports.parsing.matrix import DRINKING_WATER
from permeon.lab_reports.results import LabResults, SampleSources, as_list, read_results
from permeon.physics import Array
from permeon.screening.plumes import read_plumes
from permeon.screening.register import Register
from permeon.screening.tap_links import link_drinking_water
from permeon.screening.wells import ambiguous_wells_error
from permeon.tables.instructions import Instructions
from permeon.tables.read import Progress, TableSource


@dataclass(frozen=True)
class AreaMeasurements:
    """The measurements in an area.

    Attributes
    ----------
    results
        The results of the lab reports and the taps, followed by one row for each plume.
    well_rows, plume_rows
        The positions in `results` of the results from the ground, and of the plumes.
    plumes
        The polygons of the plumes as a GeoSeries in the register's metres, or None if there are no plumes.
    drinking_water
        The results of drinking water with their pipes, as `link_drinking_water` gives them.
    """

    results: LabResults
    well_rows: Array
    plume_rows: Array
    plumes: Any
    drinking_water: pd.DataFrame


def read_measurements(
    samples: SampleSources | None,
    plumes: TableSource | None,
    tap: SampleSources | None,
    register: Register,
    inputs: AssessmentInputs,
    *,
    as_of: datetime.date,
    crs: str | int | None,
    sheet: str | None,
    instructions: Instructions,
    progress: Progress | None,
) -> AreaMeasurements:
    """Read the lab reports, the plumes and the tap samples of an area.

    Parameters
    ----------
    samples
        One or more lab reports of wells. It may be None if there are plumes.
    plumes
        A map layer of polygons with the columns of `PLUMES`, or None.
    tap
        One or more lab reports of samples at the tap, or None.
    register
        The pipes that the tap samples refer to.
    inputs
        The chemicals that all three refer to, and the law.
    as_of
        The day after which a date lies in the future.
    crs
        The coordinate system to assume if the layer of plumes has no usable one.
    sheet
        The one sheet to read from a workbook of samples.
    instructions
        What the user says about the columns of all three.
    progress
        Is called with the name of the step, the number of rows done, and their total if that is known.

    Returns
    -------
    AreaMeasurements
        The measurements. Results of drinking water in a lab report do not count as results of wells.
    """
    reports = as_list(samples)
    if not reports and plumes is None:
        raise PermeonError("Give lab reports of wells, or plumes, or both.")
    plume_table, polygons = (None, None) if plumes is None else read_plumes(plumes, register, inputs, crs, instructions)
    results = read_results(
        reports,
        inputs.catalogue,
        sheet,
        progress,
        instructions=instructions,
        tap=tap,
        other_tables=[plume_table] if plume_table else [],
        today=as_of,
    )
    if results.at_several_places:
        raise ambiguous_wells_error(results.at_several_places)

    first_plume_row = len(results) - (0 if polygons is None else len(polygons))
    is_drinking_water = (results.frame["matrix"] == DRINKING_WATER).to_numpy()[:first_plume_row]
    return AreaMeasurements(
        results=results,
        well_rows=np.flatnonzero(~is_drinking_water),
        plume_rows=np.arange(first_plume_row, len(results)),
        plumes=polygons,
        drinking_water=link_drinking_water(results, np.flatnonzero(is_drinking_water), register),
    )
