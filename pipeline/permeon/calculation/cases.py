"""Many cases at once, each one chemical around one pipe."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from permeon import flags
from permeon.calculation.coefficient_table import Model
from permeon.calculation.settings import AT_THE_NORM
from permeon.physics import HOUR_S, Array, Values
from permeon.physics.conditions import Response
from permeon.physics.segments import Segments
from permeon.pipes.network import PipeNetwork, ragged
from permeon.pipes.stretches import Stretches
from permeon.transport.method import Exposure

LITRE_M3 = 1e-3
# Outside this range of the ground, the correction for temperature is an extrapolation.
TEMPERATURE_RANGE_C = (0, 30)


@dataclass(frozen=True)
class Cases:
    model: Model
    chemical: Array
    water_use_m3_day: Array
    # By segment:
    segments: Segments
    material: Array
    temperature_c: Array
    k: Response
    d: Response
    segment_flags: Array
    tight_to: Array | None  # the saturation up to which a barrier is trusted; None if no pipe has such a one
    # Where the concentration differs along a pipe, each of its stretches stands here as a segment:
    stretch: Array | None = None  # its position in the `Stretches`
    part_of: Array | None = None  # the same for the walls of one material; a ring stands alone
    level: Array | None = None  # its concentration over that of the case

    @classmethod
    def build(
        cls,
        model: Model,
        network: PipeNetwork,
        pipe: Array,
        chemical: Array,
        temperature_c: Array,
        stretches: Stretches | None = None,
    ) -> "Cases":
        pipes, along = network.pipes, dict[str, Any]()
        if stretches is None:
            index, case = ragged(pipes["first"].to_numpy()[pipe], pipes["count"].to_numpy()[pipe])
            segments = network.segments.take(index, case)
        else:
            stretch, case = ragged(stretches.first, stretches.count)
            index = stretches.segment[stretch]
            segments = network.segments.take(index, case).part(stretches.share[stretch])
            part_of = np.where(segments.volume_m3 > 0, -1 - network.material[index], index)
            along = {"stretch": stretch, "part_of": part_of, "level": stretches.level[stretch]}
        material, temperature_c, in_segment = network.material[index], temperature_c[case], chemical[case]
        return cls(
            model,
            chemical,
            pipes["water_use_m3_day"].to_numpy()[pipe],
            segments,
            material,
            temperature_c,
            *model.responses(in_segment, material, temperature_c),
            network.flags[index] | model.flags.ravel()[in_segment * len(model.materials) + material],
            model.tight_to(in_segment, material),
            **along,
        )

    def at_levels(self, levels: Array) -> "Cases":
        """With another of the levels that the `Stretches` have."""
        return replace(self, level=levels[self.stretch])

    def intact(self) -> "Cases":
        """As if every barrier held at any concentration."""
        return self if self.tight_to is None else replace(self, tight_to=np.where(self.tight_to < 0, -1, np.inf))

    @property
    def solubility_ug_l(self) -> Array:
        return self.model.solubility_ug_l[self.chemical]

    @property
    def softening_ug_l(self) -> Array:
        """The concentration of the case at which the PVC in it softens."""
        is_pvc, softening_ug_l = self.model.is_pvc[self.material], self.model.softening_ug_l[self.chemical]
        if self.level is None:
            return np.where(self._any(is_pvc), softening_ug_l, np.inf)
        with np.errstate(divide="ignore"):
            return softening_ug_l / self.segments.highest(self.level * is_pvc)

    def _any(self, by_segment: Array) -> Array:
        return self.segments.total(by_segment) > 0

    def log_k_and_d(self, saturation: Array) -> tuple[Array, Array]:
        saturation = saturation[self.segments.case] * (1 if self.level is None else self.level)
        log_k = self.k.at(self.temperature_c, saturation)
        if self.level is not None:  # a clean stretch only holds water
            log_k = np.where(self.level > 0, log_k, -np.inf)
        if self.tight_to is not None:
            log_k = np.where(saturation <= self.tight_to * AT_THE_NORM, -np.inf, log_k)
        return log_k, self.d.at(self.temperature_c, saturation)

    def _exposure(self, log_k: Array, log_d_m2_s: Array) -> Exposure:
        model = self.model
        return Exposure(
            self.segments,
            log_k,
            log_d_m2_s,
            self.water_use_m3_day,
            stagnation_s=model.settings.stagnation_h * HOUR_S,
            factor=model.factor,
            field_ratio=model.set.coefficients["practical_ratio"]["value"],
            as_in_field=model.is_pe40[self.material],
            level=self.level,
        )

    def ratios(self, log_k: Array, log_d_m2_s: Array) -> tuple[Array, Array]:
        """Mean and peak of Cd/Cg, with the assessment factor."""
        return self.model.method.ratios(self._exposure(log_k, log_d_m2_s))

    def litre_ratio(self, log_k: Array, log_d_m2_s: Array, peak_ratio: Array) -> Array:
        """The highest ratio in the litre that stood in one segment. The peak mixes the whole pipe, and can hide it."""
        case = self.segments.case
        if len(case) == len(peak_ratio):
            return peak_ratio
        if self.level is not None and self.part_of is not None:
            return self._litre_of_stretches(log_k, log_d_m2_s, peak_ratio, self.level, self.part_of)
        # Each segment becomes a pipe of its own, with a tight piece that makes its water up to a litre.
        alone = np.flatnonzero((np.bincount(case)[case] > 1) & (log_k != -np.inf))
        if not len(alone):
            return peak_ratio
        index, is_filler = np.repeat(alone, 2), np.tile([False, True], len(alone))
        pairs = self.segments.take(index, np.repeat(np.arange(len(alone)), 2))
        volume_m3 = np.where(is_filler, np.maximum(LITRE_M3 - pairs.volume_m3, 0), pairs.volume_m3)
        exposure = replace(
            self._exposure(np.where(is_filler, -np.inf, log_k[index]), log_d_m2_s[index]),
            segments=replace(pairs, volume_m3=volume_m3),
            water_use_m3_day=self.water_use_m3_day[case[alone]],
        )
        highest = peak_ratio.copy()
        np.fmax.at(highest, case[alone], self.model.method.ratios(exposure)[1])
        return np.where(np.isnan(peak_ratio), np.nan, highest)

    def _litre_of_stretches(
        self, log_k: Array, log_d_m2_s: Array, peak_ratio: Array, level: Array, part_of: Array
    ) -> Array:
        """A litre is made of the worst stretches of one material, so that it does not matter how a line is cut."""
        case, volume_m3 = self.segments.case, self.segments.volume_m3
        if not len(order := np.flatnonzero(log_k != -np.inf)):
            return peak_ratio
        per_litre = 10 ** (log_k + log_d_m2_s) * level / (self.segments.path_m * self.segments.radius_m)
        order = order[np.lexsort((-per_litre[order], part_of[order], case[order]))]
        starts = (np.diff(case[order], prepend=-1) != 0) | (np.diff(part_of[order], prepend=0) != 0)
        first, litre, own_m3 = np.flatnonzero(starts), np.cumsum(starts) - 1, np.minimum(volume_m3[order], LITRE_M3)
        before_m3 = np.cumsum(own_m3) - own_m3
        room_m3 = LITRE_M3 - (before_m3 - before_m3[first][litre])
        whole_m = np.bincount(litre, self.segments.length_m[order])
        fits = room_m3 > 1e-9 * LITRE_M3
        order, litre, room_m3 = order[fits], litre[fits], room_m3[fits]

        pieces = self.segments.take(order, litre).part(room_m3 / np.maximum(volume_m3[order], room_m3))
        # Tight pieces fill it up. One goes after each stretch, and the first of a litre holds what is lacking.
        lacking_m3 = np.maximum(LITRE_M3 - np.bincount(litre, pieces.volume_m3), 0)[litre]
        first = np.diff(litre, prepend=-1) != 0
        twice, is_filler = np.repeat(np.arange(len(order)), 2), np.tile([False, True], len(order))
        filled = pieces.take(twice, litre[twice])
        exposure = replace(
            self._exposure(np.where(is_filler, -np.inf, log_k[order][twice]), log_d_m2_s[order][twice]),
            segments=replace(filled, volume_m3=np.where(is_filler, (lacking_m3 * first)[twice], filled.volume_m3)),
            # Each metre keeps the flow that it has in all its material.
            water_use_m3_day=self.water_use_m3_day[case[order[first]]] * np.bincount(litre, pieces.length_m) / whole_m,
            level=level[order][twice],
        )
        highest = peak_ratio.copy()
        np.fmax.at(highest, case[order[first]], self.model.method.ratios(exposure)[1])
        return np.where(np.isnan(peak_ratio), np.nan, highest)

    def flags(self, saturation: Values, log_k: Array, log_d_m2_s: Array, peak_ratio: Array) -> Array:
        """For each case, the flags of its segments, of the method, and of the result."""
        model, segments, permeates = self.model, self.segments, log_k != -np.inf
        bits = self.segment_flags | model.method.caveats(self._exposure(log_k, log_d_m2_s))
        if model.method.uses_coefficients:
            low, high = TEMPERATURE_RANGE_C
            unusual = (self.temperature_c < low) | (self.temperature_c > high)
            bits |= flags.where(permeates & unusual, flags.TEMPERATURE_EXTRAPOLATED)
            bits |= flags.where(np.isnan(log_k + log_d_m2_s) & (bits & flags.NO_PREDICTOR == 0), flags.NO_SOURCE)
        if self.tight_to is not None:
            bits |= flags.where(permeates & (self.tight_to >= 0), flags.BEYOND_BARRIER)
        if len(bits) > len(peak_ratio):
            bits = np.bitwise_or.reduceat(bits, np.flatnonzero(np.diff(segments.case, prepend=-1)))
        saturated = np.asarray(saturation) >= 1
        return (
            bits
            | flags.where(
                np.isnan(peak_ratio) & (bits & (flags.NO_SOURCE | flags.NO_PREDICTOR) == 0), flags.SOLVER_RANGE
            )
            | flags.where(~self._any(permeates), flags.NOTHING_PERMEATES)
            | flags.where(peak_ratio > 1, flags.PEAK_ABOVE_SOURCE)
            | flags.where(np.asarray(saturation) > 1, flags.ABOVE_SOLUBILITY)
            | flags.where(saturated & self._any(model.is_rubber[self.material]), flags.RUBBER_SWELLS)
        )

    def limits_ug_l(self, norm_ug_l: Array, *, litre: bool = False) -> list[Array]:
        """The groundwater concentrations at which the mean and the peak reach the norm. Infinite if they never do.

        Parameters
        ----------
        norm_ug_l
            For each case.
        litre
            Adds a third, for the litre that stood in one segment.
        """
        if self.tight_to is None:
            return self._limits_ug_l(norm_ug_l, litre)
        # The ratio jumps where a barrier is no longer trusted, so the two sides are solved apart.
        weakest = np.full(len(norm_ug_l), np.inf)
        np.minimum.at(weakest, self.segments.case, np.where(self.tight_to < 0, np.inf, self.tight_to))
        sides = (cases._limits_ug_l(norm_ug_l, litre) for cases in (self.intact(), replace(self, tight_to=None)))
        return [
            np.minimum(intact, np.maximum(bare, weakest * self.solubility_ug_l))
            for intact, bare in zip(*sides, strict=True)
        ]

    def _limits_ug_l(self, norm_ug_l: Array, litre: bool) -> list[Array]:
        from scipy.optimize.elementwise import find_root

        target = norm_ug_l / self.solubility_ug_l

        def ratio(saturation: Array, which: int) -> Array:
            log_k, log_d = self.log_k_and_d(saturation)
            mean, peak = self.ratios(log_k, log_d)
            return (mean, peak)[which] if which < 2 else self.litre_ratio(log_k, log_d, peak)

        def limit(which: int) -> Array:
            # K and D stop changing at the solubility, so a limit above it follows by division. A limit below it must be
            # searched for, since the ratio there depends on the concentration.
            with np.errstate(divide="ignore"):
                saturation = target / ratio(np.ones(len(target)), which)
            trial = np.ones(len(target))

            def excess(log_saturation: Array, case: Array) -> Array:
                case = case.astype(np.intp)
                trial[case] = np.exp(log_saturation)
                return log_saturation + np.log(ratio(trial, which)[case] / target[case])

            if len(below := np.flatnonzero(saturation < 1)):
                # The ratio at saturation is within a few powers of ten of that at any concentration.
                bracket = np.log(saturation[below]) - 20, np.zeros(len(below))
                root = find_root(excess, bracket, args=(below,), tolerances={"xatol": 1e-11, "fatol": 1e-11})
                saturation[below] = np.where(root.success, np.exp(root.x), np.nan)
            return saturation * self.solubility_ug_l

        limits = [limit(0), limit(1)]
        if litre:
            limits.append(limit(2) if len(self.material) > len(target) else limits[1])
        return limits
