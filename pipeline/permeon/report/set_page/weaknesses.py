"""The known weaknesses of a set, as sentences. Each follows from the set or its checks, except those of the method."""

from collections.abc import Iterator
from typing import Any

from permeon.calculation.limit_changes import materials_with_data
from permeon.calibration.evidence import SetEvidence
from permeon.calibration.selection.points import points_of
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import stored_bounds
from permeon.coefficients.moves import form_of
from permeon.coefficients.terms import QUANTITIES, contradicts_the_set
from permeon.pipes.materials import Materials
from permeon.report.wording import Wording
from permeon.transport import DEFAULT

SYMBOLS = {"kpw": "Kpw", "dp": "Dp", "p": "Kpw · Dp"}
# A part of the held-out rows is named if it has this many rows, and if its score lies beyond one of the next limits.
_FEWEST_ROWS = 5
_LARGE_ERROR_LOG = 0.5
_UNSAFE_BIAS_LOG = -0.15
_LOW_COVERAGE = 0.85
_LARGE_SHARE_OF_ONE_STUDY = 0.3
_FEW_EXCEEDANCES = 10


def list_weaknesses(coefficient_set: CoefficientSet, evidence: SetEvidence | None, words: Wording) -> list[str]:
    """List what a reader must know before relying on a set."""
    sentences: list[str] = []
    if evidence:
        for quantity, score in evidence.scores.get(form_of(coefficient_set), {}).items():
            sentences += _of_held_out_rows(SYMBOLS[quantity], score, coefficient_set, words)
        sentences += _of_field_check(evidence.field["sets"][coefficient_set.name][DEFAULT], words)
        sentences += _of_rows(evidence, words)
    sentences += _of_coefficients(coefficient_set, words)
    sentences.append(
        words(
            "The limits hold for one chemical in groundwater around the standard pipe. The model knows no pure "
            "product, and no swelling of the wall by a mixture."
        )
    )
    return sentences


def _of_held_out_rows(
    symbol: str, score: dict[str, Any], coefficient_set: CoefficientSet, words: Wording
) -> Iterator[str]:
    """Name the groups with large errors, a bias on the unsafe side, and intervals that are too narrow."""
    for number, group in coefficient_set.groups.items():
        part = score.get(f"group_{number}")
        if part and part["n"] >= _FEWEST_ROWS and part["rmse"] > _LARGE_ERROR_LOG:
            yield words(
                "For group {number} ({name}), {quantity} of a new study is typically off by a factor of {factor}.",
                number=number,
                name=words.term("group", group["name"]),
                quantity=symbol,
                factor=words.number(10 ** part["rmse"], 2),
            )
    for name, part in (score.get("by_experiment", {}) | score.get("by_study", {})).items():
        if part["n"] >= _FEWEST_ROWS and part["bias"] < _UNSAFE_BIAS_LOG:
            yield words(
                "{quantity} is too low by a factor of {factor} on average for these rows, which is unsafe: {rows}.",
                quantity=symbol,
                factor=words.number(10 ** -part["bias"], 2),
                rows=words.term("experiment", name),
            )
    if score["coverage"] < _LOW_COVERAGE:
        yield words(
            "Only {share} of the held-out values of {quantity} lie within their 90% interval.",
            share=words.percentage(score["coverage"]),
            quantity=symbol,
        )


def _of_field_check(result: dict[str, Any], words: Wording) -> Iterator[str]:
    """Name what the set missed at the tap, and say if the field data are too few to tell."""
    if not result["n"]:
        yield words("The set has not been compared with any measurement at a tap.")
        return
    if result["missed"]:
        yield words(
            "At the tap, the set misses {missed} of the {count} exceedances of the norm.",
            missed=result["missed"],
            count=result["above_norm"],
        )
    if result["above_norm"] < _FEW_EXCEEDANCES:
        yield words(
            "The field data prove little, since their number of exceedances is {count}.", count=result["above_norm"]
        )


def _of_rows(evidence: SetEvidence, words: Wording) -> Iterator[str]:
    """Name a study on which a quantity leans, and count the doubts on the data."""
    for quantity in QUANTITIES:
        shares = points_of(evidence.selection.points, quantity)["study"].value_counts(normalize=True)
        if len(shares) and shares.iloc[0] > _LARGE_SHARE_OF_ONE_STUDY:
            yield words(
                "{share} of the rows for {quantity} come from one study, {study}.",
                share=words.percentage(shares.iloc[0]),
                quantity=SYMBOLS[quantity],
                study=shares.index[0],
            )
    if len(evidence.doubts):
        yield words("Doubts on the data that remain open: {count}. Section 3 lists them.", count=len(evidence.doubts))


def _of_coefficients(coefficient_set: CoefficientSet, words: Wording) -> Iterator[str]:
    """Name the materials without measurements, and the bounds that the set contradicts."""
    measured = materials_with_data(coefficient_set)
    permeable = [each.name for each in Materials.from_records(coefficient_set.materials) if each.permeable]
    if unmeasured := [name for name in permeable if name not in measured]:
        yield words(
            "No fit rests on measurements in {materials}. Each follows another material, with an unknown error.",
            materials=", ".join(unmeasured),
        )
    if count := sum(contradicts_the_set(bound) for _, bound in stored_bounds(coefficient_set)):
        yield words("Measured bounds that the set contradicts: {count}. Section 4 lists them.", count=count)
