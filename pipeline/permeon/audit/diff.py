"""What differs between two sets."""

import numpy as np
import pandas as pd

from permeon.arguments import checked
from permeon.audit.causes import SHARES, with_shares
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import compare_limits
from permeon.calibration.rebuild import Rebuilt, inputs_of, rebuild
from permeon.chemicals.catalogue import SHIPPED
from permeon.coefficients.compare import compare_sets
from permeon.coefficients.registry import SetSource, find_set
from permeon.errors import PermeonError, warn
from permeon.paths import ProjectSource, project_from
from permeon.tables.read import TableSource


@checked
def diff(
    a: SetSource,
    b: SetSource,
    *,
    limits: bool = False,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """A row for each number that moves from one set to another, with the reason.

    The columns `share_rows` to `share_form` come from refitting with that cause alone, which needs the inputs of both.
    Sets of different forms are also compared by what they predict.

    Parameters
    ----------
    a, b
        Sets, or what `load_set` takes.
    limits
        Compare the limits of the chemicals of the 2016 report, instead of the coefficients.
    chemicals
        Your own chemicals or changes to ours, for those limits.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    home = project_from(project)
    if limits:
        return compare_limits(AssessmentInputs.gather(a, chemicals, home), AssessmentInputs.gather(b, chemicals, home))
    old, new = find_set(a, home), find_set(b, home)
    moves = compare_sets(old, new)
    if len(moves) and "published" not in new.provenance:
        try:
            after = inputs_of(new, b, home)
            before = _as_in_2016(after) if "published" in old.provenance else inputs_of(old, a, home)
        except PermeonError as error:
            warn(f"The share of each cause takes a refit, and is not given. {error}")
        else:
            return with_shares(moves, old, new, before, after)
    return moves.assign(why=moves["why"].replace("", "not known without a refit"), **dict.fromkeys(SHARES, np.nan))


def _as_in_2016(inputs: Rebuilt) -> Rebuilt:
    """A published set has no inputs. The nearest are the other set's rows as recorded."""
    set_format = 1 if inputs.format_1 else None
    home = inputs.folder if inputs.files["catalogue"] == SHIPPED else None
    return rebuild(inputs.folder, home, as_recorded=True, workbook=inputs.workbook, set_format=set_format)
