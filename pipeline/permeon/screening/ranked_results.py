"""The lab results of an area, ranked from low to high, so that each stretch of a pipe can take the highest."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.concentrations import calculate_ground_concentrations
from permeon.calculation.pairs import SamplePipePairs
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.network import expand_ranges
from permeon.screening.ground_results import GroundResults
from permeon.verdicts.result_quality import Quality

NOT_REACHED = -1  # in place of a rank or a value, where no result reaches
_IN_SOIL = 1
_IN_WATER = 2


def pairs_without_pipes(assessment: Assessment, result: Array) -> SamplePipePairs:
    """Look up some lab results before they meet their pipes. Each is paired with the first pipe, which is not used."""
    return SamplePipePairs.of(assessment.results, result, np.zeros(len(result), np.int32))


class RankedResults:
    """The results that count, from the lowest to the highest. A result's rank is its position in these arrays.

    Parameters
    ----------
    assessment
        The model and all lab results.
    ground_results
        What is known of the results from the ground.
    result, source
        The positions of the results to rank, and the number of the well or plume of each.

    Attributes
    ----------
    result, source : Array
        The position in the lab results, and the number of the well or plume.
    is_deep : Array
        Whether it is surely deep.
    category : Array
        The same number for results that compete along a pipe: those of one substance that can be compared.
    substance_of_category : Array
        The substance that the results of each category have in common.
    overruled_from : Array
        For each category, the least `authority` of a result that decides in its place, or infinity. A deep result
        yields to a shallow one, but in groundwater not to one from soil. A non-detect in soil yields to a result in
        groundwater, which is far more sensitive.
    authority : Array
        0 for a result that cannot clear, and otherwise higher in groundwater than in soil.
    is_unaccounted_total : Array
        Whether it is a total that the members in its own sample do not account for.
    groundwater, lean_groundwater, pore_water, lean_pore_water : Array
        As in `GroundConcentrations`, with 0 for NaN. A result in soil that cannot be converted keeps its mg/kg.
    quantities : dict of Array
        The quantities of which each stretch takes the highest. Those that no result has are left out.
    count_by_source : Array
        The number of results of each well or plume.
    """

    def __init__(self, assessment: Assessment, ground_results: GroundResults, result: Array, source: Array) -> None:
        model = assessment.model
        pairs = pairs_without_pipes(assessment, result)
        ground = calculate_ground_concentrations(model, pairs)
        is_calculated = (
            pairs.is_ground_result & model.can_calculate(pairs.chemical) & ~np.isnan(ground.groundwater_ug_l)
        )
        is_in_soil = ~np.isnan(pairs.soil_mg_kg)
        stays_in_soil = is_in_soil & ~is_calculated
        is_unaccounted_total = assessment.substances.find_unaccounted_totals(pairs)

        is_deep = ground_results.is_deep[result]
        overruled_from = np.select(
            [is_deep & is_in_soil, is_deep | (is_in_soil & pairs.is_non_detect)], [_IN_SOIL, _IN_WATER], np.inf
        )

        # What is not calculated cannot be compared between soil and water, nor with a non-detect, so each gets a row.
        # The substances go by the alphabet and the ties by the site, so that the order of the files changes nothing.
        category_keys = [
            _alphabetical_rank(assessment.substances.names)[pairs.substance],
            pairs.status,
            stays_in_soil,
            pairs.is_non_detect & ~is_calculated,
            is_unaccounted_total,
            is_deep,
            overruled_from,
            assessment.results.frame["part_count"].to_numpy()[result],
        ]
        category = pd.Series(result).groupby(category_keys).ngroup().to_numpy()

        def comparable(concentration_ug_l: Array) -> Array:
            return np.nan_to_num(np.where(stays_in_soil, pairs.soil_mg_kg, concentration_ug_l))

        sites = assessment.results.frame["site"].array
        site_rank = _alphabetical_rank(sites.categories)[sites.codes[result]]
        day = np.nan_to_num(assessment.results.frame["first_day"].to_numpy()[result])
        order = np.lexsort((day, -site_rank, ~pairs.is_non_detect, comparable(ground.groundwater_ug_l)))

        self.result = result[order]
        self.source = source[order]
        self.is_deep = is_deep[order]
        self.category = category[order]
        _, first_of_category = np.unique(self.category, return_index=True)
        self.substance_of_category = pairs.substance[order][first_of_category]
        self.overruled_from = overruled_from[order][first_of_category]
        self.authority = np.where(is_in_soil, _IN_SOIL, _IN_WATER)[order] * (
            ground_results.quality[self.result] == Quality.CAN_CLEAR
        )
        self.is_unaccounted_total = is_unaccounted_total[order]
        self.groundwater = comparable(ground.groundwater_ug_l)[order]
        self.lean_groundwater = comparable(ground.lean_groundwater_ug_l)[order]
        self.pore_water = comparable(ground.pore_water_ug_l)[order]
        self.lean_pore_water = comparable(ground.lean_pore_water_ug_l)[order]
        self.quantities = self._list_quantities(assessment, ground_results, pairs.take(order))
        self.count_by_source = np.bincount(source, minlength=1)
        self._ranks_by_source = np.argsort(source[order], kind="stable")

    def ranks_of(self, sources: Array) -> tuple[Array, Array]:
        """Return the ranks of all results of some wells or plumes, and for each its place in `sources`."""
        first = np.cumsum(self.count_by_source) - self.count_by_source
        positions, owners = expand_ranges(first[sources], self.count_by_source[sources])
        return self._ranks_by_source[positions], owners

    def _list_quantities(
        self, assessment: Assessment, ground_results: GroundResults, pairs: SamplePipePairs
    ) -> dict[str, Array]:
        """List what a stretch takes from the results that reach it. No value is negative, unlike `NOT_REACHED`."""
        rank = np.arange(len(pairs))
        is_detected = ground_results.counts_as_detected[pairs.result]
        quantities = {"rank": rank, "detected_rank": np.where(is_detected, rank, NOT_REACHED)}
        if np.isfinite(self.overruled_from).any():
            quantities["authority"] = self.authority
        if pairs.is_lower_bound.any():
            quantities["is_lower_bound"] = pairs.is_lower_bound
        if pairs.is_in_doubt.any():
            quantities["is_in_doubt"] = pairs.is_in_doubt
        if not np.isnan(pairs.temperature_c).all():
            quantities["temperature_k"] = assessment.model.temperature_c(pairs.temperature_c) + ZERO_C_K
        if not np.array_equal(self.groundwater, self.lean_pore_water):  # Some results are from soil.
            quantities["lean_groundwater"] = self.lean_groundwater
            quantities["lean_pore_water"] = self.lean_pore_water
            quantities["detected_pore_water"] = self.pore_water * is_detected
        return quantities


def _alphabetical_rank(names: pd.Index) -> Array:
    """Return the place of each name in the alphabetical order."""
    return np.argsort(np.argsort(np.asarray(names)))
