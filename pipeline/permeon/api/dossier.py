"""The public function `dossier`."""

from pathlib import Path

from permeon.arguments import checked
from permeon.audit.dossier import make_dossier
from permeon.calculation.settings import check_choice
from permeon.coefficients.registry import SetSource
from permeon.files import write_text
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.report.wording import LANGUAGES
from permeon.tables.read import Progress
from permeon.tables.write import check_suffix


@checked
def dossier(
    output: Path | str,
    coefficient_set: SetSource = None,
    *,
    against: SetSource = None,
    lang: str = "en",
    progress: Progress | None = None,
    project: ProjectSource = None,
) -> None:
    """Write one HTML file that says what a release changes, why, and how far to trust it.

    The file opens offline and prints on A4. The causes, the checks and the plots need the release's workbook.

    Parameters
    ----------
    output
        The .html file to write.
    coefficient_set
        A release, or anything that `load_set` takes for one. Default: the newest release.
    against
        The set to compare it with. Default: the last release before it that is not withdrawn, or else `kwr2016`.
    lang
        `en` or `nl`.
    progress
        Called with the name of the step, the amount done, and the total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    path = Path(output)
    paths = project_from(project)
    check_choice("lang", lang, LANGUAGES)
    check_suffix(path, (".html",))
    check_outputs([path], [], paths)
    write_text(path, make_dossier(coefficient_set, against, lang, paths, progress))
