"""The checks that a front end makes on its output files before it starts a calculation."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from permeon.arguments import checked
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.tables.write import check_suffix
from permeon.tables.xlsx_writer import result_goes_to


@checked
def writing_to(
    path: Path | str | None,
    *,
    inputs: Sequence[Path | str | None] = (),
    other_outputs: Sequence[Path | str | None] = (),
    project: ProjectSource = None,
) -> AbstractContextManager[None]:
    """Check before a long calculation that `write_table` will be able to store its result.

    The names are checked at once. No output may replace an input, another output, or a file that a project keeps.

    Parameters
    ----------
    path
        The .csv, .xlsx or .parquet file for the result, or None if it is not written.
    inputs, other_outputs
        The other files that the calculation reads and writes. None stands for one that is not used.
    project
        A project or its folder. Default: the one that holds the working directory, if any.

    Returns
    -------
    context manager
        Within its `with` block, a calculation stops as soon as it is known that the result is too long for the file.
    """
    output = Path(path) if path else None
    if output:
        check_suffix(output)
    if output or any(other_outputs):
        check_outputs([*_paths(other_outputs), output], _paths(inputs), project_from(project))
    return result_goes_to(output)


def _paths(names: Sequence[Path | str | None]) -> list[Path]:
    return [Path(name) for name in names if name]
