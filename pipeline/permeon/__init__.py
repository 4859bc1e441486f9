"""Permeation of soil contaminants through drinking-water pipes.

The names in `__all__` are the public API. Every module below is internal, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from permeon.errors import PermeonError, PermeonWarning
from permeon.version import __version__

if TYPE_CHECKING:
    from permeon.assessment.adapter import use_in_pipepermcalc
    from permeon.assessment.assess import assess
    from permeon.assessment.limits import limits
    from permeon.assessment.settings import Settings, Uncertainty
    from permeon.assessment.simulation import Simulation, simulate
    from permeon.chemicals.catalogue import list_chemicals
    from permeon.coefficients.model import CoefficientSet
    from permeon.coefficients.registry import load_set
    from permeon.pathways.materials import materials
    from permeon.pathways.spread import spread
    from permeon.pathways.vapour import vapour

__all__ = [
    "CoefficientSet",
    "PermeonError",
    "PermeonWarning",
    "Settings",
    "Simulation",
    "Uncertainty",
    "__version__",
    "assess",
    "limits",
    "list_chemicals",
    "load_set",
    "materials",
    "simulate",
    "spread",
    "use_in_pipepermcalc",
    "vapour",
]

# Imported on first use, so that `permeon repro` and `--help` start without pandas.
_HOMES = {
    "CoefficientSet": "coefficients.model",
    "Settings": "assessment.settings",
    "Simulation": "assessment.simulation",
    "Uncertainty": "assessment.settings",
    "assess": "assessment.assess",
    "limits": "assessment.limits",
    "list_chemicals": "chemicals.catalogue",
    "load_set": "coefficients.registry",
    "materials": "pathways.materials",
    "simulate": "assessment.simulation",
    "spread": "pathways.spread",
    "use_in_pipepermcalc": "assessment.adapter",
    "vapour": "pathways.vapour",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'permeon' has no attribute '{name}'")
    return getattr(importlib.import_module(f"permeon.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
