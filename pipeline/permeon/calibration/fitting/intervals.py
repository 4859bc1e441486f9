"""The half-width of each line's 90% prediction interval, and the text that says where it comes from."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from permeon.calibration.evaluation.holdout import FEWEST_STUDIES, half_widths, held_out_errors
from permeon.calibration.forms.estimator import Form
from permeon.coefficients.terms import Entry

FROM_HELD_OUT_STUDIES = "held-out studies"
# These are the half-widths that held-out studies gave set 1, by quantity and group.
_HALF_WIDTHS_OF_SET_1 = {
    "kpw": {1: 0.47, 2: 0.42, 3: 2.4},
    "dp": {1: 0.73, 2: 1.7, 3: 1.7},
    "ek": {1: 31.7},
    "ed": {1: 22.3},
}


def half_width_of_set_1(quantity: str, group: int) -> float:
    """Return the half-width that set 1 has for a group, or its widest one for a group that it does not have."""
    by_group = _HALF_WIDTHS_OF_SET_1.get(quantity, _HALF_WIDTHS_OF_SET_1["kpw"])
    return by_group.get(group, max(by_group.values()))


def count_studies(points: pd.DataFrame) -> int:
    """Count the independent studies among some points."""
    return int(points["study_group"].nunique())


def describe_too_few(studies: int) -> str:
    """Say that there are too few studies to hold one out."""
    return f"no held-out error, which needs {FEWEST_STUDIES} studies and has {studies}"


@dataclass(frozen=True)
class HalfWidths:
    """Half the 90% prediction interval of each group, from the errors on held-out studies.

    These replace the intervals from the residuals, which miss the differences between labs.

    Parameters
    ----------
    by_group
        The half-width of each group. It is empty if there are too few studies.
    studies
        The number of studies.
    format_1
        Whether to follow format 1. That held out a study if there were two, and with one study it kept the narrow
        interval from the residuals.
    """

    by_group: dict[int, float]
    studies: int
    format_1: bool

    @classmethod
    def from_holdout(cls, model: Form, points: pd.DataFrame, groups: list[int], *, format_1: bool = False) -> Self:
        """Predict each study from the others, and bound 90% of the errors in each group.

        Parameters
        ----------
        model
            The estimator, which is refitted in each fold.
        points
            The points that it is fitted on.
        groups
            The groups that need a half-width.
        format_1
            Whether to follow format 1.

        Returns
        -------
        HalfWidths
            The half-widths, of which there are none if there are too few studies.
        """
        studies = count_studies(points)
        needed = 2 if format_1 else FEWEST_STUDIES
        if studies < needed:
            return cls({}, studies, format_1)
        rows = model.plan.features(points)
        errors = held_out_errors(model, rows, points["y"].to_numpy())
        return cls(half_widths(errors, rows["group"], groups), studies, format_1)

    def apply_to(self, entry: Entry, quantity: str, group: int = 1) -> Entry:
        """Return the entry with its interval. With too few studies, that is at least as wide as the one of set 1."""
        if self.by_group:
            return entry | {"interval_90": self.by_group[group], "interval_from": FROM_HELD_OUT_STUDIES}
        if self.format_1:
            return entry
        return entry | {
            "interval_90": max(entry.get("interval_90", 0), half_width_of_set_1(quantity, group)),
            "interval_from": f"{describe_too_few(self.studies)}; at least that of set 1",
        }


def no_narrower_than(entry: Entry, replaced: Entry, replaced_name: str) -> Entry:
    """Widen an entry's interval to that of the line that it replaces, since a fit on few rows can look too certain."""
    if entry["interval_90"] >= replaced["interval_90"]:
        return entry
    return entry | {
        "interval_90": replaced["interval_90"],
        "interval_from": f"that of {replaced_name}, which is wider than its own",
    }
