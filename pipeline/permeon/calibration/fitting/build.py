"""Makes a whole coefficient set, with its provenance."""

from permeon.calibration.dataset import Dataset
from permeon.calibration.evaluation.field_check import estimate, observations
from permeon.calibration.fitting.entries import fit_entries
from permeon.calibration.params import Params
from permeon.calibration.selection.points import Selection
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.terms import FACTORS
from permeon.coefficients.validity import check_set
from permeon.version import __version__


def build_set(
    name: str, dataset: Dataset, selection: Selection, params: Params, *, format_1: bool = False
) -> CoefficientSet:
    """Fit a set, and hold it to the schema.

    Parameters
    ----------
    name
        What results will call it.
    dataset, selection, params
        What it is made from.
    format_1
        Whether it must give a set of format 1 again.
    """
    entries = fit_entries(dataset, selection, params, format_1=format_1)
    materials = {name: record for name, record in dataset.materials.records().items() if record["kind"] != "film"}
    declared = {"materials": materials, "groups": dataset.groups}
    for key in FACTORS:
        if (setting := getattr(params.fit, key)) == "estimate":
            entries[key] = estimate(observations(dataset), CoefficientSet.create(name, entries, {}, **declared), key)
        elif setting != entries[key]["value"]:
            entries[key] = {"origin": "derived", "value": setting, "source": "params.yaml"}
    provenance = dataset.provenance | {"parameters": params.for_provenance(), "software": __version__}
    built = CoefficientSet.create(name, entries, provenance, **declared)
    check_set(built, f"The set {name}", "Look for a wrong unit in the added data, with `permeon explain`.")
    return built
