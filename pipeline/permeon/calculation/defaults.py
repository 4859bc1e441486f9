"""The defaults that stood in for the user's own figures."""

from permeon import flags
from permeon.calculation.model import PermeationModel
from permeon.physics import Array
from permeon.physics.segments import STANDARD_TEMPERATURE_C
from permeon.pipes.network import PipeNetwork
from permeon.row_flags import RowFlags


def defaults_used(
    model: PermeationModel, network: PipeNetwork, pipe: Array, lacks_temperature: Array, lacks_organic_matter: Array
) -> RowFlags:
    """List for each result the defaults that went into it.

    Parameters
    ----------
    model, network
        The model and the pipes.
    pipe
        The pipe of each result.
    lacks_temperature
        Whether its sample gives no temperature.
    lacks_organic_matter
        Whether it depends on an organic matter that neither its sample nor the settings give.

    Returns
    -------
    RowFlags
        The content of the column `defaults`.
    """
    defaults = RowFlags.empty(len(pipe))
    if network.is_standard:
        defaults.add(flags.DEFAULT_PIPE)
    defaults.add(flags.DEFAULT_WATER_USE, network.pipes["is_default_water_use"].to_numpy()[pipe])
    if model.settings.temperature_c == STANDARD_TEMPERATURE_C:
        defaults.add(flags.DEFAULT_TEMPERATURE, lacks_temperature)
    defaults.add(flags.DEFAULT_ORGANIC_MATTER, lacks_organic_matter)
    return defaults
