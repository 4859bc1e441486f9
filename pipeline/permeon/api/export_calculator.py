"""The public function `export_calculator`."""

from pathlib import Path

from permeon.arguments import checked
from permeon.calculation.by_chemical import SetByChemical
from permeon.calculation.inputs import AssessmentInputs
from permeon.coefficients.registry import SetSource
from permeon.files import write_bytes
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.report.calculator import build_calculator
from permeon.tables.write import check_suffix


@checked
def export_calculator(output: Path | str, coefficient_set: SetSource = None, *, project: ProjectSource = None) -> None:
    """Write an Excel workbook that calculates one chemical around one pipe, with live formulas and no macros.

    It gives the numbers of `assess` with the method `steady`, and shows each step in a cell of its own.

    Parameters
    ----------
    output
        The .xlsx file to write.
    coefficient_set
        A set, or anything that `load_set` takes. Default: the newest release.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    path = Path(output)
    paths = project_from(project)
    check_suffix(path, (".xlsx",))
    check_outputs([path], [], paths)
    write_bytes(path, build_calculator(SetByChemical(AssessmentInputs.gather(coefficient_set, None, paths))))
