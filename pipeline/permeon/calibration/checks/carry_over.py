"""Carrying the corrections over to a later version of the workbook."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from permeon.calibration.checks.cells import CellFinder, CellMismatchError, CellPosition, split_address
from permeon.calibration.checks.corrections import Change, find_cell_to_change, locate_cells, read_corrections
from permeon.calibration.dataset import Tables
from permeon.calibration.sources.layout import LOGARITHM_COLUMN
from permeon.calibration.sources.versions import RowMoves
from permeon.calibration.yaml_file import edit_yaml


@dataclass(frozen=True)
class CarriedOver:
    """The corrections for the new version of the workbook.

    Parameters
    ----------
    text
        The new `corrections.yaml`, or None if the old one fits as it is.
    lapsed
        A row for each cell that is not corrected in the new version: `correction`, `sheet`, `cell` and `reason`.
    retired
        The ids of the corrections that have no cell left.
    """

    text: str | None
    lapsed: pd.DataFrame
    retired: list[str]


class _CellEntry(NamedTuple):
    """The entry of one cell in `corrections.yaml`."""

    correction_index: int
    change_index: int
    address: str


def carry_over(path: Path, old: Tables, new: Tables, moves: RowMoves) -> CarriedOver:
    """Move each corrected cell along with its row.

    The correction of a cell lapses if its row is gone, or if the new version does not have the wrong value there.

    Parameters
    ----------
    path
        The `corrections.yaml` that fits the old version.
    old, new
        The two versions, as `read_workbook` returns them.
    moves
        The new number of each row that stayed, as `compare_versions` returns it.

    Returns
    -------
    CarriedOver
        The corrections for the new version, and those that have lapsed.
    """
    corrections = read_corrections(path)
    old_positions = locate_cells(old, corrections, path)
    finder = CellFinder(new)

    def new_address(change: Change, address: str) -> str:
        letter, row = split_address(address)
        if (change.sheet, row) not in moves:
            raise CellMismatchError("its row is gone.")
        moved = f"{letter}{moves[change.sheet, row]}"
        position = find_cell_to_change(finder, change, moved, change.cells[address])
        if _logarithm_differs(old, old_positions[change.sheet, address], new, position):
            raise CellMismatchError("its logarithm was changed, and that is what a fit takes.")
        return moved

    new_addresses: dict[_CellEntry, str] = {}
    lapsed = []
    for correction_index, correction in enumerate(corrections):
        for change_index, change in enumerate(correction.changes):
            for address in change.cells:
                try:
                    new_addresses[_CellEntry(correction_index, change_index, address)] = new_address(change, address)
                except CellMismatchError as mismatch:
                    lapsed.append((correction.id, change.sheet, address, str(mismatch)))

    text = None
    if lapsed or any(entry.address != address for entry, address in new_addresses.items()):
        text = edit_yaml(path.read_text(encoding="utf-8-sig"), partial(_rewrite_addresses, new_addresses=new_addresses))
    remaining = {entry.correction_index for entry in new_addresses}
    return CarriedOver(
        text=text,
        lapsed=pd.DataFrame(lapsed, columns=["correction", "sheet", "cell", "reason"]),
        retired=[correction.id for index, correction in enumerate(corrections) if index not in remaining],
    )


def _logarithm_differs(old: Tables, old_cell: CellPosition, new: Tables, new_cell: CellPosition) -> bool:
    """Check whether the logarithm of a Kpw or Dp was edited. Correcting the value itself would undo that edit."""
    column = LOGARITHM_COLUMN.get(new_cell.column)
    if not column:
        return False
    old_logarithm = old[old_cell.table].at[old_cell.index, column]
    new_logarithm = new[new_cell.table].at[new_cell.index, column]
    return not np.isclose(old_logarithm, new_logarithm, rtol=0, atol=1e-6, equal_nan=True)


def _rewrite_addresses(content: Any, new_addresses: dict[_CellEntry, str]) -> None:
    """Give the cells in the parsed file their new addresses, and remove what has no cell left."""
    # Going backward, a removal does not shift the entries that are still to come.
    for correction_index, correction in reversed(list(enumerate(content["corrections"]))):
        for change_index, change in reversed(list(enumerate(correction["changes"]))):
            cells = {}
            for address, old_value in change["cells"].items():
                entry = _CellEntry(correction_index, change_index, address)
                if entry in new_addresses:
                    cells[new_addresses[entry]] = old_value
            # The mapping is changed in place, so that it keeps its layout in the file.
            change["cells"].clear()
            change["cells"].update(cells)
            if not cells:
                del correction["changes"][change_index]
        if not correction["changes"]:
            del content["corrections"][correction_index]
