"""Takes the corrections along to a later version of the workbook."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.checks.corrections import Place, cell_finder, locate, read_corrections, split_address
from permeon.calibration.sources.layout import LOG_OF
from permeon.calibration.sources.versions import Moves, Tables
from permeon.calibration.yaml_file import edited

Key = tuple[int, int, str]  # the position of a correction, that of its change, and the cell


@dataclass(frozen=True)
class CarriedOver:
    """The corrections for the new version.

    Parameters
    ----------
    text
        The new `corrections.yaml`; None if the old one fits as it is.
    lapsed
        A row for each cell that is no longer corrected: `correction`, `sheet`, `cell` and `reason`.
    retired
        The ids of the corrections that have no cell left.
    """

    text: str | None
    lapsed: pd.DataFrame
    retired: list[str]


def carry_over(path: Path, old: Tables, new: Tables, moves: Moves) -> CarriedOver:
    """A corrected cell follows its row. It lapses if the row is gone, or if the cell no longer holds the wrong value.

    Parameters
    ----------
    path
        The `corrections.yaml` that fits the old version.
    old, new
        The two versions, as `read_workbook` gives them.
    moves
        Where each row now stands.
    """
    corrections, find = read_corrections(path), cell_finder(new)
    before = locate(old, corrections, path)
    addresses: dict[Key, str | None] = {}
    lapsed = []
    for first, correction in enumerate(corrections):
        for second, change in enumerate(correction.changes):
            for cell, value in change.cells.items():
                letter, row = split_address(cell)
                address = f"{letter}{moves[change.sheet, row]}" if (change.sheet, row) in moves else None
                found = find(change, address, value) if address else "its row is gone."
                if not isinstance(found, str) and _logarithm_changed(found, before[change.sheet, cell], old, new):
                    found = "its logarithm was changed, and that is what a fit takes."
                addresses[first, second, cell] = None if isinstance(found, str) else address
                if isinstance(found, str):
                    lapsed.append((correction.id, change.sheet, cell, found))

    alive = {first for (first, _, _), address in addresses.items() if address}
    unchanged = all(cell == address for (_, _, cell), address in addresses.items())
    return CarriedOver(
        None if unchanged else edited(path.read_text(encoding="utf-8-sig"), lambda file: _readdress(file, addresses)),
        pd.DataFrame(lapsed, columns=["correction", "sheet", "cell", "reason"]),
        [correction.id for first, correction in enumerate(corrections) if first not in alive],
    )


def _logarithm_changed(now: Place, was: Place, old: Tables, new: Tables) -> bool:
    """A correction of Kpw or Dp computes the logarithm anew, which would undo a change made there."""
    if not (column := LOG_OF.get(now[2])):
        return False
    return not np.isclose(
        old[was[0]].at[was[1], column], new[now[0]].at[now[1], column], rtol=0, atol=1e-6, equal_nan=True
    )


def _readdress(file: Any, addresses: dict[Key, str | None]) -> None:
    """From the back, so that taking one out does not move the next."""
    for first, correction in reversed(list(enumerate(file["corrections"]))):
        for second, change in reversed(list(enumerate(correction["changes"]))):
            cells = {addresses[first, second, cell]: value for cell, value in change["cells"].items()}
            change["cells"].clear()
            change["cells"].update({address: value for address, value in cells.items() if address})
            if not change["cells"]:
                del correction["changes"][second]
        if not correction["changes"]:
            del file["corrections"][first]
