"""Describe the outcome of a refit in a few lines."""

from pathlib import Path

from permeon.errors import PermeonError
from permeon.files import read_json
from permeon.paths import ProjectPaths


def summarise_fit(project: ProjectPaths) -> str:
    """Describe the candidate from the files that the stages wrote.

    The set is read as plain JSON, since loading it would import pandas and slow down a refit that has nothing to do.

    Parameters
    ----------
    project
        A project that has been refitted.

    Returns
    -------
    str
        The set's id and form, its error on held-out studies, and the path of the report.
    """
    if not project.candidate.exists():
        raise PermeonError("There is no candidate yet. Run `permeon repro`.")
    candidate = read_json(project.candidate)
    metrics = read_json(project.reports / "summary.json")

    fitted_count = sum(entry["origin"] == "fitted" for entry in candidate["coefficients"].values())
    form = candidate["provenance"]["parameters"]["fit"]["form"]
    opening = f"The set `candidate` ({candidate['id']}) has {fitted_count} fitted coefficients, in the form {form}."
    if candidate["provenance"]["synthetic"]:
        opening += " It is SYNTHETIC."
    lines = [opening]

    errors = [
        f"{metrics[key]['rmse']:.2f} in log {key.capitalize()} ({metrics[key]['n']} rows)"
        for key in ("kpw", "dp", "p")
        if key in metrics
    ]
    if errors:
        lines.append(f"On a study that it has not seen, its error is {', '.join(errors)}.")

    report = project.reports / "report.html"
    if report.is_relative_to(Path.cwd()):
        report = report.relative_to(Path.cwd())
    lines.append(f"The report is {report}. `permeon release` freezes the set.")
    return "\n".join(lines)
