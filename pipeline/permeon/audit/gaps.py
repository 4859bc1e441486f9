"""What to measure next: the measurements that would narrow the limits most."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.arguments import checked
from permeon.audit.explain import fitted_base
from permeon.calculation.cases import Cases
from permeon.calculation.coefficient_table import Model
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.limits import STANDARD_MATERIALS, positions
from permeon.calculation.settings import Settings
from permeon.calibration.evaluation.new_study import Precision
from permeon.calibration.rebuild import Rebuilt, inputs_of
from permeon.coefficients.prediction import find_cell, groups_of
from permeon.coefficients.registry import SetSource
from permeon.coefficients.terms import QUANTITIES, predictor_values, predictors_of, terms_of
from permeon.errors import PermeonError
from permeon.paths import ProjectSource, project_from
from permeon.physics import Array
from permeon.pipes.network import read_pipes, standard_pipes
from permeon.tables.read import TableSource
from permeon.transport import DEFAULT

# The organic chemicals of the Dutch standard package for groundwater.
STANDARD_PACKAGE = (
    *("benzene", "toluene", "ethylbenzene", "o-xylene", "m+p-xylene", "styrene", "naphthalene", "vinyl chloride"),
    *("dichloromethane", "chloroform", "tetrachloromethane", "tribromomethane", "trichloroethene", "tetrachloroethene"),
    *("1,1-dichloroethane", "1,2-dichloroethane", "1,1,1-trichloroethane", "1,1,2-trichloroethane"),
    *("1,1-dichloroethene", "cis-1,2-dichloroethene", "trans-1,2-dichloroethene"),
    *("1,1-dichloropropane", "1,2-dichloropropane", "1,3-dichloropropane"),
)
_STEP = 0.05  # in log K and log D, to see how a limit follows them


class _Use(NamedTuple):
    """How one limit leans on one fitted regression."""

    case: int
    quantity: str
    precision: Precision
    row: Array
    weight: float  # the square of the change in the log limit, per unit of the log value
    is_own: bool  # whether a measurement of this would enter that regression


@checked
def gaps(
    names: Sequence[str] | str | None = None,
    materials: Sequence[str] | str | None = None,
    *,
    coefficient_set: SetSource = None,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
) -> pd.DataFrame:
    """Rank measurements of Kpw and Dp by how much one new study would narrow the limits of some chemicals.

    `narrowing_pct` is the mean, over those limits, of the fall in the standard error that the fitted lines give them.
    The scatter of chemicals around a line stays. `leverage` is the share that the measurement would have in the line
    at its own chemical. A measurement that would enter no fit comes last, with a `note`.

    Parameters
    ----------
    names
        The chemicals that matter, which are also the candidates. Default: the standard package for groundwater.
    materials
        Default: PE40 and PE80.
    coefficient_set
        A set whose inputs are at hand, or what `load_set` takes. Default: the newest release.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    home = project_from(project)
    basis = AssessmentInputs.gather(coefficient_set, chemicals, home)
    model, inputs = Model(basis, DEFAULT, Settings()), inputs_of(basis.set, coefficient_set, home)
    wanted = [materials] if isinstance(materials, str) else list(materials or STANDARD_MATERIALS)
    for asked in map(basis.materials.require_pipe, wanted):
        if not asked.permeable or asked.holds_to:
            raise PermeonError(f"The model has no Kpw or Dp for {asked.name}. Name a polyethylene or a rubber.")
    network = read_pipes(standard_pipes(basis.materials, *wanted), basis.materials)
    chosen = pd.unique(positions(basis.catalogue, names or STANDARD_PACKAGE))
    chemical, pipe = np.repeat(chosen, len(network.pipes)), np.tile(np.arange(len(network.pipes)), len(chosen))
    cases = Cases.build(model, network, pipe, chemical, np.full(len(pipe), model.settings.temperature_c))

    uses, notes = _uses(basis, cases, inputs)
    variance = np.zeros(len(pipe))
    for use in uses:
        variance[use.case] += use.weight * use.precision.variance(use.row)
    found = {(use.case, use.quantity): _worth(use, uses, variance) for use in uses if use.is_own}
    table = pd.DataFrame(
        {
            "chemical": model.chemicals["name"][chemical[case]],
            "material": model.materials[cases.material[case]].name,
            "quantity": quantity,
            **found.get((case, quantity), {"narrowing_pct": np.nan, "leverage": np.nan}),
            "note": notes.get((case, quantity), ""),
            "set": basis.set.label,
        }
        for case in range(len(pipe))
        for quantity in QUANTITIES
    )
    return table.sort_values("narrowing_pct", ascending=False, kind="stable", ignore_index=True)


def _weights(cases: Cases) -> dict[str, Array]:
    limit = np.minimum(*cases.limits_ug_l(cases.model.norm_ug_l[cases.chemical]))
    log_k, log_d = cases.log_k_and_d(limit / cases.solubility_ug_l)
    usual, by_k, by_d = (
        np.log10(np.maximum(*cases.ratios(log_k + k, log_d + d))) for k, d in ((0, 0), (_STEP, 0), (0, _STEP))
    )
    return {"kpw": ((by_k - usual) / _STEP) ** 2, "dp": ((by_d - usual) / _STEP) ** 2}


def _uses(basis: AssessmentInputs, cases: Cases, inputs: Rebuilt) -> tuple[list[_Use], dict[tuple[int, str], str]]:
    model, weights = cases.model, _weights(cases)
    chemicals = model.chemicals.iloc[cases.chemical]
    groups = groups_of(basis.set.groups, chemicals["name"], chemicals["group"]).astype(int)
    precisions: dict[str, Precision] = {}
    uses, notes = [], {}
    for case, (material, group) in enumerate(zip(cases.material, groups, strict=True)):
        lineage = basis.materials.lineage(model.materials[material].name)
        for quantity in QUANTITIES:
            cell = find_cell(basis.set, quantity, lineage, group)
            if not (cell and (base := fitted_base(cell, basis.set))):
                notes[case, quantity] = "its line is published, and a measurement would only test it"
                continue
            if base not in precisions:
                precision = Precision.of(base, inputs.selection.points, inputs.dataset, inputs.params)
                precisions |= dict.fromkeys(precision.contrasts, precision)
            predictors = predictors_of(terms_of(base, basis.set.coefficients[base]))
            values = np.array([predictor_values(chemicals, name)[case] for name in predictors])
            if np.isnan([*values, weights[quantity][case]]).any():
                notes[case, quantity] = "it lacks a predictor or a norm: give that first"
                continue
            is_own = base == f"{quantity}/{lineage[0]}/{group}"
            if not is_own:
                notes[case, quantity] = (
                    f"it follows {base}; {inputs.params.fit.min_rows} chemicals can give it a line of its own"
                )
            row = precisions[base].row(base, values)
            uses.append(_Use(case, quantity, precisions[base], row, weights[quantity][case], is_own))
    return uses, notes


def _worth(measured: _Use, uses: list[_Use], variance: Array) -> dict[str, float]:
    precision, gain = measured.precision, np.zeros(len(variance))
    for use in (use for use in uses if use.precision is precision):
        gain[use.case] += use.weight * precision.gain(use.row, measured.row)
    narrowing = 1 - np.sqrt(1 - gain[variance > 0] / variance[variance > 0])
    own = precision.variance(measured.row)
    return {"narrowing_pct": 100 * float(narrowing.mean()), "leverage": own / (own + precision.scatter)}
