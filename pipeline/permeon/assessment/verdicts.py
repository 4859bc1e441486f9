"""A verdict for every pipe and chemical."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon import flags
from permeon.assessment.basis import Basis
from permeon.assessment.cases import Cases
from permeon.assessment.model import Model
from permeon.assessment.montecarlo import MonteCarlo
from permeon.assessment.pairing import NONE, pair
from permeon.assessment.pipes import Network, read_pipes, standard_pipes
from permeon.assessment.settings import Settings, Uncertainty, check_choice
from permeon.chemicals.catalogue import UNKNOWN
from permeon.coefficients.registry import SetSource
from permeon.lab_results.results import LabResults, SampleSources, read_results
from permeon.paths import ProjectSource, project_from
from permeon.physics import Array
from permeon.tables.read import Progress, TableSource
from permeon.transport import DEFAULT, METHODS

VERDICTS = ("pipe fails", "exceeds", "inconclusive", "not assessed", "below norm")  # worst first
FAILS, EXCEEDS, INCONCLUSIVE, NOT_ASSESSED, BELOW_NORM = range(len(VERDICTS))


def assess(
    samples: SampleSources,
    pipes: TableSource | None = None,
    *,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    uncertainty: Uncertainty | None = None,
    sheet: str | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """The mean and peak at the tap, and a verdict, for each sample at each pipe of its site; worst first.

    What cannot be assessed keeps its row, with the reason in `flags`.

    Parameters
    ----------
    samples
        Lab reports, as for `samples`: a DataFrame or a path, or several.
    pipes
        A row per segment. Default: the standard PE40 pipe at every site.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method: `steady`, `curved`, `transient` or `practical`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    uncertainty
        Adds percentiles and the chance of exceeding.
    sheet
        The one sheet to read of a workbook of samples.
    progress
        Is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    basis = Basis.gather(coefficient_set, chemicals, project_from(project))
    check_choice("method", method, METHODS)
    results = read_results(samples, basis.catalogue, sheet, progress)
    return assess_on(basis, results, pipes, method, settings or Settings(), uncertainty, progress)


def assess_on(
    basis: Basis,
    results: LabResults,
    pipes: TableSource | None,
    method: str,
    settings: Settings,
    uncertainty: Uncertainty | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """As `assess`, for code that has gathered the set and read the samples already."""
    check_choice("method", method, METHODS)
    model = Model(basis, method, settings)
    network = read_pipes(standard_pipes(basis.materials, "PE40") if pipes is None else pipes, basis.materials)
    job = _Job(model, network, results)
    model.require_one_chemical(job.samples["position"].to_numpy())
    sample, pipe = pair(job.samples, network)

    block = 1000 if model.method.slow else 1 << 15
    columns: dict[str, Array] = {}
    for start in range(0, len(sample), block):
        part = slice(start, start + block)
        for name, values in job.judge(sample[part], pipe[part]).items():
            if name not in columns:
                columns[name] = np.empty(len(sample), values.dtype)
            columns[name][part] = values
        if progress:
            progress("Assessing", min(start + block, len(sample)), len(sample))

    order = np.argsort(columns.pop("rank"), kind="stable")
    sample, pipe = sample[order], pipe[order]
    for name in columns:
        columns[name] = columns[name][order]
    del order
    result = job.table(sample, pipe, columns)
    return result if uncertainty is None else job.with_uncertainty(result, sample, pipe, uncertainty, progress)


def _text(column: pd.Series, rows: Array) -> pd.Categorical:
    text = column.array[rows]
    if (missing := rows == NONE).any():
        text = text if "" in text.categories else text.add_categories("")
        text[missing] = ""
    return text


def constant(text: str, count: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(count, np.int8), [text])


@dataclass(frozen=True)
class _Job:
    model: Model
    network: Network
    results: LabResults

    @property
    def samples(self) -> pd.DataFrame:
        return self.results.frame

    def _of(self, name: str, sample: Array, missing: Any = np.nan) -> Array:
        return np.where(sample == NONE, missing, self.samples[name].to_numpy()[sample])

    def _temperature_c(self, sample: Array) -> Array:
        return np.nan_to_num(self._of("temperature_c", sample), nan=self.model.settings.temperature_c)

    def judge(self, sample: Array, pipe: Array) -> dict[str, Array]:
        model, chemical = self.model, self._of("position", sample, UNKNOWN)
        known, non_detect = chemical != UNKNOWN, self._of("below", sample, False)
        (water, soil), log_kd = self.results.amounts(sample), self._of("log_kd", sample)
        water[sample == NONE] = soil[sample == NONE] = np.nan
        non_detect &= ~(np.isnan(water) & np.isnan(soil))
        lower_bound = self._of("above", sample, False)
        bits = flags.where(lower_bound, flags.LOWER_BOUND)
        if (in_soil := known & ~np.isnan(soil)).any():
            # Times the factor, which then cancels: it was derived for groundwater.
            log_kd = np.where(np.isnan(log_kd), model.log_kd[chemical], log_kd)
            water = np.where(in_soil, 1000 * soil * model.factor / 10**log_kd, water)
            bits |= flags.where(in_soil & np.isnan(log_kd), flags.NO_KD)
        norm = np.where(known, model.norm_ug_l[chemical], np.nan)
        bits |= flags.where(known & np.isnan(norm), flags.NO_NORM) | flags.where(non_detect, flags.NON_DETECT)
        bits |= flags.where(pipe == NONE, flags.NO_PIPE) | flags.where(sample == NONE, flags.NO_SAMPLES)

        mean, peak, softens = np.full(len(sample), np.nan), np.full(len(sample), np.nan), np.zeros(len(sample), bool)
        barrier_may_hold = np.zeros(len(sample), bool)
        if len(at := np.flatnonzero(known & (pipe != NONE) & ~np.isnan(water))):
            cases = Cases.build(model, self.network, pipe[at], chemical[at], self._temperature_c(sample[at]))
            saturation = water[at] / cases.solubility_ug_l
            log_k, log_d = cases.log_k_and_d(saturation)
            mean_ratio, peak_ratio = cases.ratios(log_k, log_d)
            mean[at], peak[at] = water[at] * mean_ratio, water[at] * peak_ratio
            pore_water = water[at] / np.where(in_soil[at], model.factor, 1)
            softens[at] = pore_water >= cases.softening_ug_l
            bits[at] |= cases.flags(saturation, log_k, log_d, peak_ratio)
            if cases.tight_to is not None:
                intact = model.judged(*cases.ratios(*cases.intact().log_k_and_d(saturation)))
                barrier_may_hold[at] = water[at] * intact <= norm[at]
        mean[softens] = peak[softens] = np.nan
        bits[softens] = bits[softens] & ~flags.NOTHING_PERMEATES | flags.PVC_SOFTENS

        ratio = model.judged(mean, peak) / norm
        verdict = np.select(
            [
                non_detect & (softens | (ratio > 1)),
                softens,
                (ratio > 1) & ~barrier_may_hold,
                (ratio > 1) | (lower_bound & (ratio <= 1)),
                ratio <= 1,
            ],
            [INCONCLUSIVE, FAILS, EXCEEDS, INCONCLUSIVE, BELOW_NORM],
            NOT_ASSESSED,
        )
        rank = (verdict + 0.5 - np.log10(np.clip(np.nan_to_num(ratio), 1e-30, 1e30)) / 64) / len(VERDICTS)
        numbers = {
            "mean_ug_l": mean,
            "peak_ug_l": peak,
            "norm_ug_l": norm,
            "groundwater_ug_l": water,
            "norm_ratio": ratio,
        }
        return numbers | {"verdict": verdict.astype(np.int8), "flags": bits, "rank": rank}

    def table(self, sample: Array, pipe: Array, columns: dict[str, Array]) -> pd.DataFrame:
        catalogue, pipes, sites = self.model.catalogue, self.network.pipes, self.samples["site"]
        site = _text(sites, sample)
        if (unsampled := sample == NONE).any():
            site = site.add_categories(pipes["site"].cat.categories.difference(site.categories))
            site[unsampled] = pipes["site"].to_numpy()[pipe[unsampled]]

        chemical, why = _text(self.samples["chemical"], sample), self.results.names.why_unknown
        remarks = [why(name) if name and catalogue.find(name) == UNKNOWN else "" for name in chemical.categories]
        left_out, note = (_text(self.samples[name], sample) for name in ("left_out", "note"))
        counts = left_out == ""
        before = [
            (left_out.codes, list(left_out.categories)),
            (np.where(counts, chemical.codes, len(remarks)), [*remarks, ""]),
        ]
        after = [
            (note.codes, list(note.categories)),
            self.model.remarks(self.network, pipe, self._of("position", sample, UNKNOWN)),
        ]
        table = {
            "site": site,
            "pipe": _text(pipes["pipe"], pipe),
            "chemical": chemical,
            **{name: columns[name] for name in ("mean_ug_l", "peak_ug_l", "norm_ug_l")},
            "verdict": pd.Categorical.from_codes(columns["verdict"], VERDICTS),
            "flags": flags.as_text(columns.pop("flags"), before, after),
            "set": constant(self.model.set.label, len(sample)),
            "method": constant(self.model.label, len(sample)),
            **{name: columns[name] for name in ("groundwater_ug_l", "norm_ratio")},
            "sample_row": pd.arrays.IntegerArray(self.samples["row"].to_numpy()[sample], unsampled),
            "sample_file": _text(self.samples["file"], sample),
        }
        for name, cells in self.results.carried(list(table)).items():
            is_text = isinstance(cells, pd.Categorical)
            table[name] = (
                _text(pd.Series(cells), sample) if is_text else pd.api.extensions.take(cells, sample, allow_fill=True)
            )
        return pd.DataFrame(table, copy=False)

    def with_uncertainty(
        self, result: pd.DataFrame, sample: Array, pipe: Array, uncertainty: Uncertainty, progress: Progress | None
    ) -> pd.DataFrame:
        rows = np.flatnonzero(result["peak_ug_l"].notna())
        runs = MonteCarlo(self.model, self.network, uncertainty, len(rows))
        chemical, water, temperature = (
            self._of("position", sample, UNKNOWN),
            result["groundwater_ug_l"],
            self._temperature_c(sample),
        )
        found, in_soil = {}, ~np.isnan(self.results.amounts(sample)[1])
        for done, row in enumerate(rows, 1):
            found[row] = runs.at_the_tap(pipe[row], chemical[row], temperature[row], water[row], in_soil[row])
            if progress:
                progress("Drawing", done, len(rows))
        return runs.joined(result, found, runs.tap_columns)
