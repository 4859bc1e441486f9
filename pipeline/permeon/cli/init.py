"""The command `permeon init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import permeon


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    workbook: Annotated[Path | None, Option(metavar="FILE", help="Your copy of the KWR workbook.")] = None,
    example: Annotated[bool, Option("--example", help="Use synthetic measurements, and no workbook.")] = False,
) -> None:
    """Make a project in which to refit and add data.

    \b
    Example:
      permeon init my-project --example
    """
    permeon.Project.create(folder, workbook=workbook, example=example)
    project = "a project on SYNTHETIC data" if example else "a project"
    print(f"Made {project} in {folder}. Go there and run `permeon repro`.")
