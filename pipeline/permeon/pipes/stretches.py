"""A concentration that differs along a pipe."""

from dataclasses import dataclass, replace

from permeon.physics import Array


@dataclass(frozen=True)
class Stretches:
    """The parts into which the pipe of each sample-pipe pair is cut, so that each part meets one concentration.

    A level is the concentration at a stretch as a share of the same quantity in the pair's own lab result, which is
    the highest along the pipe. A clean stretch has level 0.

    Parameters
    ----------
    first, count
        For each pair, where its stretches stand in the arrays below.
    segment, length_share
        The segment of the network that a stretch is part of, and its share of that segment's length.
    level
        The level of the concentration that the model takes, with non-detects at their limit.
    detected_level
        The same, by what was detected alone.
    lean_soil_level
        The same as `level`, if soil of unknown organic matter is lean.
    pore_water_upper_level, pore_water_lower_level
        The level of the pore water, which softens PVC: the highest that it may be, and by what was detected alone.
    """

    first: Array
    count: Array
    segment: Array
    length_share: Array
    level: Array
    detected_level: Array
    lean_soil_level: Array
    pore_water_upper_level: Array
    pore_water_lower_level: Array

    def __getitem__(self, pairs: Array | slice) -> "Stretches":
        return replace(self, first=self.first[pairs], count=self.count[pairs])
