"""Kpw and Dp away from the lab's temperature and concentration."""

from dataclasses import dataclass, fields

import numpy as np

from permeon.physics import Array, Values

GAS_CONSTANT_KJ_MOL_K = 0.008314
ZERO_C_K = 273.0  # the report's value, on which its coefficients rest
REFERENCE_K = 298.0


def arrhenius_mol_kj(temperature_k: Values, reference_k: Values = REFERENCE_K) -> Values:
    """The change of a log coefficient from `reference_k` to `temperature_k`, per kJ/mol of energy."""
    return (1 / reference_k - 1 / temperature_k) / (GAS_CONSTANT_KJ_MOL_K * np.log(10))


@dataclass(frozen=True)
class Response:
    """How log Kpw, or log Dp in m²/s, of a chemical in a material depends on the conditions (table 5-3)."""

    reference: Values
    energy_kj_mol: Values = 0.0
    saturation_slope: Values = 0.0
    reference_saturation: Values = 0.0
    reference_k: Values = REFERENCE_K

    def at(self, temperature_c: Values, saturation: Values) -> Array:
        """`saturation` is concentration over solubility; water holds no more than 1."""
        return np.asarray(
            self.reference
            + self.energy_kj_mol * arrhenius_mol_kj(temperature_c + ZERO_C_K, self.reference_k)
            + self.saturation_slope * (np.minimum(saturation, 1) - self.reference_saturation)
        )

    def fixed(self, where: Array, value: float) -> "Response":
        """With `value` at any conditions, in the elements `where`."""
        flat = Response(value)
        return Response(*(np.where(where, getattr(flat, f.name), getattr(self, f.name)) for f in fields(self)))


def piringer_log_d_m2_s(molar_mass_g_mol: Values, temperature_c: Values, a: Values, tau_k: Values) -> Array:
    """Piringer's upper bound on diffusion in a polymer (equation 5-1, without its misprints)."""
    size = 0.003 * molar_mass_g_mol - 0.1351 * molar_mass_g_mol ** (2 / 3)
    return np.asarray((a + size - (tau_k + 10454) / (temperature_c + ZERO_C_K)) / np.log(10))
