"""What the workbook says about the publication behind each study, which is at most a title or a link."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import python_calamine

_LITERATURE_SHEET = "Literatuur"
_YEAR = re.compile(r"(?:19|20)\d\d")
_MIN_WORDS_IN_TITLE = 5


def study_references(workbook: Path, studies: list[str]) -> dict[str, str]:
    """Look up the publications of some studies in the workbook.

    Parameters
    ----------
    workbook
        The xlsx file.
    studies
        The short names of the studies, such as `Vonk 1985`.

    Returns
    -------
    dict
        For each study that the workbook says more about: the heading of the study's own sheet, and the notes in the
        list of literature.
    """
    texts_by_key = defaultdict(list)
    for citation, text in _read_citations(workbook):
        key = _citation_key(citation)
        if key:
            texts_by_key[key].append(text)
    keys = {study: _citation_key(study) for study in studies}
    return {study: "; ".join(texts_by_key[key]) for study, key in keys.items() if key in texts_by_key}


def _read_citations(workbook: Path) -> Iterator[tuple[str, str]]:
    """Yield every text about a publication, each after a citation that starts with the first author's name."""
    with workbook.open("rb") as file, python_calamine.CalamineWorkbook.from_filelike(file) as book:
        for name in book.sheet_names:
            if name == _LITERATURE_SHEET:
                for row in book.get_sheet_by_name(name).to_python():
                    texts = [cell.strip() for cell in row if isinstance(cell, str) and len(cell.strip()) > 2]
                    for note in texts[1:]:
                        yield texts[0], note
            elif _YEAR.search(name):  # The sheet of one study, whose first row may hold the full reference.
                for row in book.get_sheet_by_name(name).to_python(nrows=1):
                    for cell in row:
                        if isinstance(cell, str) and len(cell.split()) >= _MIN_WORDS_IN_TITLE:
                            yield cell, cell.strip()


def _citation_key(citation: str) -> str:
    """Reduce a citation to the first three letters of its author and its year, or to "" if it has no year."""
    year = _YEAR.search(citation)
    if not year:
        return ""
    letters = re.sub("[^a-z]", "", citation.casefold())
    return letters[:3] + year[0]
