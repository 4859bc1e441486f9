"""The command `permeon repro`."""

import os
from typing import Annotated

from typer import Context, Option

import permeon

_ABOUT_THE_EXAMPLE = """
The KWR workbook is missing, so the real sets and reports were NOT refitted. The warning above says how to get it.
A SYNTHETIC example was refitted instead. Its numbers are for practice, not for decisions.
To try it, with Permeon's environment active:
  cd {folder}
  permeon explain kpw/PE40/1 --set candidate
  permeon assess examples/site.csv --set candidate
  permeon add lab examples/lab.csv --dry-run"""


def repro(
    context: Context,
    or_example: Annotated[
        bool, Option("--or-example", help="If the workbook is not available, refit a synthetic example instead.")
    ] = False,
) -> None:
    """Run the stages that are out of date. Other options go to `dvc repro`.

    \b
    Examples:
      permeon repro --force
      permeon repro --or-example
    """
    project = permeon.Project.open()
    if or_example:
        refitted = project.refit_or_example(dvc_options=context.args)
    else:
        project.refit(dvc_options=context.args)
        refitted = project
    if refitted != project:
        print(_ABOUT_THE_EXAMPLE.format(folder=os.path.relpath(refitted.root)))
    # Any other option may leave stages out, and the summary would then describe an earlier fit.
    if set(context.args) <= {"--force", "-f"}:
        print(f"\n{refitted.summarise_fit()}")
