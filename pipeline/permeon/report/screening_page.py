"""A screening as one HTML file, which opens offline and prints on A4."""

from typing import Any

import pandas as pd

from permeon.report.area_map import draw_map
from permeon.report.pages import render_page
from permeon.report.screening_report import FIRST_ADVICE_WITHOUT_A_VISIT, ScreeningReport
from permeon.report.tap_list import describe_taps_by_pipe, list_taps
from permeon.report.well_list import list_wells
from permeon.row_flags import join_flags
from permeon.screening.addresses import describe_places

MOST_LISTED = 10_000  # A browser is slow beyond this. The other pipes are still drawn on the map.
# If there are more pipes than this, the printed report lists only those that need an action or were overruled.
_MOST_PRINTED_IN_FULL = 100
_MOST_EVIDENCE_GROUPS = 50
_MOST_PIPES_IN_A_GROUP = 12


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
    without_a_visit_count = sum(row["advice"] >= FIRST_ADVICE_WITHOUT_A_VISIT and not row["calculated"] for row in rows)

    area = draw_map(report)
    map_values: dict[str, Any] = {}
    if area is not None:
        map_values = {
            "paths": area.pipes.reindex(listed).dropna().to_dict(),
            "unlisted_paths": area.pipes.reindex(unlisted).dropna().groupby(advice).agg("".join).to_dict(),
            "off_the_map": len(advice) - len(area.pipes),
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
        wells=list_wells(report.screening, report.words),
        **map_values,
    )


def _list_pipes(report: ScreeningReport, listed: pd.Index) -> tuple[list[dict[str, Any]], list[str]]:
    """Make the rows of the list, and the footnotes. Each distinct flag or default is one footnote."""
    screening = report.screening
    words = report.words
    table = screening.by_pipe
    advice = report.advice
    places = describe_places(table.frame.loc[listed, screening.own_columns])
    taps = describe_taps_by_pipe(screening.tap_samples, words)
    records = report.history.texts_by_pipe(words) if report.history else {}
    action_before = report.history.action_before.to_dict() if report.history else {}
    note_numbers: dict[str, int] = {}
    rows = []
    positions = table.frame.index.get_indexer(listed)
    for position, row in zip(positions, table.frame.iloc[positions].itertuples(), strict=True):
        notes = map(words.flag, (*table.flags.of_row(position), *table.defaults.of_row(position)))
        numbers = sorted({note_numbers.setdefault(note, len(note_numbers) + 1) for note in notes})
        earlier_actions = {"calculated": getattr(row, "calculated_action", ""), "before": action_before.get(row.Index)}
        rows.append(
            {
                "row": row,
                "key": screening.register.keys[row.Index],
                "place": places[row.Index],
                "advice": advice[row.Index],
                "marks": " ".join(map(str, numbers)),
                "needs": join_flags(table.needs.of_row(position), words.flag),
                "events": sorted([*taps.get(row.Index, ()), *records.get(row.Index, ())], key=_date_of_event),
                **{name: "" if action == row.action else action for name, action in earlier_actions.items()},
            }
        )
    return rows, list(note_numbers)


def _date_of_event(text: str) -> str:
    """Return the date with which the text of a tap sample or a record starts."""
    return text.partition(",")[0]
