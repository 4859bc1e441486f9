"""Where and how a sample was taken, as far as texts tell: its filter, its depth, and the stagnation at a tap."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from permeon.lab_reports.batch import Batch
from permeon.lab_reports.growing_columns import as_texts, matches
from permeon.lab_reports.parsing.depths import (
    DEEP_IN_A_NAME_PATTERN,
    RANGE_IN_A_NAME_PATTERN,
    boreholes_in_name,
    depth_in_name,
    heads_a_level,
    heads_the_ground_level,
    may_head_depths,
    parse_depth,
    well_and_filter_in_name,
)
from permeon.lab_reports.parsing.matrix import is_known_type
from permeon.lab_reports.parsing.stagnation import FLUSHED_H, parse_stagnation_h
from permeon.lab_reports.status import Reasons, texts_by_code
from permeon.tables.cells import parse_number


def read_depths(batch: Batch, properties: dict[str, Any], sample_names: list[Any]) -> dict[str, Any]:
    """Find how deep the top of each sample lies.

    Parameters
    ----------
    batch
        Some results.
    properties
        Their `top_m` and `bottom_m`, if they have those.
    sample_names
        The columns that name their samples.

    Returns
    -------
    dict
        `sure_top_m` is `top_m`, or else what the filter or the name states with a known unit. `possible_top_m` is the
        deepest that anything hints at, such as a column that is not understood. Each is NaN where nothing is known.
    """
    tops = [_parse_each(names, depth_in_name) for names in sample_names if _has_depths(names)]
    if "filter" in batch.cells:
        tops.append(_parse_each(batch.cells["filter"], partial(parse_depth, header=batch.header_of("filter"))))
    top_m = properties.get("top_m", np.nan)
    sure_m: Any = np.nan
    possible_m = np.abs(top_m)  # Some programs write a depth as a negative number.
    for top in tops:
        sure_m = np.fmin(sure_m, top[..., 0])
        possible_m = np.fmax(possible_m, top[..., 1])
    sure_m = np.where(np.isnan(top_m), sure_m, top_m)

    bottom_m = np.abs(properties.get("bottom_m", np.nan))
    possible_m = np.where(np.isnan(possible_m), np.fmax(bottom_m, _depth_in_unknown_columns_m(batch)), possible_m)
    return {"sure_top_m": sure_m[()], "possible_top_m": possible_m[()]}


def read_wells_and_filters(texts: dict[str, Any]) -> dict[str, Any]:
    """Take the well and the filter from names such as `101-1-2 101 (150-250)`.

    Parameters
    ----------
    texts
        The columns that name the samples and their filters, by role.

    Returns
    -------
    dict
        The columns `well` and `filter`, as far as `texts` lacks them and the names give them.
    """
    for role in ("sample", "site"):
        if role in texts and _has_depths(texts[role]):
            well, well_filter = _parse_each(texts[role], well_and_filter_in_name, object).T
            found = {"filter": well_filter, "well": well} if role == "site" else {"filter": well_filter}
            return {name: as_texts(cells) for name, cells in found.items() if name not in texts}
    return {}


def count_mixed_parts(batch: Batch, texts: dict[str, Any], reasons: Reasons) -> Any:
    """Count the samples that were mixed into each, by its reader or by its name, and note which are diluted."""
    count = batch.parsed("part_count", lambda cell: int(cell or 1), int)
    for role in ("sample", "site"):
        if role in texts and _has_depths(texts[role]):
            count = np.maximum(count, _parse_each(texts[role], lambda name: len(boreholes_in_name(name)), int))
    reasons.note(texts_by_code(list(map(_describe_mixing, range(np.max(count) + 1))), count))
    return count


def read_stagnation_h(batch: Batch, sample_names: list[Any]) -> Any:
    """Find how long the water stood before each sample from a tap, or NaN if the table does not say.

    The names and the columns that are not understood can only shorten it. A type of sample that is not known counts
    as flushed.
    """
    stagnation_h = batch.parsed("sample_type", _stagnation_of_type_h, float)
    others = [cells for header, cells in batch.written.items() if batch.roles[header] in ("", "type", "place")]
    for cells in (*sample_names, *others):
        stagnation_h = np.fmin(stagnation_h, _parse_each(cells, parse_stagnation_h))
    return stagnation_h


def _depth_in_unknown_columns_m(batch: Batch) -> Any:
    """Return the greatest depth at which the columns that are not understood may put the top of each sample."""
    unknown = {header: cells for header, cells in batch.written.items() if not batch.roles[header]}

    def level_m(header: str) -> Any:
        return _parse_each(unknown[header], lambda text: parse_number(text).value)

    ground_m = next(map(level_m, filter(heads_the_ground_level, unknown)), None)
    depth_m: Any = np.nan
    for header in filter(may_head_depths, unknown):
        if ground_m is not None and heads_a_level(header):
            depth_m = np.fmax(depth_m, ground_m - level_m(header))
        else:
            depth_m = np.fmax(depth_m, _parse_each(unknown[header], partial(parse_depth, header=header))[..., 1])
    return depth_m


def _describe_mixing(part_count: int) -> str:
    """Return the note for a sample that was mixed from some others. It is empty for a single one."""
    if part_count < 2:
        return ""
    return f"diluted: mixed from {part_count} samples, one of which may hold {part_count} times as much"


def _stagnation_of_type_h(sample_type: str) -> float:
    """Read the stagnation from the type of a sample."""
    return parse_stagnation_h(sample_type) if is_known_type(sample_type) else FLUSHED_H


def _has_depths(names: Any) -> bool:
    """Check whether any name in a column may tell a depth."""
    return bool(np.any(matches(names, f"(?i:{RANGE_IN_A_NAME_PATTERN})|{DEEP_IN_A_NAME_PATTERN}")))


def _parse_each(cells: Any, parse: Callable[[str], Any], dtype: Any = float) -> Any:
    """Apply a parser once to each distinct text of a column. A tuple that it returns becomes the last axis."""
    texts: str | pa.DictionaryArray = as_texts(cells)
    if isinstance(texts, str):
        return np.array([parse(texts)], dtype)[0]
    return np.array([parse(text) for text in texts.dictionary.to_pylist()], dtype)[texts.indices.to_numpy()]
