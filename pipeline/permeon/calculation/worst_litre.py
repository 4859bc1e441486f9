"""The peak in the litre of water that stood in the worst part of a pipe.

The usual peak mixes all the water in a pipe, and so hides a short plastic piece in a long metal one. Here each part
that can be permeated is calculated as a pipe of its own. If it holds less than a litre, a tight piece makes up the
rest.
"""

from dataclasses import replace

import numpy as np

from permeon.calculation.cases import Cases
from permeon.physics import Array
from permeon.physics.segments import Segments
from permeon.transport.method import Exposure

LITRE_M3 = 1e-3


def worst_litre_ratio(cases: Cases, log_k: Array, log_d_m2_s: Array, peak_ratio: Array) -> Array:
    """Calculate the highest concentration in any one litre, over that in the groundwater.

    Parameters
    ----------
    cases
        The cases.
    log_k, log_d_m2_s
        The coefficients in each segment.
    peak_ratio
        The peak of each case's whole pipe.

    Returns
    -------
    Array
        For each case a ratio that is at least `peak_ratio`, and NaN where that is.
    """
    if len(log_k) == len(cases):  # Every pipe is a single segment.
        return peak_ratio
    case = cases.segments.case
    is_candidate = log_k != -np.inf
    if cases.level is None:
        is_candidate &= np.bincount(case)[case] > 1
    candidates = np.flatnonzero(is_candidate)
    if not len(candidates):
        return peak_ratio

    whole_pipes = cases.exposure(log_k, log_d_m2_s)
    if cases.level is None:
        litres, case_of_litre = _litres_of_segments(whole_pipes, cases, candidates)
    else:
        litres, case_of_litre = _litres_of_stretches(whole_pipes, cases, candidates, cases.level)
    _, litre_peak_ratio = cases.model.method.ratios(litres)
    highest = peak_ratio.copy()
    np.fmax.at(highest, case_of_litre, litre_peak_ratio)
    return np.where(np.isnan(peak_ratio), np.nan, highest)


def _litres_of_segments(whole_pipes: Exposure, cases: Cases, segment: Array) -> tuple[Exposure, Array]:
    """Make each of these segments a pipe of its own, and return those pipes with the case of each."""
    case = cases.segments.case[segment]
    pieces = cases.segments.take(segment, np.arange(len(segment)))
    return _fill_to_a_litre(whole_pipes, segment, pieces, cases.water_use_m3_day[case]), case


def _litres_of_stretches(whole_pipes: Exposure, cases: Cases, stretch: Array, level: Array) -> tuple[Exposure, Array]:
    """Make a litre of the worst stretches of each material in a pipe, and return those with the case of each.

    In this way it does not matter how a line on the map is cut into stretches. Each ring makes a litre of its own.
    """
    segments = cases.segments
    # The walls of one material get one number, which is negative to keep it apart from those of the rings.
    part = np.where(segments.volume_m3 > 0, -1 - cases.material, cases.network_segment)
    permeability_m2_s = 10 ** (whole_pipes.log_k + whole_pipes.log_d_m2_s)
    uptake_per_volume = permeability_m2_s * level / (segments.path_m * segments.radius_m)
    stretch = stretch[np.lexsort((-uptake_per_volume[stretch], part[stretch], segments.case[stretch]))]
    starts_litre = np.ones(len(stretch), bool)
    starts_litre[1:] = (np.diff(segments.case[stretch]) != 0) | (np.diff(part[stretch]) != 0)
    litre = np.cumsum(starts_litre) - 1
    case_of_litre = segments.case[stretch[starts_litre]]
    part_length_m = np.bincount(litre, segments.length_m[stretch])

    # The stretches go into their litre worst first, until it is full.
    volume_m3 = np.minimum(segments.volume_m3[stretch], LITRE_M3)
    volume_before_m3 = np.cumsum(volume_m3) - volume_m3
    room_m3 = LITRE_M3 - (volume_before_m3 - volume_before_m3[starts_litre][litre])
    fits = room_m3 > 1e-9 * LITRE_M3
    stretch = stretch[fits]
    share_that_fits = room_m3[fits] / np.maximum(segments.volume_m3[stretch], room_m3[fits])
    pieces = segments.take(stretch, litre[fits]).part(share_that_fits)

    # Each metre keeps the flow per metre that it has in the whole of its material.
    litre_length_m = np.bincount(pieces.case, pieces.length_m)
    water_use_m3_day = cases.water_use_m3_day[case_of_litre] * litre_length_m / part_length_m
    return _fill_to_a_litre(whole_pipes, stretch, pieces, water_use_m3_day), case_of_litre


def _fill_to_a_litre(whole_pipes: Exposure, origin: Array, pieces: Segments, water_use_m3_day: Array) -> Exposure:
    """Add tight pieces, so that each pipe made of `pieces` holds at least a litre.

    `origin` has the segment of `whole_pipes` that each piece is from. A tight copy follows every piece, and the first
    copy in a pipe holds all the water that is lacking.
    """
    lacking_m3 = np.maximum(LITRE_M3 - np.bincount(pieces.case, pieces.volume_m3), 0)
    is_first_piece = np.diff(pieces.case, prepend=-1) != 0
    filler_m3 = lacking_m3[pieces.case] * is_first_piece

    piece = np.repeat(np.arange(len(origin)), 2)
    is_filler = np.tile([False, True], len(origin))
    doubled = pieces.take(piece, pieces.case[piece])
    return replace(
        whole_pipes,
        segments=replace(doubled, volume_m3=np.where(is_filler, filler_m3[piece], doubled.volume_m3)),
        log_k=np.where(is_filler, -np.inf, whole_pipes.log_k[origin[piece]]),
        log_d_m2_s=whole_pipes.log_d_m2_s[origin[piece]],
        water_use_m3_day=water_use_m3_day,
        level=None if whole_pipes.level is None else whole_pipes.level[origin[piece]],
    )
