"""How much mineral oil each pipe can stand, which follows from the class of its materials."""

import numpy as np

from permeon.calculation.model import PermeationModel
from permeon.chemicals.lab_names import OIL
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork


def oil_tolerance(model: PermeationModel, network: PipeNetwork) -> Array:
    """Calculate how many times the target value of oil each pipe can stand.

    Parameters
    ----------
    model, network
        The model and the pipes.

    Returns
    -------
    Array
        The tolerance of each pipe's weakest material. It is 1 for plastic, reaches the intervention value for a
        barrier pipe, and is infinite for metal.
    """
    up_to_intervention = model.law.value(OIL, "intervention_value_ug_l") / model.law.value(OIL, "target_value_ug_l")
    has_barrier_class = np.array([bool(material.holds_to) for material in model.materials])
    of_material = np.select([model.is_tight, has_barrier_class], [np.inf, up_to_intervention], 1.0)
    return np.array([of_material[mix].min() for mix in network.material_mixes])[network.pipes["mix"]]
