"""The number of draws that a front end takes if its user names none."""

from permeon.arguments import checked
from permeon.calculation.settings import Uncertainty, check_choice
from permeon.transport import LIMIT_METHODS, method_named

_DRAWS_OF_A_SLOW_METHOD = 1000


@checked
def default_draws(method: str) -> int:
    """Return the number of Monte Carlo draws per row that the commands take for a transport method.

    Parameters
    ----------
    method
        The name of a transport method.

    Returns
    -------
    int
        A value for `Uncertainty(draws=...)`. It is lower for a method that solves each draw through time.
    """
    check_choice("method", method, LIMIT_METHODS)
    if method_named(method).is_slow:
        return _DRAWS_OF_A_SLOW_METHOD
    return Uncertainty.draws
