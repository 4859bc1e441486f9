"""The publication behind each study, and the account of the entries that the 2016 report counts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import python_calamine

from permeon.calibration.dataset import Dataset

# KWR 2016.056 gives this number of entries, which is the highest ID in the workbook.
ENTRIES_OF_2016 = 1042
_REFERENCES = Path(__file__).parent / "data" / "references.csv"
_LITERATURE_SHEET = "Literatuur"
_YEAR = re.compile(r"(?:19|20)\d\d")
_MIN_WORDS_IN_TITLE = 5


def missing_entries(measurements: pd.DataFrame) -> list[int]:
    """List the IDs up to that of the last entry of 2016 that the workbook lacks. There are none without a workbook."""
    ids = set(measurements["measurement"][measurements["sheet"] != ""])
    return [number for number in range(1, ENTRIES_OF_2016 + 1) if str(number) not in ids] if ids else []


def describe_papers(
    studies: list[str], dois: dict[str, list[str]], dataset: Dataset | None, workbook: Path | None
) -> pd.DataFrame:
    """Collect what is known of the publication behind each of some studies.

    Parameters
    ----------
    studies
        The short names of the studies, such as `Vonk 1985`.
    dois
        The DOIs that added data give, by study.
    dataset, workbook
        The rows and the workbook, as far as they are at hand.

    Returns
    -------
    DataFrame
        The `study`, its `reference`, the paper that it is `cited_in`, its `doi`, and where the reference is from.
    """
    listed = pd.read_csv(_REFERENCES)
    listed = listed.assign(study=listed["study"].str.split(";")).explode("study").set_index("study")
    titles = _titles_in_workbook(workbook, studies) if workbook else {}
    cited_in = dataset.measurements.groupby("study")["cited_in"].max() if dataset else {}
    papers = [
        {
            "study": study,
            "reference": listed["reference"].get(study) or titles.get(study, ""),
            "cited_in": cited_in.get(study, ""),
            "doi": "; ".join(dois.get(study, ())),
            "reference_from": listed["taken_from"].get(study) or ("the workbook" if study in titles else ""),
        }
        for study in studies
    ]
    return pd.DataFrame(papers, columns=["study", "reference", "cited_in", "doi", "reference_from"])


def _titles_in_workbook(workbook: Path, studies: list[str]) -> dict[str, str]:
    """Look up some studies in the heading of their own sheet, and in the notes in the list of literature."""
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
