"""The assembly of a whole coefficient set, with its provenance."""

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.field_check import observations
from permeon.calibration.fitting.bounds import bounds_by_cell
from permeon.calibration.fitting.chance_at_tap import chance_entries
from permeon.calibration.fitting.entries import fit_entries
from permeon.calibration.fitting.field_factors import estimate_factor
from permeon.calibration.params import Params
from permeon.calibration.selection.points import Selection
from permeon.coefficients.coefficient_set import FORMAT, CoefficientSet
from permeon.coefficients.terms import FACTORS
from permeon.coefficients.validity import check_set
from permeon.version import __version__


def build_set(name: str, dataset: Dataset, selection: Selection, params: Params) -> CoefficientSet:
    """Fit a coefficient set, and check that it is valid.

    Parameters
    ----------
    name
        The name that results will give the set.
    dataset
        All rows, with the materials, the groups and the provenance.
    selection
        The points of every fit.
    params
        The parameters of the project.

    Returns
    -------
    CoefficientSet
        The set, which is not written to a file.
    """
    entries = fit_entries(dataset, selection, params)
    materials = {key: record for key, record in dataset.materials.records().items() if record["kind"] != "film"}
    declared = {"materials": materials, "groups": dataset.groups, "format": FORMAT}
    for factor in FACTORS:
        setting = getattr(params.fit, factor)
        if setting == "estimate":
            provisional = CoefficientSet.create(name, entries, {}, **declared)
            entries[factor] = estimate_factor(observations(dataset), provisional, factor)
        elif setting != entries[factor]["value"]:
            entries[factor] = {"origin": "derived", "value": setting, "source": "params.yaml"}
    if dataset.set_format > 2:
        provisional = CoefficientSet.create(name, entries, {}, **declared)
        entries |= chance_entries(observations(dataset), provisional)
        for cell, bounds in bounds_by_cell(dataset, selection, params, provisional).items():
            entries[cell] = entries[cell] | {"bounds": bounds}
    provenance = dataset.provenance | {"parameters": params.for_provenance(), "software": __version__}
    coefficient_set = CoefficientSet.create(name, entries, provenance, **declared)
    check_set(coefficient_set, f"The set {name}", "Look for a wrong unit in the added data, with `permeon explain`.")
    return coefficient_set
