"""How long a chemical takes to cross the wall of a pipe."""

import numpy as np

from permeon.calculation.cases import Cases
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairs import SamplePipePairs
from permeon.physics import DAY_S, Array
from permeon.physics.segments import time_lag_s
from permeon.pipes.network import PipeNetwork

_STANDS_FOR_OIL = "naphthalene"  # It is as heavy as the lightest part of diesel.


def longest_time_lag_days(model: PermeationModel, network: PipeNetwork, pairs: SamplePipePairs, is_oil: Array) -> Array:
    """Calculate the time lag of the slowest wall or ring in the pipe of each pair.

    Diffusion is slowest in the cold and at a low concentration. So Dp is taken at infinite dilution, and at the
    temperature of the settings if the sample's is higher.

    Parameters
    ----------
    model, network
        The model and the pipes.
    pairs
        Lab results at their pipes.
    is_oil
        Which of them are of oil, which takes the time lag of naphthalene.

    Returns
    -------
    Array
        The time lag. It is 0 for a pipe that nothing permeates, and for a chemical without a Dp.
    """
    lag_days = np.zeros(len(pairs))
    chemical = np.where(is_oil, model.catalogue.find(_STANDS_FOR_OIL), pairs.chemical)
    rows = np.flatnonzero(model.can_calculate(chemical))
    if len(rows):
        temperature_c = np.fmin(pairs.temperature_c[rows], model.settings.temperature_c)
        cases = Cases.build(model, network, pairs.pipe[rows], chemical[rows], temperature_c)
        is_permeable = model.is_permeable[cases.material]
        _, log_d_m2_s = cases.log_k_and_d(np.zeros(len(rows)))
        lag_s = time_lag_s(cases.segments.path_m, 10 ** np.where(is_permeable, log_d_m2_s, np.nan))
        lag_days[rows] = cases.segments.highest(np.nan_to_num(lag_s)) / DAY_S
    return lag_days
