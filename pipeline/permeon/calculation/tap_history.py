"""What a screening knows of the samples from a tap, beyond their concentration."""

from dataclasses import dataclass, fields

from permeon.physics import Array


@dataclass(frozen=True)
class TapHistory:
    """The history of the chemical of each sample-pipe pair at that pipe's tap. Each array has an element per pair.

    Days are counted as the lab results count them. They are NaN where there is no such day, or it is not known.

    Parameters
    ----------
    day
        When the pair's sample from the tap was taken.
    is_flushed, is_stagnation_assumed
        Whether its water stood too briefly, and whether the report is silent on that.
    is_in_doubt
        Whether it may be a blank, is a bare 0 or has a faulty date.
    is_unanswered
        Whether it is an exceedance that no clean sample has followed.
    repeat_day
        If one clean sample has followed an exceedance, the day from which a second one counts.
    replaced_day
        When the pipe was replaced.
    arrival_day
        When the chemical was first detected in reach of the pipe, at more than a trace of what is there now.
    raising_day
        The day of the newest result in reach that raises the action. It is infinite for a faulty date.
    is_raised_without_date
        Whether such a result has no date.
    """

    day: Array
    is_flushed: Array
    is_stagnation_assumed: Array
    is_in_doubt: Array
    is_unanswered: Array
    repeat_day: Array
    replaced_day: Array
    arrival_day: Array
    raising_day: Array
    is_raised_without_date: Array

    def take(self, rows: Array) -> "TapHistory":
        """Return the history of some of the pairs."""
        return TapHistory(*(getattr(self, field.name)[rows] for field in fields(self)))
