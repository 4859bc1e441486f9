"""The screening of every pipe in a register, from the wells, plumes and tap samples around it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from permeon import schemas
from permeon.calculation.assessment import Assessment
from permeon.calculation.clearance import Criteria
from permeon.calculation.concentrations import calculate_ground_concentrations
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairing import NO_POSITION
from permeon.flags import WHY_NOT_CLEARED
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.row_flags import RowFlags
from permeon.screening.coverage import measure_coverage
from permeon.screening.decisions import decide_for_every_pipe, judge_exposed_pipes, keep_most_urgent
from permeon.screening.exposure import ExposedPipes, expose_pipes
from permeon.screening.field_data import as_field_data, list_observations
from permeon.screening.ground_results import GroundResults, find_ground_results
from permeon.screening.measurements import AreaMeasurements
from permeon.screening.nearby_sources import find_nearby_sources
from permeon.screening.open_results import list_open_results
from permeon.screening.overrulings import LaterResults, WeighedOverruling
from permeon.screening.ranked_results import RankedResults, pairs_without_pipes
from permeon.screening.reach import Reach, distance_to_nearest_source_m
from permeon.screening.register import Register
from permeon.screening.table import ScreeningTable, screening_table
from permeon.screening.tap_history import choose_tap_samples, describe_tap_samples, list_tap_samples
from permeon.screening.tap_samples import TapSamples
from permeon.tables.read import Progress
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.needs import needs_of_results
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.overruling import Overruling, apply_overruling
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
        it, which may be `above_limit`. That is 0 if none was detected. It is NaN if none was analysed, or if only its
        `unreadable_results` may hold one.
    plumes
        The `site`, `chemical`, `groundwater_ug_l` and `geometry` of each plume, or None.
    tap_samples
        Every result from a tap, as `describe_tap_samples` gives it.
    open_results
        The results that ask for an action, as `list_open_results` gives them, if that was asked.
    overrulings
        What has become of each overruling, by the number of its pipe.
    register, assessment, ground
        The pipes, the model with the lab results, and those from the ground that count.
    radius_m, rounds
        The options that were chosen. Without a map there is no radius.
    """

    by_pipe: ScreeningTable
    own_columns: list[str]
    by_chemical: ScreeningTable | None
    field_data: pd.DataFrame | None
    wells: pd.DataFrame
    plumes: Any
    tap_samples: pd.DataFrame
    open_results: pd.DataFrame | None
    overrulings: dict[int, WeighedOverruling]
    register: Register
    assessment: Assessment
    ground: GroundResults
    radius_m: float | None
    rounds: str

    @property
    def model(self) -> PermeationModel:
        """The model with its set, its law and its settings."""
        return self.assessment.model

    @property
    def criteria(self) -> Criteria:
        """The day of the screening, and the rules of clearance."""
        return self.assessment.criteria

    @property
    def decisions(self) -> pd.DataFrame:
        """The table with a row per pipe."""
        return self.by_pipe.frame


def screen_area(
    model: PermeationModel,
    register: Register,
    measurements: AreaMeasurements,
    criteria: Criteria,
    *,
    radius_m: float,
    rounds: str,
    overrulings: Sequence[Overruling] = (),
    with_rows_by_chemical: bool = False,
    with_field_data: bool = False,
    with_open_results: bool = False,
    progress: Progress | None = None,
) -> Screening:
    """Screen every pipe of a register, for inputs that have been read.

    Parameters
    ----------
    model, register, measurements
        The model, the pipes, and all that was measured around them.
    criteria
        The evidence that it takes to clear a pipe.
    radius_m, rounds, progress
        As for `permeon.screen`.
    overrulings
        The decisions that take the place of a calculated action, at most one for each pipe of the register.
    with_rows_by_chemical, with_field_data, with_open_results
        Whether to keep those tables. The first is large for a town.

    Returns
    -------
    Screening
        The decisions, without the column `reason`, which depends on the language.
    """
    assessment = Assessment(model, register.network, measurements.results, is_screening=True, criteria=criteria)
    ground = find_ground_results(assessment, register, measurements, rounds)
    reach = Reach(register, ground.wells, measurements.plumes, radius_m)
    all_tap_samples = list_tap_samples(assessment, register, measurements.drinking_water)
    taps = TapSamples(
        assessment, ground, choose_tap_samples(assessment, all_tap_samples, rounds), register.replaced_day
    )
    ranked = RankedResults(assessment, ground, ground.result, ground.source)

    most_urgent = []
    by_chemical = []
    observations = []
    pipe_count = len(register.network.pipes)
    passes = np.zeros(pipe_count, bool)
    open_blocks = []
    for exposed in _blocks_of_pipes(assessment, ranked, reach.parts, taps):
        outcomes = judge_exposed_pipes(assessment, exposed)
        most_urgent.append(keep_most_urgent(assessment, outcomes))
        passes[most_urgent[-1]["pipe"]] = most_urgent[-1]["action"] == Action.NONE
        if with_rows_by_chemical:
            by_chemical.append(outcomes)
        if with_field_data:
            observations.append(list_observations(assessment, exposed))
        if with_open_results:
            open_blocks.append(list_open_results(assessment, exposed, outcomes, taps, ranked))
        if progress:
            progress("Screening", int(outcomes["pipe"].max()) + 1, pipe_count)

    coverage = measure_coverage(assessment, register, ground, reach.parts)
    may_be_cleared = passes & ~assessment.is_tight & (coverage.longest_site != "")
    nearby_source = find_nearby_sources(assessment, ground, ranked, reach, taps, may_be_cleared)
    decisions, needs = decide_for_every_pipe(assessment, register, most_urgent, coverage, nearby_source)
    if progress:
        progress("Screening", pipe_count, pipe_count)

    without_result = np.flatnonzero(decisions["result"] == NO_POSITION)
    nearest_well_m = np.full(pipe_count, np.nan)
    nearest_well_m[without_result] = distance_to_nearest_source_m(
        register, without_result, ground.wells, measurements.plumes
    )
    rows_by_chemical = None
    if with_rows_by_chemical:  # These rows keep their calculated actions.
        rows_by_chemical = _table_by_chemical(assessment, register, by_chemical, decisions, needs)
    later_results = LaterResults(assessment, measurements, ground, reach)
    weighed = {each.pipe: later_results.weigh(each, Action(decisions["action"][each.pipe])) for each in overrulings}
    for each in overrulings:
        apply_overruling(decisions, needs, each.pipe, each.action, weighed[each.pipe].status)
    own_fields = _own_fields(register)
    return Screening(
        by_pipe=_table_by_pipe(assessment, register, decisions, needs, nearest_well_m, own_fields),
        own_columns=list(own_fields.columns),
        by_chemical=rows_by_chemical,
        field_data=as_field_data(assessment, observations) if with_field_data else None,
        wells=_describe_wells(assessment, ground),
        plumes=_describe_plumes(measurements),
        tap_samples=describe_tap_samples(assessment, all_tap_samples),
        open_results=pd.concat(open_blocks, ignore_index=True) if open_blocks else None,
        overrulings=weighed,
        register=register,
        assessment=assessment,
        ground=ground,
        radius_m=None if register.lines is None else radius_m,
        rounds=rounds,
    )


def _blocks_of_pipes(
    assessment: Assessment, ranked: RankedResults, parts: pd.DataFrame, taps: TapSamples
) -> Iterator[ExposedPipes]:
    """Go through the pipes that the ground results reach, and then those that have only tap samples."""
    is_reached = np.zeros(len(assessment.network.pipes), bool)
    for exposed in expose_pipes(assessment, ranked, parts):
        is_reached[exposed.pairs.pipe] = True
        yield taps.add_to(exposed, ranked)
    if remaining := taps.alone(~is_reached):
        yield remaining


def _own_fields(register: Register) -> pd.DataFrame:
    """Return the fields of the register, with ` (own)` after each name that the result has too."""
    names = map(str, register.attributes.columns)
    labels = [f"{name} (own)" if schemas.SCREEN_BY_PIPE.find(name.casefold()) else name for name in names]
    return register.attributes.set_axis(labels, axis=1)


def _table_by_pipe(
    assessment: Assessment,
    register: Register,
    decisions: Outcomes,
    needs: RowFlags,
    nearest_well_m: Array,
    own_fields: pd.DataFrame,
) -> ScreeningTable:
    """Make the table of decisions. Among the pipes without data, those nearest to a well come first."""
    network = assessment.network
    order = most_urgent_first(decisions, tie_break=np.nan_to_num(nearest_well_m).round(3))
    table = screening_table(assessment, register, decisions.take(order), needs.take(order))
    has_usable_line = np.isin(order, register.usable_features["number"])
    frame = table.frame.set_axis(order).assign(
        other_chemicals=decisions["other_chemicals"][order],
        nearest_well_m=nearest_well_m[order],
        pipe_length_m=np.where(has_usable_line, network.lengths_m[order], np.nan),
        pipe_materials=np.where(has_usable_line, network.material_labels(assessment.model.inputs.materials)[order], ""),
    )
    return replace(table, frame=frame.join(own_fields))


def _table_by_chemical(
    assessment: Assessment, register: Register, blocks: list[Outcomes], decisions: Outcomes, pipe_needs: RowFlags
) -> ScreeningTable:
    """Make the table with a row for each chemical at each pipe.

    A pipe that no result decides has a row of its own. If any other lacks evidence, none of its rows is cleared.
    """
    of_pipes = decisions.take(decisions["result"] == NO_POSITION)
    of_pipes.columns = {name: of_pipes[name] for name in (blocks[0] if blocks else of_pipes).columns}
    outcomes = Outcomes.collect([*blocks, of_pipes], sum(map(len, blocks)) + len(of_pipes))
    pipe = outcomes["pipe"]
    is_withheld = decisions["is_withheld"][pipe] & (outcomes["verdict"] == Verdict.BELOW_NORM)
    for name in ("verdict", "action"):
        outcomes[name][is_withheld] = decisions[name][pipe[is_withheld]]
    outcomes.flags.add_all(decisions.flags.only(WHY_NOT_CLEARED).take(pipe[is_withheld]), is_withheld)
    outcomes.columns["takes_needs_of_pipe"] = is_withheld | (outcomes["result"] == NO_POSITION)
    outcomes.reorder(most_urgent_first(outcomes))

    needs = needs_of_results(assessment, outcomes)
    needs.clear(outcomes["takes_needs_of_pipe"])
    of_pipe = pipe_needs.take(outcomes["pipe"])
    of_pipe.clear(~outcomes["takes_needs_of_pipe"])
    return screening_table(assessment, register, outcomes, needs.followed_by(of_pipe))


def _describe_wells(assessment: Assessment, ground: GroundResults) -> pd.DataFrame:
    """Find for the map the organic chemical that is highest in each well, in groundwater or in pore water."""
    pairs = pairs_without_pipes(assessment, ground.result)
    pore_water_ug_l = calculate_ground_concentrations(assessment.model, pairs).pore_water_ug_l
    names = np.asarray(assessment.substances.names, object)[pairs.substance]
    table = pd.DataFrame(
        {
            "well": ground.source,
            "chemical": np.where(pairs.is_non_detect, "", names),
            "highest_ug_l": np.where(pairs.is_non_detect, 0, pore_water_ug_l),
            "above_limit": pairs.is_lower_bound,
        }
    )
    organic = table[pairs.is_ground_result & assessment.substances.may_be_organic[pairs.substance]]
    highest = organic.sort_values("highest_ug_l", ascending=False).drop_duplicates("well").set_index("well")
    wells = ground.wells[["site", "x", "y"]].join(highest)
    unreadable = (
        table["well"][pairs.status == ResultStatus.UNREADABLE].value_counts().reindex(wells.index, fill_value=0)
    )
    may_hide_a_detection = (wells["highest_ug_l"] == 0) & (unreadable > 0)
    return wells.assign(
        highest_ug_l=wells["highest_ug_l"].mask(may_hide_a_detection),
        above_limit=wells["above_limit"].eq(True),
        unreadable_results=unreadable,
    )


def _describe_plumes(measurements: AreaMeasurements) -> Any:
    """Put the name, the chemical and the concentration of each plume beside its polygon."""
    if measurements.plumes is None:
        return None
    rows = measurements.results.frame.iloc[measurements.plume_rows].reset_index(drop=True)
    described = rows[["site", "chemical"]].astype(str).assign(groundwater_ug_l=rows["value"])
    return measurements.plumes.to_frame("geometry").join(described)
