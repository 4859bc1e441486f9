"""The results of the wells and plumes that count in a screening, with what their dates and depths mean."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.lab_reports.rounds import number_series, superseding_day, warn_of_rounds_that_all_count
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.screening.measurements import AreaMeasurements
from permeon.screening.register import Register
from permeon.screening.wells import locate_wells, number_sampling_points
from permeon.verdicts.result_quality import is_surely_deep, rate_results

NO_WELL = -1


@dataclass(frozen=True)
class GroundResults:
    """The results from the ground that still count.

    Parameters
    ----------
    wells
        A row for each well, as `locate_wells` gives it.
    source_names
        The name of each well, followed by that of each plume.
    result, source
        The positions of the results that count, and the number of the well or plume of each.
    quality, is_deep
        For every lab result, its `Quality` and whether it is surely deep.
    well, point
        For every lab result, its row in `wells` or `NO_WELL`, and a number that all rounds of its well share.
    is_found
        For every lab result, whether it is from the ground and its chemical was found, in whichever round.
    counts_as_detected
        For every lab result, whether it was detected. So was a non-detect that supersedes a higher detection: it shows
        that the concentration has fallen to its limit, and not that it has gone.
    """

    wells: pd.DataFrame
    source_names: Array
    result: Array
    source: Array
    quality: Array
    is_deep: Array
    well: Array
    point: Array
    is_found: Array
    counts_as_detected: Array


def find_ground_results(
    assessment: Assessment, register: Register, measurements: AreaMeasurements, rounds: str
) -> GroundResults:
    """Group the results by well, and leave out those that a later round supersedes.

    Parameters
    ----------
    assessment, register, measurements
        The lab results with the criteria, the pipes, and which results are from wells and from plumes.
    rounds
        As for `permeon.screen`.

    Returns
    -------
    GroundResults
        The results of the wells, followed by those of the plumes.
    """
    results = assessment.results.frame
    rows = measurements.well_rows
    of_wells = results.iloc[rows]
    well, wells = locate_wells(of_wells, register.lines, measurements.wells_crs)
    sampling_point = number_sampling_points(of_wells, well)
    is_deep = is_surely_deep(results, assessment.criteria)
    is_detected = ~results["below"].to_numpy()
    is_found = is_detected & (results["status"] == ResultStatus.USABLE).to_numpy() & (results["value"] > 0).to_numpy()

    point = len(results) + np.arange(len(results))
    point[rows] = sampling_point
    well_of_result = np.full(len(results), NO_WELL, np.int32)
    well_of_result[rows] = well

    counts = np.ones(len(rows), bool)
    if rounds == "newest":
        counts = np.isinf(superseding_day(assessment.results, rows, sampling_point))
        warn_of_rounds_that_all_count(assessment.results, rows[counts], sampling_point[counts])
    if not counts.all():
        superseded = of_wells["value"].where(is_found[rows] & ~counts)
        highest = superseded.groupby(number_series(assessment.results, rows, sampling_point)).transform("max")
        can_calculate = assessment.model.can_calculate(of_wells["position"].to_numpy())
        is_detected[rows] |= can_calculate & (highest >= of_wells["value"]).to_numpy()

    plume_rows = measurements.plume_rows
    return GroundResults(
        wells=wells,
        source_names=np.append(wells["site"].to_numpy(object), results["site"].iloc[plume_rows].to_numpy(object)),
        result=np.append(rows[counts], plume_rows),
        source=np.append(well[counts], len(wells) + np.arange(len(plume_rows))),
        quality=rate_results(results, assessment.criteria),
        is_deep=is_deep,
        well=well_of_result,
        point=point,
        is_found=is_found,
        counts_as_detected=is_detected,
    )
