"""The table that `assess` returns."""

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.defaults import constant, default_bits, defaults_as_text
from permeon.calculation.pairing import NONE
from permeon.chemicals.catalogue import UNKNOWN
from permeon.physics import Array
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.verdicts.grades import ACTIONS, NOT_ASSESSED, VERDICTS
from permeon.verdicts.rules import Judge, Judged


def columns_of(judged: Judged, judge: Judge) -> dict[str, Array]:
    """What is kept of one block, and `rank`, by which the rows are put worst first."""
    tap, rows = judged.tap, judged.rows
    calculated = (judged.verdict != NOT_ASSESSED) & ~np.isnan(tap.possible)
    usual_temperature = np.isnan(rows.temperature_c) & (judge.model.settings.temperature_c == STANDARD_TEMPERATURE_C)
    of_pipe = judge.network.pipes["defaults"].to_numpy()[rows.pipe]
    ratio = np.fmin(np.fmax(np.fmax(judged.norm_ratio, judged.oil_load), 1e-30), 1e30)
    return {
        "mean_ug_l": tap.mean,
        "peak_ug_l": tap.peak,
        "peak_litre_ug_l": tap.litre,
        "groundwater_ug_l": tap.groundwater,
        "norm_ug_l": judged.norm_ug_l,
        "norm_ratio": judged.norm_ratio,
        "sum_ratio": judged.sum_ratio,
        "sum": judged.sum,
        "verdict": judged.verdict,
        "action": judged.action,
        "flags": judged.flags,
        "defaults": default_bits(of_pipe, usual_temperature, tap.lean_pore_water > tap.pore_water) * calculated,
        "rank": judged.verdict * len(ACTIONS) + judged.action + 0.5 - np.log10(ratio) / 64,
    }


def _text(column: pd.Series, rows: Array, missing: Array) -> pd.Categorical:
    """The texts of some rows, and "" at the positions `missing`."""
    text = column.array
    if len(missing) and "" not in text.categories:
        text = text.add_categories("")
    codes = text.codes[rows] if len(text.categories) > 1 else np.zeros(len(rows), np.int8)
    if len(missing):
        codes[missing] = text.categories.get_loc("")
    return pd.Categorical.from_codes(codes, dtype=text.dtype, validate=False)


def result_table(judge: Judge, sample: Array, pipe: Array, columns: dict[str, Array]) -> pd.DataFrame:
    """Put the names and the texts beside the numbers.

    Parameters
    ----------
    judge
        What the results rest on.
    sample, pipe, columns
        For each row the positions of its result and its pipe, and what `columns_of` gave.
    """
    model, results, pipes = judge.model, judge.results, judge.network.pipes
    frame, unsampled = results.frame, np.flatnonzero(sample == NONE)
    site, chemical, left_out, note, file = (
        _text(frame[name], sample, unsampled) for name in ("site", "chemical", "left_out", "note", "file")
    )
    if len(unsampled):
        site = site.add_categories(pipes["site"].cat.categories.difference(site.categories))
        site[unsampled] = pipes["site"].to_numpy()[pipe[unsampled]]

    positions = np.array([model.catalogue.find(name) for name in chemical.categories])
    why = [
        results.names.why_unknown(name) if name and at == UNKNOWN else ""
        for name, at in zip(chemical.categories, positions, strict=True)
    ]
    unexplained = (columns["verdict"] == NOT_ASSESSED) & (left_out == "")
    before = [
        (left_out.codes, list(left_out.categories)),
        (np.where(unexplained, chemical.codes, len(why)), [*why, ""]),
    ]
    after = [(note.codes, list(note.categories)), model.remarks(judge.network, pipe, positions[chemical.codes])]
    sum_codes, sum_names = pd.factorize(np.array([*(rule.name for rule in judge.sums), ""], object))
    table = {
        "site": site,
        "pipe": _text(pipes["pipe"], pipe, np.flatnonzero(pipe == NONE)),
        "chemical": chemical,
        **{name: columns[name] for name in ("mean_ug_l", "peak_ug_l", "norm_ug_l")},
        "verdict": pd.Categorical.from_codes(columns["verdict"], VERDICTS),
        "flags": flags.as_text(columns.pop("flags"), before, after),
        "set": constant(model.set.label, len(sample)),
        "method": constant(model.label, len(sample)),
        **{name: columns[name] for name in ("groundwater_ug_l", "norm_ratio")},
        "sample_row": pd.arrays.IntegerArray(frame["row"].to_numpy()[sample], sample == NONE),
        "action": pd.Categorical.from_codes(columns["action"], ACTIONS),
        "peak_litre_ug_l": columns["peak_litre_ug_l"],
        "sum_name": pd.Categorical.from_codes(sum_codes.astype(np.int16)[columns["sum"]], sum_names),
        "sum_ratio": columns["sum_ratio"],
        "defaults": defaults_as_text(columns["defaults"]),
        "law": constant(model.law.label, len(sample)),
        "sample_file": file,
    }
    for name, cells in results.carried(list(table)).items():
        if isinstance(cells, pd.Categorical):
            table[name] = _text(pd.Series(cells), sample, unsampled)
        else:
            table[name] = pd.api.extensions.take(cells, sample, allow_fill=True)
    return pd.DataFrame(table, copy=False)
