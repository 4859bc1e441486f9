"""What reaches the tap, for each chemical on its own: the usual figure, what is sure, and what is possible."""

from dataclasses import dataclass, fields

import numpy as np

from permeon import flags
from permeon.calculation.cases import Cases
from permeon.calculation.chance import cautious_ratio
from permeon.calculation.coefficient_table import Model
from permeon.calculation.pairs import SamplePipePairs
from permeon.calculation.settings import AT_THE_NORM
from permeon.chemicals.catalogue import UNKNOWN
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork
from permeon.pipes.stretches import Stretches


@dataclass
class Tap:
    """An element for each encounter; NaN where nothing was calculated. Concentrations are in µg/L.

    Parameters
    ----------
    groundwater
        What the model took. For soil it is the pore water times the assessment factor, which then cancels.
    pore_water, lean_pore_water
        Around the pipe; the second if the soil is lean, where its organic matter is not known.
    mean, peak, litre
        At the tap.
    sure_mean, sure_peak
        The same if every barrier holds and a non-detect is absent.
    possible
        The highest that is held against the norm: in one litre, in lean soil, or by chance if that was asked.
    cautious
        What is passed with a chance of 10%, if that was asked.
    softening, sure_softening
        The concentration over that at which PVC softens: at most, and at least. 0 without PVC.
    flags
        Of the calculation.
    """

    groundwater: Array
    pore_water: Array
    lean_pore_water: Array
    mean: Array
    peak: Array
    litre: Array
    sure_mean: Array
    sure_peak: Array
    possible: Array
    cautious: Array
    softening: Array
    sure_softening: Array
    flags: Array


def at_the_tap(model: Model, network: PipeNetwork, rows: SamplePipePairs, *, with_chance: bool = False) -> Tap:
    """Calculate every encounter that has a chemical of the catalogue, an amount and a pipe.

    Parameters
    ----------
    model, network
        What it rests on.
    rows
        The encounters.
    with_chance
        Whether the uncertainty of the set counts in what is possible.
    """
    known = (rows.chemical != UNKNOWN) & ~model.is_oil[rows.chemical]
    water, pore_water, lean_pore_water, bits = around_the_pipe(model, rows)
    given = {"groundwater": water, "pore_water": pore_water, "lean_pore_water": lean_pore_water, "flags": bits}
    tap = Tap(**given, **{field.name: np.full(len(rows), np.nan) for field in fields(Tap) if field.name not in given})
    temperature_c = np.where(np.isnan(rows.temperature_c), model.settings.temperature_c, rows.temperature_c)
    along = rows.stretches

    def cases_at(at: Array | slice) -> Cases:
        return Cases.build(model, network, rows.pipe[at], rows.chemical[at], temperature_c[at], along and along[at])

    if (wanted := known & rows.counts).any():
        at = slice(None) if wanted.all() else np.flatnonzero(wanted)  # a slice copies nothing
        _calculate(tap, at, cases_at(at), ~rows.below[at], along, with_chance)
    # Along a pipe, another result than the encounter's own may be one in soil.
    may_be_lean = (lean_pore_water > pore_water) | bool(along and along.lean is not along.level)
    if len(lean := np.flatnonzero(wanted & may_be_lean)):
        _allow_for_lean_soil(tap, lean, cases_at(lean), along, with_chance)
    if rows.measured_ug_l is not None and rows.measured_below is not None:
        _overrule(tap, rows.measured_ug_l, rows.measured_below, model.norm_ug_l[rows.chemical])
    return tap


def around_the_pipe(model: Model, rows: SamplePipePairs) -> tuple[Array, Array, Array, Array]:
    """The `groundwater`, `pore_water` and `lean_pore_water` of a `Tap`, and the flags that soil brings."""
    known = (rows.chemical != UNKNOWN) & ~model.is_oil[rows.chemical]
    water, bits = rows.water_ug_l.copy(), np.zeros(len(rows), np.int64)
    pore_water = lean_pore_water = water
    if len(soil := np.flatnonzero(known & ~np.isnan(rows.soil_mg_kg))):
        kd, lean_kd, bits[soil] = model.soil.kd_l_kg(
            rows.chemical[soil], rows.log_kd[soil], rows.organic_matter_pct[soil]
        )
        pore_water, lean_pore_water = water.copy(), water.copy()
        pore_water[soil], lean_pore_water[soil] = (1000 * rows.soil_mg_kg[soil] / each for each in (kd, lean_kd))
        water[soil] = pore_water[soil] * model.factor  # the factor was derived for groundwater
    return water, pore_water, lean_pore_water, bits


def in_lean_soil(water: Array, pore_water: Array, lean_pore_water: Array) -> Array:
    """What the model takes if the soil is lean."""
    return water * np.divide(lean_pore_water, pore_water, out=np.ones(len(water)), where=pore_water > 0)


def _calculate(
    tap: Tap, at: Array | slice, cases: Cases, detected: Array, along: Stretches | None, with_chance: bool
) -> None:
    model, water = cases.model, tap.groundwater[at]
    saturation, norm = water / cases.solubility_ug_l, AT_THE_NORM * model.norm_ug_l[cases.chemical]
    log_k, log_d = cases.log_k_and_d(saturation)
    mean_ratio, peak_ratio = cases.ratios(log_k, log_d)
    mean, peak, litre = (
        water * ratio for ratio in (mean_ratio, peak_ratio, cases.litre_ratio(log_k, log_d, peak_ratio))
    )
    tap.mean[at], tap.peak[at], tap.litre[at] = mean, peak, litre
    possible, bits = model.judged(mean, litre), cases.flags(saturation, log_k, log_d, peak_ratio)
    bits |= flags.where((possible > norm) & (model.judged(mean, peak) <= norm), flags.ONE_LITRE)
    if with_chance:
        tap.cautious[at] = cautious = water * cautious_ratio(cases, saturation)
        bits |= flags.where((cautious > norm) & (possible <= norm), flags.CHANCE)
        possible = np.maximum(possible, cautious)
    tap.possible[at] = possible
    tap.softening[at] = softening = tap.pore_water[at] / cases.softening_ug_l

    if along:
        sure = cases.at_levels(along.sure)
        if not np.array_equal(along.sure[cases.stretch], along.level[cases.stretch]):
            with_limits = model.judged(mean, peak)
            mean, peak = (water * ratio for ratio in sure.ratios(*sure.log_k_and_d(saturation)))
            tipped = (with_limits > norm) & (model.judged(mean, peak) <= norm)
            bits |= flags.where(tipped, flags.NON_DETECT | flags.LIMIT_TOO_HIGH)
        # The levels have left out the non-detects already.
        softening = tap.pore_water[at] / cases.at_levels(along.sure_softening).softening_ug_l
        cases, detected = sure, np.ones(len(water), bool)
    if cases.tight_to is not None:
        mean, peak = (water * ratio for ratio in cases.ratios(*cases.intact().log_k_and_d(saturation)))
    tap.sure_mean[at], tap.sure_peak[at] = mean * detected, peak * detected
    tap.sure_softening[at] = softening * detected
    tap.flags[at] |= bits


def _allow_for_lean_soil(tap: Tap, at: Array, cases: Cases, along: Stretches | None, with_chance: bool) -> None:
    model, norm = cases.model, AT_THE_NORM * cases.model.norm_ug_l[cases.chemical]
    softening = tap.lean_pore_water[at] / (cases.at_levels(along.softening) if along else cases).softening_ug_l
    cases = cases.at_levels(along.lean) if along else cases
    water = in_lean_soil(tap.groundwater[at], tap.pore_water[at], tap.lean_pore_water[at])
    saturation = water / cases.solubility_ug_l
    log_k, log_d = cases.log_k_and_d(saturation)
    mean, peak = cases.ratios(log_k, log_d)
    possible = water * model.judged(mean, cases.litre_ratio(log_k, log_d, peak))
    if with_chance:
        possible = np.maximum(possible, water * cautious_ratio(cases, saturation))
    tips = ((possible > norm) & (tap.possible[at] <= norm)) | ((softening >= 1) & (tap.softening[at] < 1))
    tap.flags[at] |= flags.where(tips, flags.LEAN_SOIL)
    tap.possible[at], tap.softening[at] = np.maximum(tap.possible[at], possible), softening


def _overrule(tap: Tap, measured_ug_l: Array, below: Array, norm_ug_l: Array) -> None:
    """A measurement replaces the calculation, unless its detection limit is too high. PVC softens regardless."""
    too_coarse = below & (measured_ug_l > AT_THE_NORM * norm_ug_l)
    at = ~np.isnan(measured_ug_l) & ~(too_coarse & ~np.isnan(tap.peak))
    # The daily mean was not measured, and is at most the first draw.
    tap.mean[at] = tap.peak[at] = tap.litre[at] = tap.possible[at] = measured_ug_l[at]
    tap.sure_mean[at] = tap.sure_peak[at] = (measured_ug_l * ~below)[at]
    tap.flags[at] = flags.MEASURED | flags.where(below[at], flags.NON_DETECT)
    tap.flags[too_coarse] |= flags.TAP_LIMIT_TOO_HIGH
