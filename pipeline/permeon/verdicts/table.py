"""From outcomes to the columns of a result, with names and texts beside the numbers."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from permeon import flags, schemas
from permeon.calculation.assessment import Assessment
from permeon.calculation.borrowing import borrowing_flags
from permeon.calculation.labels import label_columns
from permeon.calculation.pairing import NO_POSITION
from permeon.chemicals.catalogue import UNKNOWN
from permeon.flags import Flag
from permeon.physics import Array
from permeon.row_flags import SEPARATOR, RowFlags
from permeon.schemas.schema import ResultSchema
from permeon.verdicts.grades import ACTIONS, VERDICTS, Verdict
from permeon.verdicts.outcomes import Outcomes


def assessment_table(assessment: Assessment, outcomes: Outcomes) -> pd.DataFrame:
    """Make the table that `assess` returns.

    Parameters
    ----------
    assessment
        The model, the pipes and the lab results.
    outcomes
        The rows, in their final order.

    Returns
    -------
    DataFrame
        The columns of the schema `ASSESS`, with those that the lab reports bring along.
    """
    results = assessment.results
    result = outcomes["result"]
    columns = shared_columns(assessment, outcomes, schemas.ASSESS)
    columns["flags"] = all_flags(assessment, outcomes).as_text()
    columns["sample_row"] = pd.arrays.IntegerArray(results.frame["row"].to_numpy()[result], result == NO_POSITION)
    columns["sample_file"] = take_texts(results.frame["file"].array, result)
    _name_site_of_unsampled_pipes(columns, assessment, outcomes)

    carried = results.carried(list(columns))
    for name, cells in carried.items():
        if isinstance(cells, pd.Categorical):
            columns[name] = take_texts(cells, result)
        else:
            columns[name] = pd.api.extensions.take(cells, result, allow_fill=True)
    own = [name for name in carried if schemas.ASSESS.find(name) is None]
    return schemas.ASSESS.arrange(pd.DataFrame(columns, copy=False), own)


def shared_columns(assessment: Assessment, outcomes: Outcomes, schema: ResultSchema) -> dict[str, Any]:
    """Make the columns that the results of `assess` and `screen` have in common, apart from `flags`.

    Parameters
    ----------
    assessment
        The model, the pipes and the lab results.
    outcomes
        The rows.
    schema
        The schema of the result, which says which of the outcomes' numbers it has.

    Returns
    -------
    dict
        The columns by their name.
    """
    frame = assessment.results.frame
    sum_names = [
        *(legal_sum.name for legal_sum in assessment.substances.legal_sums),
        "",
    ]  # `NO_POSITION` picks the last.
    numbers = {name: values for name, values in outcomes.columns.items() if schema.find(name)}
    texts = {
        "site": take_texts(frame["site"].array, outcomes["result"]),
        "chemical": take_texts(frame["chemical"].array, outcomes["result"]),
        "pipe": take_texts(assessment.network.pipes["pipe"].array, outcomes["pipe"]),
        "verdict": pd.Categorical.from_codes(outcomes["verdict"], VERDICTS),
        "action": pd.Categorical.from_codes(outcomes["action"], ACTIONS),
        "sum_name": pd.Categorical(sum_names, list(dict.fromkeys(sum_names)))[outcomes["legal_sum"]],
        "defaults": outcomes.defaults.as_text(),
    }
    return numbers | texts | label_columns(assessment.model, len(outcomes))


def all_flags(assessment: Assessment, outcomes: Outcomes) -> RowFlags:
    """Put the flags of the rules together with those of the lab report and of the borrowed coefficients.

    Parameters
    ----------
    assessment
        The model, the pipes and the lab results.
    outcomes
        The rows.

    Returns
    -------
    RowFlags
        For each row, first why its cell or its name cannot be used, then the flags of the rules, and then the rest.
    """
    results = assessment.results
    left_out, chemical, note = (
        take_texts(results.frame[name].array, outcomes["result"]) for name in ("left_out", "chemical", "note")
    )
    position = np.array([assessment.model.catalogue.find(name) for name in chemical.categories])
    why_unknown = [
        results.names.why_unknown(name) if name and place == UNKNOWN else ""
        for name, place in zip(chemical.categories, position, strict=True)
    ]
    unknown_name = _lab_remarks(chemical.codes, why_unknown)
    unknown_name.clear((outcomes["verdict"] != Verdict.NOT_ASSESSED) | (left_out != ""))
    return (
        _lab_remarks(left_out.codes, left_out.categories)
        .followed_by(unknown_name)
        .followed_by(outcomes.flags)
        .followed_by(_lab_remarks(note.codes, note.categories))
        .followed_by(borrowing_flags(assessment.model, assessment.network, outcomes["pipe"], position[chemical.codes]))
    )


def take_texts(texts: pd.Categorical, positions: Array) -> pd.Categorical:
    """Return the texts at some positions, and an empty text for `NO_POSITION`."""
    if (positions != NO_POSITION).all():
        return texts.take(positions)
    if "" not in texts.categories:
        texts = texts.add_categories("")
    return texts.take(positions, allow_fill=True, fill_value="")


def _lab_remarks(codes: Array, texts: Iterable[str]) -> RowFlags:
    """Turn what a reader says about each lab result into flags. A text may hold several remarks."""
    combinations = [tuple(Flag(flags.LAB_REMARK, part) for part in text.split(SEPARATOR) if text) for text in texts]
    return RowFlags(codes.astype(np.int32), combinations)


def _name_site_of_unsampled_pipes(columns: dict[str, Any], assessment: Assessment, outcomes: Outcomes) -> None:
    """Give a pipe without samples the site that the pipes table gives it."""
    unsampled = np.flatnonzero(outcomes["result"] == NO_POSITION)
    if len(unsampled):
        site_of_pipe = assessment.network.pipes["site"]
        site = columns["site"].add_categories(site_of_pipe.cat.categories.difference(columns["site"].categories))
        site[unsampled] = site_of_pipe.to_numpy()[outcomes["pipe"][unsampled]]
        columns["site"] = site
