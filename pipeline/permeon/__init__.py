"""Permeation of soil contaminants through drinking-water pipes.

The names in `__all__` are the public API. Every module below is internal, and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from permeon.errors import PermeonError, PermeonWarning
from permeon.version import __version__

if TYPE_CHECKING:
    from permeon.assessment.adapter import use_in_pipepermcalc
    from permeon.assessment.basis import list_chemicals
    from permeon.assessment.complaints import complaint
    from permeon.assessment.estimates import predict
    from permeon.assessment.limits import limits
    from permeon.assessment.sample_listing import samples
    from permeon.assessment.settings import Settings, Uncertainty
    from permeon.assessment.simulation import Simulation, simulate
    from permeon.assessment.verdicts import assess
    from permeon.coefficients.coefficient_set import CoefficientSet
    from permeon.coefficients.registry import list_sets, load_set
    from permeon.pathways.materials import materials
    from permeon.pathways.spread import spread
    from permeon.pathways.vapour import vapour
    from permeon.workspace.diff import diff
    from permeon.workspace.explain import Explanation, explain
    from permeon.workspace.gaps import gaps
    from permeon.workspace.limit_trail import LimitExplanation, explain_limit
    from permeon.workspace.outcome import Addition
    from permeon.workspace.project import Project
    from permeon.workspace.raw_readings import curves
    from permeon.workspace.screen_pipes import screen
    from permeon.workspace.verify import Verification, verify

__all__ = [
    "Addition",
    "CoefficientSet",
    "Explanation",
    "LimitExplanation",
    "PermeonError",
    "PermeonWarning",
    "Project",
    "Settings",
    "Simulation",
    "Uncertainty",
    "Verification",
    "__version__",
    "assess",
    "complaint",
    "curves",
    "diff",
    "explain",
    "explain_limit",
    "gaps",
    "limits",
    "list_chemicals",
    "list_sets",
    "load_set",
    "materials",
    "predict",
    "samples",
    "screen",
    "simulate",
    "spread",
    "use_in_pipepermcalc",
    "vapour",
    "verify",
]

# Imported on first use, so that `permeon repro` and `--help` start without pandas.
_HOMES = {
    "Addition": "workspace.outcome",
    "CoefficientSet": "coefficients.coefficient_set",
    "Explanation": "workspace.explain",
    "LimitExplanation": "workspace.limit_trail",
    "Project": "workspace.project",
    "Settings": "assessment.settings",
    "Simulation": "assessment.simulation",
    "Uncertainty": "assessment.settings",
    "Verification": "workspace.verify",
    "assess": "assessment.verdicts",
    "complaint": "assessment.complaints",
    "curves": "workspace.raw_readings",
    "diff": "workspace.diff",
    "explain": "workspace.explain",
    "explain_limit": "workspace.limit_trail",
    "gaps": "workspace.gaps",
    "limits": "assessment.limits",
    "list_chemicals": "assessment.basis",
    "list_sets": "coefficients.registry",
    "load_set": "coefficients.registry",
    "materials": "pathways.materials",
    "predict": "assessment.estimates",
    "samples": "assessment.sample_listing",
    "screen": "workspace.screen_pipes",
    "simulate": "assessment.simulation",
    "spread": "pathways.spread",
    "use_in_pipepermcalc": "assessment.adapter",
    "vapour": "pathways.vapour",
    "verify": "workspace.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'permeon' has no attribute '{name}'")
    return getattr(importlib.import_module(f"permeon.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
