"""The screening of every pipe in a register, from the wells, plumes and tap samples around it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.calculation.assessment import Assessment
from permeon.calculation.concentrations import calculate_ground_concentrations
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairing import NO_POSITION
from permeon.lab_reports.rounds import superseding_day, warn_of_rounds_that_all_count
from permeon.physics import Array
from permeon.screening.decisions import decide_for_every_pipe, judge_exposed_pipes, keep_most_urgent
from permeon.screening.exposure import ExposedPipes, expose_pipes
from permeon.screening.field_data import as_field_data, list_observations
from permeon.screening.measurements import AreaMeasurements
from permeon.screening.ranked_results import RankedResults, pairs_without_pipes
from permeon.screening.reach import distance_to_nearest_source_m, find_reached_parts
from permeon.screening.register import Register
from permeon.screening.table import ScreeningTable, screening_table
from permeon.screening.tap_samples import add_tap_samples, choose_tap_samples, tap_samples_alone
from permeon.screening.wells import locate_wells, number_sampling_points
from permeon.tables.read import Progress
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.ranking import most_urgent_first


@dataclass(frozen=True)
class Screening:
    """All that a screening gives.

    Parameters
    ----------
    by_pipe
        A row per pipe, most urgent first. The index of its frame is the pipe's number in the register.
    own_columns
        Those columns of `by_pipe` that are fields of the register.
    by_chemical
        A row per pipe and chemical, most urgent first, if that was asked.
    field_data
        The tap samples with their groundwater, if that was asked.
    wells
        The `site`, `x` and `y` of each well, and the organic `chemical` with the `highest_ug_l` that was detected in
        it. That is 0 if none was detected, and NaN if none was analysed.
    plumes
        The `site`, `chemical`, `groundwater_ug_l` and `geometry` of each plume, or None.
    register, model
        The pipes and the model that it rests on.
    """

    by_pipe: ScreeningTable
    own_columns: list[str]
    by_chemical: ScreeningTable | None
    field_data: pd.DataFrame | None
    wells: pd.DataFrame
    plumes: Any
    register: Register
    model: PermeationModel

    @property
    def decisions(self) -> pd.DataFrame:
        """The table with a row per pipe."""
        return self.by_pipe.frame


def screen_area(
    model: PermeationModel,
    register: Register,
    measurements: AreaMeasurements,
    *,
    radius_m: float,
    rounds: str,
    crs: str | int | None,
    with_rows_by_chemical: bool,
    with_field_data: bool,
    progress: Progress | None,
) -> Screening:
    """Screen every pipe of a register, for inputs that have been read.

    Parameters
    ----------
    model, register, measurements
        The model, the pipes, and all that was measured around them.
    radius_m, rounds, crs, progress
        As for `permeon.screen`.
    with_rows_by_chemical, with_field_data
        Whether to keep those tables. The first is large for a town.

    Returns
    -------
    Screening
        The decisions, without the column `reason`, which depends on the language.
    """
    assessment = Assessment(model, register.network, measurements.results, is_screening=True)
    wells, well_result, well = _find_current_well_results(assessment, register, measurements, rounds, crs)
    parts = find_reached_parts(register, wells, measurements.plumes, radius_m)
    tap_samples = choose_tap_samples(assessment, measurements, rounds)
    plume = len(wells) + np.arange(len(measurements.plume_rows))  # The plumes are numbered after the wells.
    ranked = RankedResults(assessment, np.append(well_result, measurements.plume_rows), np.append(well, plume))

    most_urgent = []
    by_chemical = []
    observations = []
    pipe_count = len(register.network.pipes)
    for exposed, tap_result in _blocks_of_pipes(assessment, ranked, parts, tap_samples):
        outcomes = judge_exposed_pipes(assessment, exposed)
        most_urgent.append(keep_most_urgent(assessment, outcomes))
        if with_rows_by_chemical:
            by_chemical.append(outcomes)
        if with_field_data:
            observations.append(list_observations(assessment, exposed, tap_result))
        if progress:
            progress("Screening", int(outcomes["pipe"].max()) + 1, pipe_count)
    if progress:
        progress("Screening", pipe_count, pipe_count)

    decisions = decide_for_every_pipe(assessment, register, most_urgent)
    without_result = np.flatnonzero(decisions["result"] == NO_POSITION)
    nearest_well_m = np.full(pipe_count, np.nan)
    nearest_well_m[without_result] = distance_to_nearest_source_m(register, without_result, wells, measurements.plumes)
    own_fields = _own_fields(register)
    table_by_chemical = None
    if with_rows_by_chemical:
        table_by_chemical = _table_by_chemical(assessment, register, [*by_chemical, decisions.take(without_result)])
    return Screening(
        by_pipe=_table_by_pipe(assessment, register, decisions, nearest_well_m, own_fields),
        own_columns=list(own_fields.columns),
        by_chemical=table_by_chemical,
        field_data=as_field_data(assessment, observations) if with_field_data else None,
        wells=wells[["site", "x", "y"]].join(_highest_organic_chemical(assessment, well_result, well)),
        plumes=_describe_plumes(measurements),
        register=register,
        model=model,
    )


def _find_current_well_results(
    assessment: Assessment, register: Register, measurements: AreaMeasurements, rounds: str, crs: str | int | None
) -> tuple[pd.DataFrame, Array, Array]:
    """Return the wells, the positions of their results that still count, and the well of each of those."""
    rows = measurements.well_rows
    of_wells = assessment.results.frame.iloc[rows]
    well, wells = locate_wells(of_wells, register.lines, crs)
    if rounds == "highest":
        return wells, rows, well
    sampling_point = number_sampling_points(of_wells, well)
    counts = np.isinf(superseding_day(assessment.results, rows, sampling_point))
    warn_of_rounds_that_all_count(assessment.results, rows[counts], sampling_point[counts])
    return wells, rows[counts], well[counts]


def _blocks_of_pipes(
    assessment: Assessment, ranked: RankedResults, parts: pd.DataFrame, tap_samples: pd.DataFrame
) -> Iterator[tuple[ExposedPipes, Array]]:
    """Go through the pipes that the ground results reach, and then those that have only tap samples."""
    is_reached = np.zeros(len(assessment.network.pipes), bool)
    for exposed in expose_pipes(assessment, ranked, parts):
        is_reached[exposed.pairs.pipe] = True
        yield add_tap_samples(assessment, exposed, tap_samples)
    remaining = tap_samples[~is_reached[tap_samples["pipe"]]]
    if len(remaining):
        yield tap_samples_alone(assessment, remaining), remaining["result"].to_numpy()


def _own_fields(register: Register) -> pd.DataFrame:
    """Return the fields of the register, with ` (own)` after each name that the result has too."""
    names = map(str, register.attributes.columns)
    labels = [f"{name} (own)" if schemas.SCREEN_BY_PIPE.find(name.casefold()) else name for name in names]
    return register.attributes.set_axis(labels, axis=1)


def _table_by_pipe(
    assessment: Assessment, register: Register, decisions: Outcomes, nearest_well_m: Array, own_fields: pd.DataFrame
) -> ScreeningTable:
    """Make the table of decisions. Among the pipes without data, those nearest to a well come first."""
    network = assessment.network
    order = most_urgent_first(decisions, tie_break=np.nan_to_num(nearest_well_m).round(3))
    table = screening_table(assessment, register, decisions.take(order))
    has_usable_line = np.isin(order, register.usable_features["number"])
    frame = table.frame.set_axis(order).assign(
        other_chemicals=decisions["other_chemicals"][order],
        nearest_well_m=nearest_well_m[order],
        pipe_length_m=np.where(has_usable_line, network.lengths_m[order], np.nan),
        pipe_materials=np.where(has_usable_line, network.material_labels(assessment.model.inputs.materials)[order], ""),
    )
    return replace(table, frame=frame.join(own_fields))


def _table_by_chemical(assessment: Assessment, register: Register, parts: list[Outcomes]) -> ScreeningTable:
    """Make the table with a row for each chemical at each pipe, from the rows of all blocks."""
    outcomes = Outcomes.collect(parts, sum(map(len, parts)))
    outcomes.reorder(most_urgent_first(outcomes))
    return screening_table(assessment, register, outcomes)


def _highest_organic_chemical(assessment: Assessment, result: Array, well: Array) -> pd.DataFrame:
    """Find for the map the organic chemical that is highest in each well, in groundwater or in pore water."""
    pairs = pairs_without_pipes(assessment, result)
    pore_water_ug_l = calculate_ground_concentrations(assessment.model, pairs).pore_water_ug_l
    names = np.asarray(assessment.substances.names, object)[pairs.substance]
    table = pd.DataFrame(
        {
            "well": well,
            "chemical": np.where(pairs.is_non_detect, "", names),
            "highest_ug_l": np.where(pairs.is_non_detect, 0, pore_water_ug_l),
        }
    )
    organic = table[pairs.is_ground_result & assessment.substances.may_be_organic[pairs.substance]]
    return organic.sort_values("highest_ug_l", ascending=False).drop_duplicates("well").set_index("well")


def _describe_plumes(measurements: AreaMeasurements) -> Any:
    """Put the name, the chemical and the concentration of each plume beside its polygon."""
    if measurements.plumes is None:
        return None
    rows = measurements.results.frame.iloc[measurements.plume_rows].reset_index(drop=True)
    described = rows[["site", "chemical"]].astype(str).assign(groundwater_ug_l=rows["value"])
    return measurements.plumes.to_frame("geometry").join(described)
