"""Read all that was measured in an area into one table: the results of the wells, the plumes and the tap samples."""

import datetime
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.lab_reports.parsing.matrix import DRINKING_WATER
from permeon.lab_reports.results import LabResults, Report, read_reports
from permeon.lab_reports.sample_dates import day_number
from permeon.physics import Array
from permeon.screening.plumes import read_plumes
from permeon.screening.register import Register
from permeon.screening.sources import AreaSources
from permeon.screening.tap_links import link_drinking_water
from permeon.screening.wells import ambiguous_wells_error
from permeon.tables.read import Progress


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
    wells_crs
        The coordinate system of `x` and `y` in the results. None stands for the Dutch grid.
    entry
        For each result, the `Source.entry` of its file.
    """

    results: LabResults
    well_rows: Array
    plume_rows: Array
    plumes: Any
    drinking_water: pd.DataFrame
    wells_crs: Any
    entry: Array

    def until(self, date: datetime.date) -> "AreaMeasurements":
        """Leave out what was surely measured after some day."""
        is_known = ~(self.results.frame["first_day"] > day_number(date)).to_numpy()
        is_known_plume = is_known[self.plume_rows]
        return replace(
            self,
            well_rows=self.well_rows[is_known[self.well_rows]],
            plume_rows=self.plume_rows[is_known_plume],
            plumes=self.plumes[is_known_plume].reset_index(drop=True) if is_known_plume.any() else None,
            drinking_water=self.drinking_water[is_known[self.drinking_water["result"]]].reset_index(drop=True),
        )


def read_measurements(
    sources: AreaSources, register: Register, inputs: AssessmentInputs, today: datetime.date, progress: Progress | None
) -> AreaMeasurements:
    """Read the lab reports, the plumes and the tap samples of an area.

    Parameters
    ----------
    sources
        The files.
    register
        The pipes that the tap samples refer to.
    inputs
        The chemicals that all three refer to, and the law.
    today
        The day after which a date lies in the future.
    progress
        Is called with the name of the step, the number of rows done, and their total if that is known.

    Returns
    -------
    AreaMeasurements
        The measurements. Results of drinking water in a lab report do not count as results of wells.
    """
    plumes = [read_plumes(each.table, register, inputs, each.crs, each.instructions) for each in sources.plumes]
    polygons = pd.concat([outlines for _, outlines in plumes], ignore_index=True) if plumes else None
    reports = [Report(each.table, each.instructions, each.sheet) for each in sources.samples]
    reports += [Report(each.table, each.instructions, each.sheet, is_from_taps=True) for each in sources.tap]
    results = read_reports(
        reports, inputs.catalogue, progress, other_tables=[table for table, _ in plumes], today=today
    )
    if results.at_several_places:
        raise ambiguous_wells_error(results.at_several_places)

    first_plume_row = len(results) - (0 if polygons is None else len(polygons))
    is_drinking_water = (results.frame["matrix"] == DRINKING_WATER).to_numpy()[:first_plume_row]
    of_report = [*sources.samples, *sources.tap]
    of_table = [*(of_report[report] for report in results.report_of_table), *sources.plumes]
    return AreaMeasurements(
        results=results,
        well_rows=np.flatnonzero(~is_drinking_water),
        plume_rows=np.arange(first_plume_row, len(results)),
        plumes=polygons,
        drinking_water=link_drinking_water(results, np.flatnonzero(is_drinking_water), register, of_table),
        wells_crs=sources.wells_crs,
        entry=np.array([source.entry for source in of_table], np.int32)[results.frame["table"]],
    )
