"""The reason for the decision on each pipe of a screening, in one sentence."""

import math
from typing import Any

from permeon import flags
from permeon.report.wording import Wording, capitalise
from permeon.row_flags import Combination, join_flags
from permeon.screening.table import ScreeningTable


def give_reasons(decisions: ScreeningTable, words: Wording, radius_m: float | None) -> list[str]:
    """Put the calculated decision on each pipe into words, also where that is overruled.

    Parameters
    ----------
    decisions
        A row per pipe.
    words
        The language.
    radius_m
        How far a well reaches, or None for a register without a map.

    Returns
    -------
    list of str
        A sentence for each row. The flags that explain its verdict follow between brackets.
    """
    frame = decisions.frame
    calculated = frame.assign(action=frame.get("calculated_action", frame["action"]))
    return [
        _reason(row, decisions.flags.of_row(position), words, radius_m)
        for position, row in enumerate(calculated.itertuples(index=False))
    ]


def _reason(row: Any, row_flags: Combination, words: Wording, radius_m: float | None) -> str:
    """Write the sentence for one pipe."""
    explaining = [flag for flag in row_flags if flag.explains_verdict]
    if row.chemical:
        text = _describe_result(row, row_flags, words)
        if row.verdict == "not assessed":
            explaining = [*row_flags[:1], *explaining]  # The first flag says why its cell or its name cannot be used.
    else:
        text = _describe_lack_of_data(row, row_flags, words, radius_m)
    if explaining:
        text += f" ({join_flags(dict.fromkeys(explaining), words.flag).rstrip('.')})"
    return f"{capitalise(text)}."


def _describe_lack_of_data(row: Any, row_flags: Combination, words: Wording, radius_m: float | None) -> str:
    """Say why no result decides for a pipe."""
    if any(flag.code == flags.REGISTER_FAULT for flag in row_flags):
        return words("A part of it cannot be used")
    if flags.NOTHING_PERMEATES in row_flags:
        return words("It is tight, joints included")
    if flags.NO_DATA not in row_flags:
        return words("No organic chemical was measured within reach")
    if radius_m is None:
        return words("Its site has no samples")
    text = words("No well lies within {radius} m", radius=words.number(radius_m))
    if math.isfinite(row.nearest_well_m):
        text += words("; the nearest data are {distance} m away", distance=words.number(row.nearest_well_m))
    return text


def _describe_result(row: Any, row_flags: Combination, words: Wording) -> str:
    """Say what the deciding result is, and what it means for the tap."""
    if row.verdict == "pipe fails":
        return words("{found} softens the PVC", found=_describe_finding(row, row_flags, words))
    if flags.MEASURED in row_flags:
        return _describe_measurement(row, row_flags, words) + _describe_sum(row, words)
    if not {flags.PVC_NEAR_SOFTENING, flags.RINGS_MAY_SWELL}.isdisjoint(row_flags) and not row.norm_ratio > 1:
        return words("{found} needs a closer look", found=_describe_finding(row, row_flags, words))
    if row.verdict == "inconclusive" and row.below_limit and row.norm_ratio < 0.5 and _only_lacks_evidence(row_flags):
        return words("Nothing that was measured comes near the norm, but that does not clear the pipe")
    if row.verdict == "below norm" and row.below_limit and row.norm_ratio < 0.5:
        return words(
            "Nothing comes near the norm; the closest is {chemical}, which was not detected in {site}",
            chemical=words.chemical(row.chemical),
            site=row.site,
        )
    if row.verdict == "below norm" and flags.NOTHING_PERMEATES in row_flags and row.value:
        return words("{found} cannot pass this material", found=_describe_finding(row, row_flags, words))
    if not math.isnan(row.norm_ratio):
        return _describe_calculation(row, row_flags, words) + _describe_sum(row, words)
    if row.action == "none":
        return words("{found} needs no action", found=_describe_finding(row, row_flags, words))
    return words("{found} needs a closer look", found=_describe_finding(row, row_flags, words))


def _only_lacks_evidence(row_flags: Combination) -> bool:
    """Check whether all that explains a verdict is about the pipe as a whole, and not about its deciding result."""
    return all(flag in flags.WHY_NOT_CLEARED for flag in row_flags if flag.explains_verdict)


def _describe_measurement(row: Any, row_flags: Combination, words: Wording) -> str:
    """Hold a sample from the tap against the norm."""
    sign = "<" if flags.NON_DETECT in row_flags else ""
    chemical = words.chemical(row.chemical)
    peak = sign + words.number(row.peak_ug_l, _digits(row))
    if math.isnan(row.norm_ug_l):
        return words("{chemical} was measured at the tap: {peak} µg/L", chemical=chemical, peak=peak)
    return words(
        "{chemical} was measured at the tap: {peak} µg/L, against a norm of {norm} µg/L",
        chemical=chemical,
        peak=peak,
        norm=words.number(row.norm_ug_l),
    )


def _describe_calculation(row: Any, row_flags: Combination, words: Wording) -> str:
    """Hold the concentration behind `norm_ratio` against the norm: the peak, or the daily mean if that governs."""
    shared = {"found": _describe_finding(row, row_flags, words), "norm": words.number(row.norm_ug_l)}
    if flags.LOWER_BOUND in row_flags:
        least = words.number(row.norm_ratio * row.norm_ug_l, _digits(row))
        text = words(
            "{found} gives more than {least} µg/L at the tap, against a norm of {norm} µg/L", least=least, **shared
        )
    elif math.isclose(row.norm_ratio * row.norm_ug_l, row.peak_ug_l):
        peak = words.number(row.peak_ug_l, _digits(row))
        text = words("{found} gives up to {peak} µg/L at the tap, against a norm of {norm} µg/L", peak=peak, **shared)
    else:
        mean = words.number(row.mean_ug_l, _digits(row))
        text = words(
            "{found} gives a daily mean of {mean} µg/L at the tap, against a norm of {norm} µg/L", mean=mean, **shared
        )
    if flags.WORST_LITRE_MAY_EXCEED in row_flags:
        text += words("; the worst litre alone has {peak} µg/L", peak=words.number(row.peak_litre_ug_l))
    return text


def _describe_sum(row: Any, words: Wording) -> str:
    """Mention the legal sum, if that exceeds by more than the chemical itself."""
    if row.sum_ratio > max(1, row.norm_ratio):
        return words("; its legal sum is {ratio} times the norm", ratio=words.number(row.sum_ratio))
    return ""


def _describe_finding(row: Any, row_flags: Combination, words: Wording) -> str:
    """Say what the lab found where, as in "benzene at 500 µg/L in PB1 (2024-03-01), along 12 m,"."""
    amount = "?"
    if row.unit and row.value >= 0:
        sign = ">" if flags.LOWER_BOUND in row_flags else ""
        if row.below_limit:
            sign = "<"
        unit = words("µg/L") if row.unit == "ug/l" else row.unit
        amount = f"{sign}{words.number(row.value)} {unit}"
    details = [row.date] if row.date else []
    if row.filter:
        details.append(words("filter {filter}", filter=row.filter))
    return words(
        "{chemical} at {amount} in {site}, along {length} m,",
        chemical=words.chemical(row.chemical),
        amount=amount,
        site=f"{row.site} ({', '.join(details)})" if details else row.site,
        length=words.number(row.exposed_length_m),
    )


def _digits(row: Any) -> int:
    """Choose enough digits that rounding cannot put a result on the other side of its norm."""
    return 5 if abs(row.norm_ratio - 1) < 0.01 else 3
