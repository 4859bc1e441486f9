"""Go through all samples from each tap, and choose the one that stands for each chemical there."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.group_sums import GroupSums
from permeon.calculation.pairing import NO_POSITION
from permeon.chemicals.other_substances import totals
from permeon.lab_reports.rounds import number_series, warn_of_rounds_that_all_count
from permeon.lab_reports.status import ResultStatus
from permeon.screening.register import Register
from permeon.screening.tap_samples import judge_alone
from permeon.verdicts.grades import Action, Verdict
from permeon.verdicts.tap_periods import superseding_day_at_the_tap

_KEY = ["pipe", "substance"]
# The order in which the samples of a chemical are preferred. The last three only break a tie.
_ASCENDING = {
    "is_unanswered": False,
    "is_clean": True,
    "can_clear": False,
    "below": True,
    "value": False,
    "day": False,
    "is_flushed": True,
    "is_in_doubt": True,
    "is_stagnation_assumed": True,
}


def list_tap_samples(assessment: Assessment, register: Register, links: pd.DataFrame) -> pd.DataFrame:
    """Judge every sample from a tap on its own, as `assess` does.

    Parameters
    ----------
    assessment, register
        The lab results and the pipes.
    links
        The `result` and the `pipe` of each sample, and whether the user gave it as one that `may_clear`.

    Returns
    -------
    DataFrame
        The same rows, with the `substance`, the `value`, the days and the other facts of each. A sample that
        `is_of_former_pipe` was taken before its pipe was replaced, and is not judged.
    """
    results = assessment.results.frame.iloc[links["result"]].reset_index(drop=True)
    samples = links.join(results[["value", "below", "above", "first_day", "last_day"]]).assign(
        substance=results["chemical"].cat.codes.astype(int),
        is_flushed=assessment.is_flushed[links["result"]],
        is_stagnation_assumed=results["stagnation_h"].isna(),
        is_in_doubt=~results["may_supersede"] | np.isinf(results["first_day"]),
        is_of_former_pipe=results["last_day"] < register.replaced_day[links["pipe"]],
    )
    judged = samples[~samples["is_of_former_pipe"]]
    result = judged["result"].to_numpy()
    pipe = judged["pipe"].to_numpy()
    judgement = judge_alone(assessment, result, pipe, group=pipe)
    facts = {
        "has_value": judgement.pairs.has_tap_sample,
        "exceeds": judgement.verdict == Verdict.EXCEEDS,
        "exceeds_alone": (judgement.verdict == Verdict.EXCEEDS) & ~(judgement.norm_ratio <= 1),
        "is_clean": judgement.action == Action.NONE,
        "is_current": np.isinf(superseding_day_at_the_tap(assessment, result, pipe)),
    }
    return samples.join(pd.DataFrame(facts, judged.index).reindex(samples.index, fill_value=False))


def describe_tap_samples(assessment: Assessment, samples: pd.DataFrame) -> pd.DataFrame:
    """Make a table of all samples for a report, by pipe, date and chemical.

    Parameters
    ----------
    assessment
        The lab results and the pipes.
    samples
        What `list_tap_samples` gave.

    Returns
    -------
    DataFrame
        The `pipe` with its `number`, the `date` and the `chemical` as texts, the `value` with `below` and `above`, the
        facts of `list_tap_samples`, and why a result is `left_out`.
    """
    results = assessment.results.frame.iloc[samples["result"]].set_axis(samples.index)
    described = samples.assign(
        number=samples["pipe"],
        pipe=assessment.network.pipes["pipe"].to_numpy(object)[samples["pipe"]],
        **{name: results[name].astype(str) for name in ("date", "chemical")},
        left_out=results["left_out"].astype(str).mask(results["status"] == ResultStatus.TAP_SAMPLE, ""),
    )
    return described.sort_values(["pipe", "first_day", "chemical", "value"], ignore_index=True)


def choose_tap_samples(assessment: Assessment, samples: pd.DataFrame, rounds: str) -> pd.DataFrame:
    """Choose one sample for each chemical at each pipe.

    Parameters
    ----------
    assessment
        The lab results and the criteria.
    samples
        What `list_tap_samples` gave.
    rounds
        Whether the `newest` round counts, or the `highest`. In that case no later sample answers an exceedance.

    Returns
    -------
    DataFrame
        Rows of `samples`, with the `day`, `is_unanswered` and `repeat_day` of `TapHistory`. One that `stands_in` may
        take the place of a calculation: an exceedance that stands, or else the highest current sample that can clear,
        or else any current one. A total that its members stand in for has no `result`. The other rows are the current
        samples that only count on their own.
    """
    samples = samples[~samples["is_of_former_pipe"]]
    samples = samples.assign(can_clear=samples.eval("may_clear & has_value & ~is_flushed & ~is_in_doubt"))
    if rounds == "newest":
        current = samples[samples["is_current"]]
        warn_of_rounds_that_all_count(assessment.results, current["result"].to_numpy(), current["pipe"].to_numpy())
        samples = samples.join(_answer_exceedances(assessment, samples))
    else:
        samples = samples.assign(is_current=True, is_unanswered=samples["exceeds"], repeat_day=np.nan)
    repeat_day = samples.groupby(_KEY)["repeat_day"].transform("max")
    samples = samples.assign(repeat_day=repeat_day, day=samples["first_day"])
    samples = samples[samples.eval("is_unanswered | (is_current & ~exceeds)")]

    # The highest sample of a round gives the value, and the last one shows how late the round was.
    last_day = samples["day"].where(samples["can_clear"]).groupby([samples[name] for name in _KEY]).transform("max")
    samples = samples.assign(day=last_day.where(samples["can_clear"], samples["day"]))
    # What was found in running water counts on its own, unless a sample after stagnation is as late.
    is_found_flushed = samples.eval("is_flushed & has_value & ~below & ~is_unanswered")
    stands_in = samples.eval("is_unanswered | (may_clear & has_value & ~above)") & ~is_found_flushed
    samples = samples.assign(stands_in=stands_in)[~(is_found_flushed & (last_day >= samples["last_day"]))]
    chosen = samples[samples["stands_in"]].sort_values(list(_ASCENDING), ascending=list(_ASCENDING.values()))
    chosen = chosen.drop_duplicates(_KEY)
    return pd.concat(
        [chosen, *_totals_by_members(assessment, chosen), samples[~samples["stands_in"]]], ignore_index=True
    )


def _answer_exceedances(assessment: Assessment, samples: pd.DataFrame) -> pd.DataFrame:
    """Mark the exceedances that no clean sample follows, and give the `repeat_day` of those that only one does."""
    series = number_series(assessment.results, samples["result"].to_numpy(), samples["pipe"].to_numpy())

    def of_series(values: pd.Series, where: pd.Series, statistic: str) -> pd.Series:
        return values.where(where).groupby(series).transform(statistic)

    exceeded_day = of_series(samples["last_day"].fillna(np.inf), samples["exceeds"], "max")
    allows_it = samples["below"] & (samples["value"] > of_series(samples["value"], samples["exceeds"], "min"))
    answers = samples["can_clear"] & samples["is_clean"] & (samples["first_day"] > exceeded_day) & ~allows_it
    repeat_day = of_series(samples["last_day"], answers, "min") + assessment.criteria.rules.repeat_tap_days
    is_repeated = of_series(samples["first_day"], answers, "max") >= repeat_day
    return pd.DataFrame(
        {"is_unanswered": samples["exceeds"] & repeat_day.isna(), "repeat_day": repeat_day.mask(is_repeated)}
    )


def _totals_by_members(assessment: Assessment, chosen: pd.DataFrame) -> list[pd.DataFrame]:
    """Make a sample of each total, such as the xylenes, for the taps at which all its members were measured instead."""
    names = assessment.substances.names
    derived = []
    for total in filter(names.__contains__, totals()):
        substance = names.get_loc(total)
        members = chosen[names[chosen["substance"]].isin(totals()[total])]
        members = members[~members["pipe"].isin(chosen["pipe"][chosen["substance"] == substance])]
        measured = pd.Series(names[members["substance"]].map(_single_chemicals_in), members["pipe"]).explode()
        is_complete = measured.groupby(level=0).nunique() == len(_single_chemicals_in(total))
        members = members[members["pipe"].isin(is_complete.index[is_complete])]
        if members.empty:
            continue
        by_pipe = members.groupby("pipe")
        sums = GroupSums(members["pipe"].to_numpy(), members["substance"].to_numpy(), names)
        # The sum counts each non-detect at its limit, so it is an upper bound.
        sample = by_pipe[["is_flushed", "is_stagnation_assumed", "is_in_doubt"]].any()
        sample["day"] = by_pipe["day"].min().where(by_pipe["day"].count() == by_pipe.size())
        sample["value"] = sums.by_group(members["value"].to_numpy())
        fixed = {"result": NO_POSITION, "below": True, "is_unanswered": False, "stands_in": True}
        derived.append(sample.reset_index().assign(substance=substance, **fixed))
    return derived


def _single_chemicals_in(name: str) -> list[str]:
    """List the members of a total that are no totals themselves. Any other name is its own only member."""
    return [member for member in totals().get(name, (name,)) if member not in totals()]
