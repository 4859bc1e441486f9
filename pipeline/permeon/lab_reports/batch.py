"""The batch, in which every reader hands on results with their cells as they stand in the file."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from permeon.lab_reports.parsing.headers import HeaderRoles
from permeon.lab_reports.parsing.names import AnalyteNames
from permeon.tables.blocks import BLOCK_ROWS, distinct
from permeon.tables.problems import Problems

Cells = Any  # a Series or an array with a cell for each result, or one text that holds for all
Record = dict[str, str]  # the cells of one result or one sample, by their role


@dataclass
class Batch:
    """Some results of one table or file.

    Parameters
    ----------
    rows
        The row of each result as Excel numbers it. In XML it is the place among the results.
    cells
        The cells by their role. A role is the name of a column of `columns.SAMPLES`, or one of these:

        - `value`: the result. A batch without it only gives the positions of wells.
        - `unit`, `limit_unit`: the unit of the result, and that of its detection limit.
        - `header_unit`, `header_matrix`: what the header above the result says.
        - `column`: the header under which the result stood, for messages.
        - `note`: a remark for the user.
        - `not_applicable`: the reason why the result is not about the ground.
        - `missing`: the reason why the lab's number may not be used.
        - `part_count`: the number of samples that were mixed into this one.
        - `epsg`: the code of the system of `lon` and `lat`, if it differs from WGS 84.
        - `reporting_limit_only`: any text here means that a number under its detection limit is still a detection.
    carried
        The columns that are copied to the output without being understood, by their header.
    units
        The units that the file states for `temperature_c` and the other numbers that describe a sample, by role.
    local_names
        Whether the sites are names of wells or samples, which may come back at another address.
    written
        The columns of the table that describe a result, by their header. A format without headers has none.
    roles
        The role of each header of the table. It is empty for a column that the reader cannot place.
    """

    rows: NDArray[np.int32]
    cells: dict[str, Cells]
    carried: dict[str, Cells] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    local_names: bool = False
    written: dict[str, Cells] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def distinct(self, role: str) -> tuple[Any, list[str]]:
        """Find the distinct cells of one column, so that each needs parsing only once.

        Parameters
        ----------
        role
            The column. One that the batch lacks counts as empty.

        Returns
        -------
        codes
            The index into `texts` for each result, or a single 0 if one text holds for all.
        texts
            The distinct cells.
        """
        return distinct_cells(self.cells.get(role, ""))

    def header_of(self, role: str) -> str:
        """Return for messages the header of the column with a role, or else the role itself."""
        return next((header for header, its_role in self.roles.items() if its_role == role), role)

    def parsed(self, role: str, parse: Callable[[str], Any], dtype: Any = object) -> Any:
        """Apply a parser to the cells of one column.

        Parameters
        ----------
        role
            The column.
        parse
            The parser, which is called once for each distinct cell.
        dtype
            The type of what it returns.

        Returns
        -------
        array or scalar
            The outcome for each result, or a single outcome if one text holds for all.
        """
        codes, texts = self.distinct(role)
        return np.array([parse(text) for text in texts], dtype)[codes]

    def take(self, mask: NDArray[np.bool_]) -> "Batch":
        """Return a batch with the results that a mask selects."""

        def select(columns: dict[str, Cells]) -> dict[str, Cells]:
            return {name: cells if isinstance(cells, str) else cells[mask] for name, cells in columns.items()}

        return replace(
            self,
            rows=self.rows[mask],
            cells=select(self.cells),
            carried=select(self.carried),
            written=select(self.written),
        )


def distinct_cells(cells: Cells) -> tuple[Any, list[str]]:
    """Return the codes and the distinct texts of a column, as `Batch.distinct` does."""
    return (0, [cells]) if isinstance(cells, str) else distinct(cells)


@dataclass(frozen=True)
class ReaderContext:
    """What a reader gets besides the table itself.

    Parameters
    ----------
    problems
        Collects the errors that make the whole table unreadable. Its `source` names the file and the sheet.
    names
        Tells which names are substances.
    headers
        Tells the role of a header.
    """

    problems: Problems
    names: AnalyteNames
    headers: HeaderRoles


def from_records(
    records: Iterable[tuple[int, Record]], carried: dict[str, str], *, local_names: bool = False
) -> Iterator[Batch]:
    """Make batches for a reader that finds its results one by one.

    Parameters
    ----------
    records
        The row number and the cells of each result.
    carried
        The cells to copy to the output: for each header there, their key in the records.
    local_names
        Whether the sites are names of wells or samples, which may come back at another address.

    Yields
    ------
    Batch
        The next block of results.
    """
    records = iter(records)
    while block := list(islice(records, BLOCK_ROWS)):
        yield replace(as_batch(block, carried), local_names=local_names)


def as_batch(records: list[tuple[int, Record]], carried: dict[str, str]) -> Batch:
    """Make one batch of some results, which are given as for `from_records`."""
    frame = pd.DataFrame([record for _, record in records], dtype=object).fillna("")
    return Batch(
        rows=np.array([number for number, _ in records], np.int32),
        cells=dict(frame.items()),
        carried={header: frame[key] for header, key in carried.items() if key in frame},
    )
