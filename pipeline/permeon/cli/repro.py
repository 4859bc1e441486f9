from typer import Context

from permeon.errors import PermeonError
from permeon.project import Project


def repro(context: Context) -> None:
    """Run the stages that are out of date. Other options go to `dvc repro`.

    \b
    Example:
      permeon repro --force
    """
    from permeon.workspace.repro import repro

    if not repro(Project.current(), context.args):
        raise PermeonError("The pipeline stopped; the cause is above. Mend it and run `permeon repro` again.")
