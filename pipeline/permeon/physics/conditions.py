"""Correct Kpw and Dp for a temperature and a concentration other than the laboratory's."""

from dataclasses import dataclass, fields

import numpy as np

from permeon.physics import Array, Values

GAS_CONSTANT_KJ_MOL_K = 0.008314
ZERO_C_K = 273.0  # KWR 2016.056 uses 273 rather than 273.15, and its coefficients rest on that.
REFERENCE_K = 298.0
ROOM_K = 295.0  # A run without a temperature is taken to be at this one.


def arrhenius_mol_kj(temperature_k: Values, reference_k: Values = REFERENCE_K) -> Values:
    """Calculate how much a log coefficient changes with temperature, per kJ/mol of activation energy.

    Parameters
    ----------
    temperature_k
        The temperature at which the coefficient is wanted.
    reference_k
        The temperature at which it is known.

    Returns
    -------
    Values
        The factor that, multiplied by the energy in kJ/mol, is added to the log coefficient.

    References
    ----------
    KWR 2016.056, sections 5.4.3 and 5.4.4.
    """
    return (1 / reference_k - 1 / temperature_k) / (GAS_CONSTANT_KJ_MOL_K * np.log(10))


@dataclass(frozen=True)
class Response:
    """The dependence of log Kpw, or of log Dp in m²/s, on temperature and concentration.

    Parameters
    ----------
    reference
        The log coefficient at the reference conditions.
    energy_kj_mol
        The activation energy.
    saturation_slope
        The change of the log coefficient from clean to saturated water.
    reference_saturation, reference_k
        The reference conditions: concentration over solubility, and temperature.
    """

    reference: Values
    energy_kj_mol: Values = 0.0
    saturation_slope: Values = 0.0
    reference_saturation: Values = 0.0
    reference_k: Values = REFERENCE_K

    def at(self, temperature_c: Values, saturation: Values) -> Array:
        """Calculate the log coefficient at given conditions.

        Parameters
        ----------
        temperature_c
            The temperature of the polymer.
        saturation
            The concentration in the water over the solubility. A value above 1 counts as 1.

        Returns
        -------
        Array
            The log coefficient.

        References
        ----------
        KWR 2016.056, equations 5-3 and 5-4, and table 5-3.
        """
        return np.asarray(
            self.reference + self.temperature_effect(temperature_c) + self.concentration_effect(saturation)
        )

    def temperature_effect(self, temperature_c: Values) -> Array:
        """Calculate what the log coefficient gains from the reference temperature to this one."""
        return np.asarray(self.energy_kj_mol * arrhenius_mol_kj(temperature_c + ZERO_C_K, self.reference_k))

    def concentration_effect(self, saturation: Values) -> Array:
        """Calculate what the log coefficient gains from the reference saturation to this one, which counts up to 1."""
        return np.asarray(self.saturation_slope * (np.minimum(saturation, 1) - self.reference_saturation))

    def fixed(self, where: Array, value: float) -> "Response":
        """Make some elements independent of the conditions.

        Parameters
        ----------
        where
            Which elements to replace.
        value
            Their log coefficient at any temperature and concentration.

        Returns
        -------
        Response
            A copy with those elements replaced.
        """
        constant = Response(value)
        names = [field.name for field in fields(self)]
        return Response(**{name: np.where(where, getattr(constant, name), getattr(self, name)) for name in names})


def piringer_log_d_m2_s(molar_mass_g_mol: Values, temperature_c: Values, a: Values, tau_k: Values) -> Array:
    """Calculate Piringer's upper bound on the diffusion coefficient in a polymer.

    Parameters
    ----------
    molar_mass_g_mol
        The molar mass of the chemical.
    temperature_c
        The temperature of the polymer.
    a, tau_k
        Piringer's constants A and τ of the polymer.

    Returns
    -------
    Array
        The logarithm of the diffusion coefficient in m²/s.

    References
    ----------
    KWR 2016.056, equations 5-1 and 5-2, after Simoneau (2010). The report prints 0.135 for 0.1351, and the result is
    in m²/s without a further factor.
    """
    size_effect = 0.003 * molar_mass_g_mol - 0.1351 * molar_mass_g_mol ** (2 / 3)
    return np.asarray((a + size_effect - (tau_k + 10454) / (temperature_c + ZERO_C_K)) / np.log(10))
