"""Turns a lab report with samples (or chemicals) in columns into one with a row per result."""

from collections.abc import Iterable, Iterator
from itertools import chain

from permeon.errors import warn
from permeon.tables.cells import BLANKS, parse_flag, parse_number
from permeon.tables.columns import BELOW_DETECTION
from permeon.tables.header import Headers, Layout, split_unit
from permeon.tables.units import squash

NumberedRows = Iterable[tuple[int, list[str]]]
ADDED_COLUMNS = 3
_NOT_RESULTS = {"cas", "casnr", "casnummer", "casnumber", "methode", "method", "note", "opmerking", "datum", "date"}
_NOT_RESULTS |= {"norm", "streefwaarde", "tussenwaarde", "interventiewaarde", "interventionvalue", "targetvalue"}
_NOT_RESULTS |= {"swaarde", "twaarde", "iwaarde", "onzekerheid", "meetonzekerheid", "uncertainty"}


def is_wide(headers: Headers, layout: Layout) -> bool:
    values = {column.name for column in headers.table.columns if column.censored}
    return headers.table.wide and not layout.given & values and len(layout.given & {"site", "chemical"}) == 1


def melt(
    header: list[str], units_row: list[str], layout: Layout, top: NumberedRows, rest: NumberedRows, source: str
) -> tuple[list[str], list[str], Iterator[tuple[int, list[str]]]]:
    """The header, units row and rows of the long form. Each row keeps the number that it has in the file.

    The `top` rows show which columns hold results, which only a `<` for the next one, and which remarks.
    """
    units_row = [*units_row, *[""] * len(header)]
    across, signs = {}, {column.index for column in layout.sources if column.targets[0] is BELOW_DETECTION}
    for index, label in layout.ignored.items():
        filled = {row[index].strip() for _, row in top if index < len(row)} - BLANKS
        if filled and filled <= {"<", ">", "="}:
            signs.add(index)
        elif squash(label) in _NOT_RESULTS:
            warn(f"{source}: Column '{label}' is not used.")
        elif filled and not any(map(_like_a_result, filled)):
            warn(
                f"{source}: Column '{label}' holds text such as '{min(filled)}' and no numbers, so it gets NO verdict."
            )
        else:
            name, unit = split_unit(label)
            across[index] = (name, unit or units_row[index])
    kept = [column.index for column in layout.sources if column.index not in signs]

    def long_rows() -> Iterator[tuple[int, list[str]]]:
        unseen = {index for index, (name, _) in across.items() if name}
        for number, row in chain(top, rest):
            row = [*row, *[""] * (len(header) - len(row))]
            row_unit = "" if layout.unit_index is None else row[layout.unit_index]
            for index, (name, unit) in across.items():
                if row[index].strip() not in BLANKS:
                    value = (_sign(row[index - 1]) if index - 1 in signs else "") + row[index]
                    unseen.discard(index)
                    # Two units that differ are passed on together, and then refused as unknown.
                    both = " or ".join({squash(text): text for text in (unit, row_unit) if text.strip()}.values())
                    yield number, [*(row[i] for i in kept), name, value, both, *row[len(header) :]]
        for index in sorted(unseen):
            warn(f"{source}: Column '{header[index]}' is empty, so it gets NO verdict.")

    added = ["chemical" if "site" in layout.given else "site", "concentration", "unit"]
    return [*(header[i] for i in kept), *added], [units_row[i] for i in kept], long_rows()


def _sign(cell: str) -> str:
    """What stands before the value. Anything but yes or no is kept, and then makes the value unreadable."""
    return {True: "<", False: "", None: cell.strip()}[parse_flag(cell)]


def _like_a_result(cell: str) -> bool:
    """Generous, so that a result that is merely mistyped is refused and not passed over."""
    return any(map(str.isdigit, cell)) or cell.startswith("#") or parse_number(cell).below
