"""The 90% interval of each line, and the words that say where it comes from."""

from dataclasses import dataclass

import pandas as pd

from permeon.calibration.evaluation.holdout import FEWEST_STUDIES, folds_of, half_widths, held_out_errors
from permeon.calibration.forms.estimator import Form
from permeon.coefficients.terms import Entry

HELD_OUT = "held-out studies"
# Half the intervals that held-out studies gave set 1, by quantity and group. They stand in where there are too few.
_OF_SET_1 = {"kpw": {1: 0.47, 2: 0.42, 3: 2.4}, "dp": {1: 0.73, 2: 1.7, 3: 1.7}, "ek": {1: 31.7}, "ed": {1: 22.3}}


def width_of_set_1(quantity: str, group: int) -> float:
    known = _OF_SET_1.get(quantity, _OF_SET_1["kpw"])
    return known.get(group, max(known.values()))


def count_studies(points: pd.DataFrame) -> int:
    return int(points["study"].str.casefold().nunique())


def too_few(studies: int) -> str:
    return f"no held-out error, which needs {FEWEST_STUDIES} studies and has {studies}"


@dataclass(frozen=True)
class Widths:
    """Half the 90% interval for each group, from errors on held-out studies.

    Parameters
    ----------
    by_group
        Empty if there are too few studies.
    studies
        How many there are.
    format_1
        It took two studies for enough, and with one it kept the narrow interval of the residuals.
    """

    by_group: dict[int, float]
    studies: int
    format_1: bool

    @classmethod
    def of(cls, model: Form, points: pd.DataFrame, groups: list[int], *, format_1: bool = False) -> "Widths":
        """These replace the widths from the residuals, which miss the differences between labs."""
        if (studies := count_studies(points)) < (2 if format_1 else FEWEST_STUDIES):
            return cls({}, studies, format_1)
        rows = model.plan.features(points)
        errors = held_out_errors(model, rows, points["y"].to_numpy(), folds_of(rows))
        return cls(half_widths(errors, rows["group"], groups), studies, format_1)

    def given_to(self, entry: Entry, quantity: str, group: int = 1) -> Entry:
        """The entry with its interval."""
        if self.by_group:
            return entry | {"interval_90": self.by_group[group], "interval_from": HELD_OUT}
        if self.format_1:
            return entry
        wide = max(entry.get("interval_90", 0), width_of_set_1(quantity, group))
        return entry | {"interval_90": wide, "interval_from": f"{too_few(self.studies)}; at least that of set 1"}


def no_narrower_than(entry: Entry, floor: Entry, name: str) -> Entry:
    """A fit on a few rows can look surer than the line that it replaces, so it keeps at least that one's interval."""
    if entry["interval_90"] >= floor["interval_90"]:
        return entry
    return entry | {
        "interval_90": floor["interval_90"],
        "interval_from": f"that of {name}, which is wider than its own",
    }
