from typer import Context

from permeon.workspace.project import Project


def repro(context: Context) -> None:
    """Run the stages that are out of date. Other options go to `dvc repro`.

    \b
    Example:
      permeon repro --force
    """
    Project.open().refit(dvc_options=context.args)
