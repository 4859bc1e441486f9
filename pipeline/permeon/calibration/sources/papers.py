"""What the workbook says of each study beyond its short name. That is little: a title here, a link there."""

import re
from pathlib import Path

import python_calamine

_LIST = "Literatuur"
_YEAR = re.compile(r"(?:19|20)\d\d")


def _key(text: str) -> tuple[str, str] | None:
    """The start of the first author's name, and the year."""
    letters, year = re.sub("[^a-z]", "", text.casefold()), _YEAR.search(text)
    return (letters[:3], year[0]) if year else None


def references(workbook: Path, studies: list[str]) -> dict[str, str]:
    """For those of `studies` that it has more on: the heading of the study's own sheet, and its note in the list."""
    said: dict[tuple[str, str] | None, list[str]] = {}
    with workbook.open("rb") as file, python_calamine.CalamineWorkbook.from_filelike(file) as book:
        for name in book.sheet_names:
            if name == _LIST:
                for row in book.get_sheet_by_name(name).to_python():
                    texts = [cell.strip() for cell in row if isinstance(cell, str) and len(cell.strip()) > 2]
                    said.setdefault(_key(texts[0]) if texts else None, []).extend(texts[1:])
            elif _YEAR.search(name):
                for cell in next(iter(book.get_sheet_by_name(name).to_python(nrows=1)), []):
                    if isinstance(cell, str) and len(cell.split()) > 4:
                        said.setdefault(_key(cell), []).append(cell.strip())
    said.pop(None, None)
    return {study: "; ".join(said[key]) for study in studies if said.get(key := _key(study))}
