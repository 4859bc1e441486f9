"""Makes a whole coefficient set, with its provenance."""

from permeon.calibration.dataset import Dataset
from permeon.calibration.field import estimate, observations
from permeon.calibration.fit import fit_entries
from permeon.calibration.params import Params
from permeon.calibration.selection import Selection
from permeon.coefficients.model import FACTORS, CoefficientSet
from permeon.coefficients.schema import check_set
from permeon.version import __version__


def build_set(name: str, dataset: Dataset, selection: Selection, params: Params) -> CoefficientSet:
    entries = fit_entries(selection, params.fit)
    for key in FACTORS:
        if (setting := getattr(params.fit, key)) == "estimate":
            entries[key] = estimate(observations(dataset), CoefficientSet.create(name, entries, {}), key)
        elif setting != entries[key]["value"]:
            entries[key] = {"origin": "derived", "value": setting, "source": "params.yaml"}
    provenance = dataset.provenance | {"parameters": params.for_provenance(), "software": __version__}
    built = CoefficientSet.create(name, entries, provenance)
    check_set(built, f"The set {name}", "Look for a wrong unit in the added data, with `permeon explain`.")
    return built
