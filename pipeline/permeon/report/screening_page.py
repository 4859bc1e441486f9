"""A screening as one HTML file, which opens offline and prints on A4."""

from typing import Any

import pandas as pd

from permeon.lab_reports.parsing.headers import header_role
from permeon.report.area_map import MAX_LABELS, WELL_CLASSES_UG_L, draw_map
from permeon.report.pages import render_page
from permeon.report.screening_report import FIRST_ADVICE_WITHOUT_A_VISIT, ScreeningReport
from permeon.report.tap_list import list_taps
from permeon.report.wording import Wording
from permeon.row_flags import join_flags
from permeon.screening.area import Screening

MOST_LISTED = 10_000  # A browser is slow beyond this. The other pipes are still drawn on the map.
# If there are more pipes than this, the printed report lists only those that need an action.
_MOST_PRINTED_IN_FULL = 100
_MAX_LABEL_LENGTH = 14
_MOST_EVIDENCE_GROUPS = 50
_MOST_PIPES_IN_A_GROUP = 12
_ADDRESS_FIELDS = (
    *("straat", "street", "straatnaam", "huisnummer", "huisnr", "number", "toevoeging", "postcode", "woonplaats"),
)


def render_screening(report: ScreeningReport) -> str:
    """Make the page of a screening.

    Parameters
    ----------
    report
        The screening, with its language and its inputs.

    Returns
    -------
    str
        The HTML, with its styles, its script and its map inside it.
    """
    advice = report.advice
    order = advice.sort_values(kind="stable").index
    listed = order[:MOST_LISTED]
    unlisted = order[MOST_LISTED:]
    rows, notes = _list_pipes(report, listed)
    without_a_visit_count = int((advice[listed] >= FIRST_ADVICE_WITHOUT_A_VISIT).sum())

    area = draw_map(report)
    map_values: dict[str, Any] = {}
    if area is not None:
        map_values = {
            "paths": area.pipes.reindex(listed).dropna().to_dict(),
            "unlisted_paths": area.pipes.reindex(unlisted).dropna().groupby(advice).agg("".join).to_dict(),
            "off_the_map": len(advice) - len(area.pipes),
            "well_classes": _well_classes(report.words),
            "max_labels": MAX_LABELS,
        }
    return render_page(
        "screening.html.j2",
        report=report,
        words=report.words,
        advice=report.advice_labels(),
        first_without_a_visit=FIRST_ADVICE_WITHOUT_A_VISIT,
        rows=rows,
        notes=notes,
        groups=report.evidence_groups(),
        most_groups=_MOST_EVIDENCE_GROUPS,
        most_in_a_group=_MOST_PIPES_IN_A_GROUP,
        taps=list_taps(report.screening.tap_samples.head(MOST_LISTED), report.words),
        has_chances=report.has_chances,
        unlisted=len(unlisted),
        unprinted=without_a_visit_count if len(listed) > _MOST_PRINTED_IN_FULL else 0,
        area=area,
        short_name=_short_name,
        **map_values,
    )


def _list_pipes(report: ScreeningReport, listed: pd.Index) -> tuple[list[dict[str, Any]], list[str]]:
    """Make the rows of the list, and the footnotes. Each distinct flag or default is one footnote."""
    table = report.screening.by_pipe
    advice = report.advice
    places = _places(report.screening)
    note_numbers: dict[str, int] = {}
    rows = []
    positions = table.frame.index.get_indexer(listed)
    for position, row in zip(positions, table.frame.iloc[positions].itertuples(), strict=True):
        notes = map(report.words.flag, (*table.flags.of_row(position), *table.defaults.of_row(position)))
        numbers = sorted(note_numbers.setdefault(note, len(note_numbers) + 1) for note in notes)
        marks = " ".join(map(str, numbers))
        needs = join_flags(table.needs.of_row(position), report.words.flag)
        rows.append(
            {"row": row, "place": places[row.Index], "advice": advice[row.Index], "marks": marks, "needs": needs}
        )
    return rows, list(note_numbers)


def _places(screening: Screening) -> pd.Series:
    """Collect what the register says of where each pipe lies: its site, or an address in one field or several."""
    names = [
        name
        for name in screening.own_columns
        if name.lower() in _ADDRESS_FIELDS or header_role(name.removesuffix(" (own)")) in ("site", "place")
    ]
    if not names:
        return pd.Series("", screening.decisions.index)
    texts = screening.decisions[names].convert_dtypes().astype("string").fillna("")
    return texts.agg(" ".join, axis=1).str.strip()


def _short_name(name: object) -> str:
    """Shorten a name for the map. The end is kept, since the pipes of a KLIC delivery differ only there."""
    text = str(name)
    return text if len(text) <= _MAX_LABEL_LENGTH else f"{text[:4]}…{text[5 - _MAX_LABEL_LENGTH :]}"


def _well_classes(words: Wording) -> list[str]:
    """Return the labels of the wells in the legend of the map."""
    low, middle, high = WELL_CLASSES_UG_L
    return [words("not detected"), f"< {low}", f"{low}–{middle}", f"{middle}–{high}", f"≥ {high}"]
