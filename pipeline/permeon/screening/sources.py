"""The files of an area, each with what the user says about it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from permeon.screening.replacements import Replacement
from permeon.tables.instructions import Instructions
from permeon.tables.read import TableSource


@dataclass(frozen=True)
class Source:
    """A table or a map layer, and how to read it.

    Parameters
    ----------
    table
        A DataFrame or a path.
    instructions
        What the user says about its columns.
    sheet, layers
        The one sheet to read of a workbook, and the layers to read of a map. Default: all that fit.
    crs
        The coordinate system to assume if a map layer has no usable one.
    entry
        Its number in the log of a site, or 0 for a file that is in none.
    precedes_register
        Whether it holds tap samples from the time of an earlier register, and so may name a pipe that is gone.
    """

    table: TableSource
    instructions: Instructions = field(default_factory=Instructions)
    sheet: str | None = None
    layers: Sequence[str] = ()
    crs: Any = None
    entry: int = 0
    precedes_register: bool = False


@dataclass(frozen=True)
class AreaSources:
    """All that a screening reads.

    Parameters
    ----------
    pipes, samples, plumes, tap
        The register, the lab reports of wells, the layers of plumes, and the lab reports of taps.
    wells_crs
        The coordinate system of `x` and `y` in the lab reports. Default: the Dutch grid.
    replacements
        The pipes that were replaced, whether or not the register says so.
    """

    pipes: Source
    samples: Sequence[Source]
    plumes: Sequence[Source]
    tap: Sequence[Source]
    wells_crs: Any = None
    replacements: Sequence[Replacement] = ()
