"""The verdict and the action for each result at each pipe, seen with the other results of its sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from permeon import flags
from permeon.calculation import oil
from permeon.calculation.coefficient_table import Model
from permeon.calculation.concentrations import Tap, at_the_tap
from permeon.calculation.group_sums import Tally
from permeon.calculation.pairing import NONE
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.settings import AT_THE_NORM
from permeon.chemicals.catalogue import UNKNOWN
from permeon.chemicals.other_substances import other_substance, totals
from permeon.lab_reports.results import LabResults
from permeon.lab_reports.status import ResultStatus
from permeon.lab_reports.whole_samples import LAB_ROUNDING
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork
from permeon.verdicts.grades import (
    BELOW_NORM,
    EXCEEDS,
    FAILS,
    INCONCLUSIVE,
    INVESTIGATE,
    NO_ACTION,
    NOT_ASSESSED,
    REPLACE,
    SAMPLE_THE_TAP,
)

_ACTION_OF_VERDICT = np.array([REPLACE, SAMPLE_THE_TAP, INVESTIGATE, INVESTIGATE, NO_ACTION], np.int8)


@dataclass
class Judged:
    """An element for each encounter.

    Parameters
    ----------
    rows, tap
        The encounters, and what reaches the tap.
    norm_ug_l, norm_ratio
        Of the chemical alone.
    verdict, action
        Positions in `VERDICTS` and `ACTIONS`.
    flags
        All that there is to say.
    sum, sum_ratio
        The worst sum that it belongs to, as a position in `Judge.sums` or -1, and that sum over its norm.
    oil_load
        For oil, that of its sample over the intervention value.
    """

    rows: SamplePipePairs
    tap: Tap
    norm_ug_l: Array
    norm_ratio: Array
    verdict: Array
    action: Array
    flags: Array
    sum: Array
    sum_ratio: Array
    oil_load: Array

    def worsen(self, at: Array, verdict: int, flag: int) -> None:
        self.verdict[at] = np.minimum(self.verdict[at], verdict)
        self.flags[at] |= flag


class Judge:
    """Judges blocks of results. A block must hold whole samples.

    Parameters
    ----------
    model, network, results
        The set with its settings, the pipes, and the lab's results.
    with_chance
        Whether a result with a chance of exceeding above 10% is inconclusive, as for a pipe that is yet to be laid.
    """

    def __init__(self, model: Model, network: PipeNetwork, results: LabResults, *, with_chance: bool = False) -> None:
        self.model, self.network, self.results, self._with_chance = model, network, results, with_chance
        self.names = names = results.frame["chemical"].cat.categories
        # Each array by name has one more element, for a pipe without samples.
        kinds = ["chemical" if model.catalogue.find(name) != UNKNOWN else other_substance(name)[1] for name in names]
        self._is_organic = np.array([*(kind in ("", "chemical", "mixture") for kind in kinds), True])
        self._is_unknown = np.array([*(kind in ("", "mixture") for kind in kinds), False])
        self._oil_class = np.array([*map(oil.oil_class, names), oil.NO_OIL], np.int8)
        self._mixtures = [place for place, name in enumerate(names) if kinds[place] == "mixture" and name in totals()]
        self.sums = [] if model.settings.norm_ug_l else model.law.sums_at_the_tap()
        self._in_sums = [np.append(names.isin(rule.members), False) for rule in self.sums]
        self._oil_factor = oil.clearing_factor(model, network) if self._oil_class.any() else np.empty(0)

    def judge(self, sample: Array, pipe: Array, rows: SamplePipePairs | None = None) -> Judged:
        """For these positions of results and of pipes, either of which may be NONE.

        `rows` are their encounters, if those have stretches or measurements at the tap.
        """
        judged = self._each_alone(SamplePipePairs.of(self.results, sample, pipe) if rows is None else rows)
        judged.flags |= flags.where(pipe == NONE, flags.NO_PIPE) | flags.where(sample == NONE, flags.NO_SAMPLES)
        self._add_up_solvents(judged)
        for place, is_member in enumerate(self._in_sums):
            if is_member.any():
                self._add_up(judged, place, is_member)
        for substance in self._mixtures:
            self._judge_mixture(judged, substance)
        judged.action = _ACTION_OF_VERDICT[judged.verdict]
        if judged.rows.measured_ug_l is not None:
            self._act_on_measurements(judged)
        if self._oil_class.any():
            self._screen_oil(judged)
        self._settle_the_rest(judged, sample)
        return judged

    def _each_alone(self, rows: SamplePipePairs) -> Judged:
        model = self.model
        tap = at_the_tap(model, self.network, rows, with_chance=self._with_chance)
        known = (rows.chemical != UNKNOWN) & ~model.is_oil[rows.chemical]
        norm = np.where(known, model.norm_ug_l[rows.chemical], np.nan)
        ratio, sure = model.judged(tap.mean, tap.peak) / norm, model.judged(tap.sure_mean, tap.sure_peak) / norm
        may_exceed = (tap.possible / norm > AT_THE_NORM) | (tap.softening >= 1)
        verdict = np.full(len(rows), NOT_ASSESSED, np.int8)
        verdict[ratio <= AT_THE_NORM] = BELOW_NORM
        verdict[may_exceed | (rows.above & (verdict == BELOW_NORM))] = INCONCLUSIVE
        verdict[sure > AT_THE_NORM] = EXCEEDS
        verdict[tap.sure_softening >= 1] = FAILS
        bits = (
            tap.flags
            | flags.where(rows.below & rows.counts, flags.NON_DETECT)
            | flags.where(rows.above, flags.LOWER_BOUND)
        )
        bits |= flags.where(known & np.isnan(norm), flags.NO_NORM) | flags.where(tap.softening >= 1, flags.PVC_SOFTENS)
        none, nothing = np.full(len(rows), NONE, np.int16), np.full(len(rows), np.nan)
        return Judged(rows, tap, norm, ratio, verdict, verdict, bits, none, nothing, nothing.copy())

    def _tally(self, rows: SamplePipePairs, at: Array) -> Tally:
        return Tally(rows.group[at], rows.substance[at], self.names)

    def _add_up_solvents(self, judged: Judged) -> None:
        tap = judged.tap
        if not len(at := np.flatnonzero(tap.softening > 0)):
            return
        tally, together = self._tally(judged.rows, at), flags.PVC_SOFTENS | flags.SOLVENTS_TOGETHER
        sure, possible = tap.sure_softening[at], tap.softening[at]
        fails = tally(sure) >= 1
        judged.worsen(at[fails & (sure > 0) & (sure < 1)], FAILS, together)
        judged.worsen(at[~fails & (tally(possible) >= 1) & (sure < possible) & (possible < 1)], INCONCLUSIVE, together)

    def _add_up(self, judged: Judged, place: int, is_member: Array) -> None:
        rule, rows, tap = self.sums[place], judged.rows, judged.tap
        if not len(at := np.flatnonzero(is_member[rows.substance] & ~np.isnan(tap.peak))):
            return
        tally = self._tally(rows, at)

        def over_the_norm(values: Array) -> Array:
            return tally(np.where(values[at] > rule.counts_above_ug_l, values[at], 0)) / rule.value

        ratio = self.model.judged(over_the_norm(tap.mean), over_the_norm(tap.peak))
        worse = ~(judged.sum_ratio[at] >= ratio)
        judged.sum[at[worse]], judged.sum_ratio[at[worse]] = place, ratio[worse]
        # A lone member has its own norm, which only the user can have made laxer than the sum's.
        may_exceed = (over_the_norm(tap.possible) > AT_THE_NORM) & (tally(np.ones(len(at))) > 1)
        if may_exceed.any():
            exceeds = self.model.judged(over_the_norm(tap.sure_mean), over_the_norm(tap.sure_peak)) > AT_THE_NORM
            sure, possible = self.model.judged(tap.sure_mean[at], tap.sure_peak[at]), tap.possible[at]
            judged.worsen(at[may_exceed & exceeds & (sure > rule.counts_above_ug_l)], EXCEEDS, flags.SUM_EXCEEDS)
            unsure = (possible > sure) & (possible > rule.counts_above_ug_l)
            judged.worsen(at[may_exceed & ~exceeds & unsure], INCONCLUSIVE, flags.SUM_MAY_EXCEED)

    def _act_on_measurements(self, judged: Judged) -> None:
        """What was found at the tap needs no further sample: alone, or in a sum of what was found."""
        found = np.where(judged.flags & flags.MEASURED, judged.tap.sure_peak, 0)
        exceeds = found > AT_THE_NORM * judged.norm_ug_l
        for rule, is_member in zip(self.sums, self._in_sums, strict=True):
            if len(at := np.flatnonzero(is_member[judged.rows.substance] & (found > rule.counts_above_ug_l))):
                exceeds[at] |= self._tally(judged.rows, at)(found[at]) > AT_THE_NORM * rule.value
        judged.action[exceeds & (judged.verdict == EXCEEDS)] = REPLACE

    def _members(self, substance: int) -> Array:
        catalogue, members = self.model.catalogue.frame, totals()[self.names[substance]]
        return (catalogue["name"].isin(members) | catalogue["family"].isin(members)).to_numpy()

    def _listed_members(self, rows: SamplePipePairs, substance: int) -> Array:
        return np.flatnonzero(np.append(self._members(substance), False)[rows.chemical] & rows.counts)

    def unaccounted(self, rows: SamplePipePairs) -> Array:
        """Which rows are a reported sum that is more than the members in its group."""
        found = np.zeros(len(rows), bool)
        for substance in self._mixtures:
            if len(at := np.flatnonzero((rows.substance == substance) & rows.counts)):
                found[at] = ~self._accounted(rows, at, self._listed_members(rows, substance))
        return found

    def _accounted(self, rows: SamplePipePairs, at: Array, listed: Array) -> Array:
        tally, accounted = self._tally(rows, listed), np.zeros(len(at), bool)
        for amounts in (rows.water_ug_l, rows.soil_mg_kg):
            accounted |= amounts[at] <= LAB_ROUNDING * tally.at(rows.group[at], tally.by_group(amounts[listed]), -1)
        return accounted & ~rows.above[at]

    def _judge_mixture(self, judged: Judged, substance: int) -> None:
        """A reported sum goes by its members. If they do not account for it, it could be all of the worst one."""
        rows = judged.rows
        if not len(at := np.flatnonzero((rows.substance == substance) & rows.counts)):
            return
        listed = self._listed_members(rows, substance)
        tally, accounted = self._tally(rows, listed), self._accounted(rows, at, listed)
        worst = np.full(tally.group.max(initial=-1) + 1, BELOW_NORM)
        np.minimum.at(worst, tally.group, judged.verdict[listed])
        judged.verdict[at] = tally.at(rows.group[at], worst, BELOW_NORM)
        judged.flags[at] |= np.where(accounted, flags.BY_MEMBERS, flags.AS_WORST_MEMBER)

        if len(rest := at[~accounted]):
            candidates = np.flatnonzero(self._members(substance))
            each = replace(rows.take(np.repeat(rest, len(candidates))), chemical=np.tile(candidates, len(rest)))
            verdicts = self._each_alone(each).verdict.reshape(len(rest), -1).min(axis=1)
            judged.verdict[rest] = np.minimum(judged.verdict[rest], np.maximum(verdicts, INCONCLUSIVE))

    def _screen_oil(self, judged: Judged) -> None:
        classes = self._oil_class[judged.rows.substance]
        if not len(at := np.flatnonzero((classes != oil.NO_OIL) & judged.rows.counts)):
            return
        rows = judged.rows.take(at)
        found, factor = oil.screen(self.model, rows, classes[at], self.names), self._oil_factor[rows.pipe]
        tight = np.isinf(factor)
        cleared = ((found.of_target <= factor * AT_THE_NORM) & ~rows.above) | tight
        heavy = ~cleared & (found.sure_of_intervention > 1)
        judged.verdict[at] = np.where(cleared, BELOW_NORM, INCONCLUSIVE)
        judged.action[at] = np.select([cleared, heavy], [NO_ACTION, SAMPLE_THE_TAP], INVESTIGATE)
        judged.flags[at] |= flags.where(cleared, flags.OIL_BY_CLASS) | flags.where(tight, flags.NOTHING_PERMEATES)
        judged.flags[at] |= flags.where(~cleared, flags.OIL_ABOVE_TARGET) | flags.where(
            heavy, flags.OIL_ABOVE_INTERVENTION
        )
        judged.oil_load[at] = found.of_intervention

    def _settle_the_rest(self, judged: Judged, sample: Array) -> None:
        """What to do about the rows without a verdict, and what a pipe that softens does not get."""
        rows, tap = judged.rows, judged.tap
        judged.flags |= flags.where(rows.below & (judged.verdict == INCONCLUSIVE), flags.LIMIT_TOO_HIGH)
        if len(soft := np.flatnonzero(judged.flags & flags.PVC_SOFTENS)):
            judged.flags[soft] &= ~flags.NOTHING_PERMEATES
            soft = soft[(judged.verdict[soft] == FAILS) | (tap.softening[soft] >= 1)]
            tap.mean[soft] = tap.peak[soft] = tap.litre[soft] = judged.norm_ratio[soft] = np.nan
        if not len(at := np.flatnonzero(judged.verdict == NOT_ASSESSED)):
            return
        status, substance = rows.status[at], rows.substance[at]
        absent = rows.below[at] & ((status == ResultStatus.USABLE) | self._is_unknown[substance])
        harmless = (
            ~self._is_organic[substance]
            | np.isin(status, (ResultStatus.NOT_APPLICABLE, ResultStatus.TAP_SAMPLE))
            | absent
        )
        judged.action[at[harmless]] = NO_ACTION
        judged.flags[at[~harmless & rows.counts[at]]] |= flags.MEASURE_AT_THE_TAP
        judged.flags[at[~harmless & (status != ResultStatus.USABLE) & (sample[at] != NONE)]] |= flags.MEASURE_AGAIN

        measured = at[(status == ResultStatus.TAP_SAMPLE) & ~rows.below[at] & (rows.pipe[at] != NONE)]
        value = self.results.frame["value"].to_numpy()[sample[measured]]
        tap.peak[measured], tap.litre[measured], judged.norm_ratio[measured] = (
            value,
            value,
            value / judged.norm_ug_l[measured],
        )
        above_the_norm = measured[judged.norm_ratio[measured] > AT_THE_NORM]
        judged.verdict[above_the_norm], judged.action[above_the_norm] = EXCEEDS, REPLACE


def blocks(judge: Judge, sample: Array) -> Iterator[slice]:
    """Parts of the paired results that fit in the processor's cache, and cut no sample in two."""
    size = 1000 if judge.model.method.slow else 1 << 16
    numbers = judge.results.frame["sample_number"].to_numpy()[sample]
    edges = np.append(np.flatnonzero(numbers[1:] != numbers[:-1]) + 1, len(sample))
    start = 0
    while start < len(sample):
        stop = int(edges[np.searchsorted(edges, min(start + size, len(sample)))])
        yield slice(start, stop)
        start = stop
