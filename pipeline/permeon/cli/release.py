"""The command `permeon release`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import permeon
from permeon.cli import options
from permeon.cli.progress import progress_bar
from permeon.cli.terminal import print_table

if TYPE_CHECKING:
    import pandas as pd

_MOST_PRINTED = 40


def release(
    note: Annotated[str, Option(metavar="TEXT", help="Why this set is released.")] = "", by: options.By = ""
) -> None:
    """Freeze the candidate under the next number, and list the limits that become laxer.

    \b
    Example:
      permeon release --note "With the lab series of 2026" --by "Water quality team"
    """
    project = permeon.Project.open()
    with progress_bar() as progress:
        released = project.release(note, progress=progress, by=by)
    print(f"Released {released.label} in models/released/{released.name}. It is now this project's default set.")
    _print_laxer_limits(project.laxer_limits(released.name), released.name)


def _print_laxer_limits(laxer: "pd.DataFrame", number: str) -> None:
    """Print the limits that became laxer. A refit can move a thousand, and then only a selection is printed."""
    if laxer.empty:
        print("No limit is laxer than before.")
        return
    print(f"Limits that are laxer than in {laxer['set_a'][0]}: {len(laxer)}.")
    shown = laxer
    if len(laxer) > _MOST_PRINTED:
        print("These are the largest rises, followed by the next ones of chemicals that have an intervention value:")
        largest = laxer.head(_MOST_PRINTED // 4)
        regulated = (
            laxer.drop(largest.index).dropna(subset="intervention_value_ug_l").head(_MOST_PRINTED - len(largest))
        )
        shown = laxer.loc[[*largest.index, *regulated.index]]
    print_table(shown.drop(columns=["set_a", "set_b"]).rename(columns={"a_ug_l": "old_ug_l", "b_ug_l": "new_ug_l"}))
    print(f"models/released/{number}/laxer_limits.csv lists them all, and `permeon dossier {number}` says why.")
