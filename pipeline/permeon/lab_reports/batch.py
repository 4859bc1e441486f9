"""What every reader gives: results with their cells as they stand in the file."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from permeon.tables.blocks import BLOCK_ROWS, distinct
from permeon.tables.problems import Problems

Cells = Any  # a column with a cell per result, or one text that holds for all
Record = dict[str, str]


@dataclass
class Batch:
    """Some results of one table or file.

    Parameters
    ----------
    rows
        The row of each as Excel numbers it; in XML, its place among the results.
    cells
        By the names of the columns in `sample_columns.py`, and:
        `value`, the result; `header_unit` and `header_matrix`, what its header says; `limit_unit`;
        `column`, where in the row it stood; `note`, what the user should know;
        `aside`, why it is not about the ground; `missing`, why the lab's number may not be used;
        `reporting_limit_only`, filled where a number under its detection limit is no non-detect for that.
    carried
        The user's own columns, by their header.
    units
        For `temperature_c` and the other numbers that describe a sample: the unit, if it is not the one in the name.
    local_names
        Whether a site is the name of a well or sample, which may come back at another place.
    """

    rows: NDArray[np.int32]
    cells: dict[str, Cells]
    carried: dict[str, Cells] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    local_names: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def distinct(self, name: str) -> tuple[Any, list[str]]:
        """Codes into the distinct cells of one column. One code stands for all rows where they are alike."""
        cells = self.cells.get(name, "")
        return (0, [cells]) if isinstance(cells, str) else distinct(cells)

    def parsed(self, name: str, parse: Callable[[str], Any], dtype: Any = object) -> Any:
        """`parse` of each cell of one column, worked out once for each distinct cell."""
        codes, texts = self.distinct(name)
        return np.array(list(map(parse, texts)), dtype)[codes]

    def take(self, wanted: NDArray[np.bool_]) -> "Batch":
        def some(columns: dict[str, Cells]) -> dict[str, Cells]:
            return {name: cells if isinstance(cells, str) else cells[wanted] for name, cells in columns.items()}

        return Batch(self.rows[wanted], some(self.cells), some(self.carried), self.units, self.local_names)


@dataclass(frozen=True)
class Context:
    """What a reader is told.

    Parameters
    ----------
    problems
        Hears of what puts the whole reading in doubt. Its `source` names the file and the sheet.
    kind_of
        For a name: `chemical`, `metal`, `ion`, `mixture`, `parameter`, `temperature`, `organic matter`, or "".
    suggest
        For a name that it does not know: a sentence with the nearest ones, or "".
    """

    problems: Problems
    kind_of: Callable[[str], str]
    suggest: Callable[[str], str]

    def is_substance(self, name: str) -> bool:
        return self.kind_of(name) in ("chemical", "metal", "ion", "mixture")


def from_records(
    records: Iterable[tuple[int, Record]], carried: dict[str, str], *, local_names: bool = False
) -> Iterator[Batch]:
    """Batches for a reader that finds its results one by one.

    Parameters
    ----------
    records
        The row of each result, and its cells.
    carried
        For each header in the results, the cells that are carried there.
    local_names
        As in a `Batch`.
    """
    records = iter(records)
    while some := list(islice(records, BLOCK_ROWS)):
        frame = pd.DataFrame([record for _, record in some], dtype=object).fillna("")
        own = {header: frame[name] for header, name in carried.items() if name in frame}
        yield Batch(np.array([row for row, _ in some], np.int32), dict(frame.items()), own, local_names=local_names)
