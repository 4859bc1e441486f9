from typer import Context

from permeon.paths import ProjectPaths
from permeon.workspace.project import Project


def repro(context: Context) -> None:
    """Run the stages that are out of date. Other options go to `dvc repro`.

    \b
    Example:
      permeon repro --force
    """
    from permeon.workspace.repro import what_was_fitted

    project = Project.open()
    project.refit(dvc_options=context.args)
    if set(context.args) <= {"--force", "-f"}:  # other options may leave stages out
        print(f"\n{what_was_fitted(ProjectPaths(project.root))}")
