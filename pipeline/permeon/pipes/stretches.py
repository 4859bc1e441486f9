"""A concentration that differs along a pipe."""

from dataclasses import dataclass, replace

from permeon.physics import Array


@dataclass(frozen=True)
class Stretches:
    """For each encounter the parts of its pipe, clean ones too.

    Each level is a share of the same quantity in the encounter's own result, which is the highest along the pipe.

    Parameters
    ----------
    first, count
        By encounter: where its stretches stand in the arrays below.
    segment, share
        The segment of the network that a stretch is part of, and its share of that one's length.
    level
        Of the concentration that the model takes. 0 is clean.
    sure, lean
        The same by what was detected alone, and in lean soil.
    softening, sure_softening
        Of the concentration in the pore water: the highest that it may be, and what was detected.
    """

    first: Array
    count: Array
    segment: Array
    share: Array
    level: Array
    sure: Array
    lean: Array
    softening: Array
    sure_softening: Array

    def __getitem__(self, encounters: Array | slice) -> "Stretches":
        return replace(self, first=self.first[encounters], count=self.count[encounters])
