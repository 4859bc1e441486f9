"""One figure of a benchmark."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """A measured value, with an upper or a lower bound if it has a target."""

    description: str
    value: float
    at_most: float | None = None
    at_least: float | None = None

    @property
    def meets_target(self):
        if self.at_most is not None:
            return self.value <= self.at_most
        return self.at_least is None or self.value >= self.at_least

    def __str__(self):
        decimals = 0 if self.value >= 100 else 3
        text = f"{self.description}: {self.value:,.{decimals}f}"
        outcome = "met" if self.meets_target else "MISSED"
        if self.at_most is not None:
            return f"{text}  (at most {round(self.at_most, 3):,}: {outcome})"
        if self.at_least is not None:
            return f"{text}  (at least {round(self.at_least, 3):,}: {outcome})"
        return text
