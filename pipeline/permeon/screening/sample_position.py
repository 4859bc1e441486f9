"""Work out how much water to run at the meter, so that a sample is of water that stood in the contamination.

Standing water does not mix along a pipe. A sample from a clean stretch would pass a pipe that fails.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from permeon.physics import Array
from permeon.screening.area import Screening

SAMPLE_L = 1.0
_POINTS = 400


class SamplePosition(NamedTuple):
    """The water that a pipe holds, and that to run before each of at most two samples, or NaN."""

    pipe_litres: float
    discard_litres: float = np.nan
    second_sample_after_litres: float = np.nan


def position_samples(screening: Screening, pipe: int, sources: Iterable[int]) -> SamplePosition:
    """Choose which litre of a pipe to sample.

    That is the middle litre if it stood at a wall that can be permeated, in reach of every deciding source. Otherwise
    it is the litre in the middle of the longest such stretch. A register does not say at which end the meter is, so
    that litre is then counted from both ends.

    Parameters
    ----------
    screening, pipe
        A screening, and the number of one of its pipes.
    sources
        The numbers of the wells and plumes that decide for the chemicals which the sample is to settle.

    Returns
    -------
    SamplePosition
        It has no litres to discard if no one stretch will do, or if the pipe's lines do not form one run.

    References
    ----------
    KWR 2016.056, annex I.
    """
    register = screening.register
    segments = register.network.segments
    features = register.usable_features
    features = features[(features["number"] == pipe) & (segments.volume_m3[features["segment"]] > 0)]
    segment = features["segment"].to_numpy()
    length_m = features["length_m"].to_numpy()
    litres_per_m = 1000 * segments.volume_m3[segment] / segments.length_m[segment]
    pipe_litres = float(litres_per_m @ length_m)
    if not pipe_litres or register.faults[pipe]:
        return SamplePosition(np.nan)

    shares = (np.arange(_POINTS) + 0.5) / _POINTS
    is_exposed = np.ones(_POINTS, bool)
    if register.lines is None:
        feature = np.searchsorted(np.cumsum(length_m), shares * length_m.sum())
    else:
        import shapely

        lines = register.lines_of(features)
        whole = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(shapely.set_precision(lines, 0.01))))
        if whole.geom_type != "LineString":
            return SamplePosition(pipe_litres)
        points = shapely.line_interpolate_point(whole, shares, normalized=True)
        feature = shapely.distance(points[:, None], lines[None, :]).argmin(axis=1)
        for source in sources:
            is_exposed &= _in_reach(screening, source, points)
    lets_in = register.permeable_length_m[segment] > 0
    is_exposed &= lets_in[feature] | ~lets_in.any()

    litres = np.append(0, np.cumsum(litres_per_m[feature]))
    litres *= pipe_litres / litres[-1]
    edges = np.flatnonzero(np.diff(is_exposed, prepend=False, append=False))
    starts = litres[edges[::2]]
    stops = litres[edges[1::2]]
    if not len(starts):
        return SamplePosition(pipe_litres)
    middle = pipe_litres / 2
    half_a_sample = min(SAMPLE_L / 2, middle) - 1e-9
    if pipe_litres <= SAMPLE_L or ((starts <= middle - half_a_sample) & (stops >= middle + half_a_sample)).any():
        return SamplePosition(pipe_litres, _before(middle, pipe_litres))
    longest = (stops - starts).argmax()
    centre = (starts[longest] + stops[longest]) / 2
    first, second = sorted([_before(centre, pipe_litres), _before(pipe_litres - centre, pipe_litres)])
    return SamplePosition(pipe_litres, first, second if second - first > SAMPLE_L / 2 else np.nan)


def _before(centre_litres: float, pipe_litres: float) -> float:
    """Return the water to run before a sample that is centred on some place, and does not reach beyond the pipe."""
    return round(max(min(centre_litres - SAMPLE_L / 2, pipe_litres - SAMPLE_L), 0.0), 1)


def _in_reach(screening: Screening, source: int, points: Any) -> Array:
    """Check which points a well or a plume reaches. A well without a position reaches them all."""
    import shapely

    if source >= len(screening.wells):
        return shapely.intersects(points, screening.plumes.geometry.iloc[source - len(screening.wells)])
    position = screening.wells[["x", "y"]].to_numpy(float)[source]
    if np.isnan(position).any():
        return np.ones(len(points), bool)
    return shapely.dwithin(points, shapely.points(position), screening.radius_m)
