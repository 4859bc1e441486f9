from typer import Context

from permeon.api.project import Project
from permeon.paths import ProjectPaths


def repro(context: Context) -> None:
    """Run the stages that are out of date. Other options go to `dvc repro`.

    \b
    Example:
      permeon repro --force
    """
    from permeon.project.repro import what_was_fitted

    project = Project.open()
    project.refit(dvc_options=context.args)
    if set(context.args) <= {"--force", "-f"}:  # other options may leave stages out
        print(f"\n{what_was_fitted(ProjectPaths(project.root))}")
