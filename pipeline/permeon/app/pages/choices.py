"""The chemicals, materials and sets that the forms offer."""

from functools import cache
from typing import Any

import permeon
from permeon.api.one_pipe import pipe_materials


@cache
def list_choices() -> dict[str, Any]:
    """Return the choices, by their names in the templates. They are read once, when a form first needs them."""
    with permeon.collect_warnings():
        return {
            "chemicals": ["mineral oil", *permeon.list_chemicals()["name"]],
            "materials": pipe_materials(),
            "sets": permeon.list_sets()["name"].tolist(),
        }
