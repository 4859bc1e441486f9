"""A set, a catalogue and the settings, worked out for every chemical in every material."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from permeon.assessment import flags
from permeon.assessment.pipes import WALLS
from permeon.assessment.settings import METHODS, Settings, check_choice
from permeon.assessment.softening import softening_ug_l
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, report_2016
from permeon.chemicals.table import MODEL_PROPERTIES
from permeon.coefficients.model import (
    MATERIALS,
    Z_90,
    CoefficientSet,
    by_cell,
    cell_index,
    responses,
    warn_if_synthetic,
)
from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.physics.conditions import PIRINGER, Response, piringer_log_d_m2_s

_ISOMERS = ("o-xylene", "m-xylene", "p-xylene", "m+p-xylene", "cis-1,2-dichloroethene", "trans-1,2-dichloroethene")
_ONE_CHEMICAL = ("log_k", "log_d_m2_s", "log_kd", "norm_ug_l")


def _outside(x: Array, bounds: Array) -> Array:
    # The slack is for a chemical that stands in the fit with its properties rounded otherwise.
    slack = 1e-3 * (bounds[..., 1] - bounds[..., 0])
    return (x < bounds[..., 0] - slack) | (x > bounds[..., 1] + slack)


class Model:
    """Its tables have a row per chemical of the catalogue, and a column per material of WALLS."""

    def __init__(self, coefficient_set: CoefficientSet, catalogue: Catalogue, method: str, settings: Settings) -> None:
        check_choice("method", method, (*METHODS, "report"))
        self.set, self.catalogue, self.method, self.settings = coefficient_set, catalogue, method, settings
        entries = coefficient_set.coefficients
        warn_if_synthetic(coefficient_set)
        self.factor = settings.assessment_factor or entries["assessment_factor"]["value"]
        if self.factor > entries["assessment_factor"]["value"]:
            warn("Results are divided by the assessment factor, so one above the set's makes the verdicts laxer.")
        if method == "practical":
            self.factor = 1.0  # the ratio comes from the field, where the factor came from
            if replace(settings, basis="both", log_kd=None, norm_ug_l=None) != Settings():
                warn("The practical method is one ratio: K, D, factor, temperature and stagnation have no effect.")

        self.chemicals = chemicals = _as_in_2016(catalogue) if method == "report" else catalogue.frame
        self.solubility_ug_l = 1000 * chemicals["solubility_g_m3"].to_numpy()
        self.softening_ug_l = softening_ug_l(chemicals)
        self.norm_ug_l, self.log_kd = (
            chemicals[column].to_numpy(float) if own is None else np.full(len(chemicals), float(own))
            for column, own in (("drinking_water_norm_ug_l", settings.norm_ug_l), ("log_kd", settings.log_kd))
        )

        self._mass, solubility, log_kow, group = (chemicals[[key]].to_numpy(float) for key in MODEL_PROPERTIES)
        cell = cell_index(np.minimum(np.arange(len(WALLS)), len(MATERIALS) - 1), group)
        self._k, self._d = responses(coefficient_set, cell, self._mass, solubility, log_kow)
        self.sd_k, self.sd_d = (by_cell(coefficient_set, name, "interval_90")[cell] / Z_90 for name in ("kpw", "dp"))

        # Which of the two come from the set, and so bring its flags and its uncertainty.
        self.fitted_k = settings.log_k is None and settings.source != "measured"
        self.fitted_d = settings.log_d_m2_s is None and settings.source == "regression"
        own = settings.log_k is not None or settings.log_d_m2_s is not None
        self.flags = np.full(cell.shape, flags.OWN_VALUES * own, np.int32)
        for used, name, x, flag, energy, energy_x in (
            (self.fitted_k, "kpw", log_kow, flags.KPW_EXTRAPOLATED, "ek", solubility),
            (self.fitted_d, "dp", self._mass, flags.DP_EXTRAPOLATED, "ed", self._mass),
        ):
            if used:
                ranges = by_cell(coefficient_set, name, "x_range", [np.nan] * 2)[cell]
                energy_range = np.array(entries[energy].get("x_range", [np.nan] * 2))
                self.flags |= flags.where(_outside(x, ranges), flag)
                self.flags |= flags.where(by_cell(coefficient_set, name, "rule", "")[cell] != "", flags.DERIVED)
                self.flags |= flags.where(_outside(np.log10(energy_x), energy_range), flags.TEMPERATURE_EXTRAPOLATED)
        self.flags[:, len(MATERIALS) :] = 0
        if method == "practical":
            self.flags[:] = 0
        self.flags[chemicals["name"].isin(_ISOMERS), : len(MATERIALS)] |= flags.ISOMER

    @property
    def label(self) -> str:
        """The method as results name it, with the source if that is not the set."""
        return self.method if self.settings.source == "regression" else f"{self.method} ({self.settings.source})"

    def judged(self, mean: Array, peak: Array) -> Array:
        """The one that is held against the norm."""
        return (
            np.maximum(mean, peak) if self.settings.basis == "both" else mean if self.settings.basis == "mean" else peak
        )

    def require_one_chemical(self, positions: Array) -> None:
        given = [name for name in _ONE_CHEMICAL if getattr(self.settings, name) is not None]
        if given and len(np.unique(positions[positions != UNKNOWN])) > 1:
            raise PermeonError(
                f"{' and '.join(given)} can hold for one chemical only, and there are several. "
                "Assess that chemical on its own, or give norms and Kd in a chemicals table."
            )

    def responses(self, chemical: Array, material: Array, temperature_c: Array) -> tuple[Response, Response]:
        """Log Kpw and log Dp for each element. NaN where the source has no value, and Kpw 0 in a barrier."""
        k, d = (_pick(table, chemical, material) for table in (self._k, self._d))
        source, settings = self.settings.source, self.settings

        def printed(column: str, *materials: str) -> Array:
            values = self.chemicals["name"].map(report_2016()[column]).to_numpy(float)[chemical]
            return np.where(np.isin(material, [WALLS.index(name) for name in materials]), values, np.nan)

        if source == "measured":
            k, d = (Response(printed(f"measured_{name}", "PE40")) for name in ("log_kpw", "log_dp_m2_s"))
        if settings.log_k is not None:
            k = Response(np.full(len(chemical), float(settings.log_k)))
        if source == "van-den-berg":  # log P is fixed, so Dp undoes all that Kpw does
            log_p = printed("van_den_berg_log_p_m2_s", "PE40", "PE80")
            d = Response(log_p - k.reference, -k.energy_kj_mol, -k.saturation_slope, k.reference_saturation)
        elif source == "piringer":
            a, tau_k = np.array([PIRINGER.get(name, (np.nan, np.nan)) for name in WALLS])[material].T
            d = Response(piringer_log_d_m2_s(self._mass[chemical, 0], temperature_c, a, tau_k))
        if settings.log_d_m2_s is not None:
            d = Response(np.full(len(chemical), float(settings.log_d_m2_s)))
        if (barrier := material >= len(MATERIALS)).any():
            k = replace(k, reference=np.where(barrier, -np.inf, k.reference))
            d = replace(d, reference=np.where(barrier, -15.0, d.reference))  # any finite value serves
        return k, d


def _pick(table: Response, chemical: Array, material: Array) -> Response:
    def pick(values: Array) -> Array:
        if np.ndim(values) == 0:
            return values
        return values.ravel()[chemical if values.shape[1] == 1 else chemical * values.shape[1] + material]

    return Response(*(pick(getattr(table, field.name)) for field in fields(table)))


def _as_in_2016(catalogue: Catalogue) -> pd.DataFrame:
    """The report's own properties, norms and groups. What the user gave still comes first."""
    chemicals = catalogue.frame.copy()
    for key in (*MODEL_PROPERTIES, "drinking_water_norm_ug_l"):
        own = [key in catalogue.given_by_user(position) for position in chemicals.index]
        chemicals[key] = chemicals["name"].map(report_2016()[key]).mask(own).fillna(chemicals[key])
    return chemicals
