"""A set, its chemicals and the settings, worked out for every chemical in every material."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import Settings, check_choice
from permeon.calculation.softening import softening_ug_l
from permeon.calculation.soil import Soil
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, report_2016
from permeon.chemicals.lab_names import carbon_range
from permeon.chemicals.law import NORM
from permeon.chemicals.properties import MODEL_PROPERTIES
from permeon.coefficients.coefficient_set import warn_if_synthetic
from permeon.coefficients.prediction import borrowings, groups_of, predict_cells
from permeon.coefficients.terms import QUANTITIES
from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.physics.conditions import Response, piringer_log_d_m2_s
from permeon.pipes.network import PipeNetwork
from permeon.transport import LIMIT_METHODS, method_named

_ONE_CHEMICAL = ("log_k", "log_d_m2_s", "log_kd", "norm_ug_l")


class Model:
    """Its tables have a row per chemical of the catalogue, and a column per material of the basis.

    Parameters
    ----------
    basis
        The set, with its chemicals and materials.
    method
        The name of a transport method.
    settings
        The conditions, and the user's own values.
    """

    def __init__(self, basis: AssessmentInputs, method: str, settings: Settings) -> None:
        check_choice("method", method, LIMIT_METHODS)
        self.set, self.catalogue, self.law, self.settings = basis.set, basis.catalogue, basis.law, settings
        self.method = method_named(method)
        # The method as results name it, with the source if that is not the set.
        self.label = method if settings.source == "regression" else f"{method} ({settings.source})"
        warn_if_synthetic(self.set)
        self.factor = self._assessment_factor()

        self.chemicals = chemicals = _as_in_2016(self.catalogue) if self.method.as_in_2016 else self.catalogue.frame
        self.solubility_ug_l = 1000 * chemicals["solubility_g_m3"].to_numpy()
        self.softening_ug_l = softening_ug_l(chemicals)
        own_norm = settings.norm_ug_l
        self.norm_ug_l = chemicals[NORM].to_numpy(float) if own_norm is None else np.full(len(chemicals), own_norm)
        self.soil = Soil(self.catalogue, settings)
        self.is_oil = np.array([bool(carbon_range(name)) for name in chemicals["name"]])

        self.materials = list(basis.materials)
        self._lineages = [basis.materials.lineage(material.name) for material in self.materials]
        self.permeable = np.array([material.permeable for material in self.materials])
        self.is_pvc, self.is_rubber = (
            np.array([material.kind == kind for material in self.materials]) for kind in ("pvc", "rubber")
        )
        self.is_pe40 = np.array([material.name == "PE40" for material in self.materials])
        self.k, self.d = (predict_cells(self.set, quantity, chemicals, self._lineages) for quantity in QUANTITIES)

        # Whether K and D come from the set. Only then do its flags and its uncertainty apply to them.
        self.fitted_k = settings.log_k is None and settings.source != "measured"
        self.fitted_d = settings.log_d_m2_s is None and settings.source == "regression"
        self.flags = self._flags(basis.flags)

    def _assessment_factor(self) -> float:
        settings, usual = self.settings, self.set.coefficients["assessment_factor"]["value"]
        if (settings.assessment_factor or usual) > usual:
            warn("Results are divided by the assessment factor, so one above the set's makes the verdicts laxer.")
        if self.method.uses_coefficients:
            return settings.assessment_factor or usual
        if replace(settings, basis="both", log_kd=None, organic_matter_pct=None, norm_ug_l=None) != Settings():
            warn("The practical method is one ratio: K, D, factor, temperature and stagnation have no effect.")
        # The factor brings the model in line with field data. This ratio is from those data already.
        return 1.0

    def _flags(self, by_chemical: Array) -> Array:
        own = self.settings.log_k is not None or self.settings.log_d_m2_s is not None
        bits = np.full(self.k.reference.shape, flags.OWN_VALUES * own, np.int64)
        for used, prediction, extrapolated in (
            (self.fitted_k, self.k, flags.KPW_EXTRAPOLATED),
            (self.fitted_d, self.d, flags.DP_EXTRAPOLATED),
        ):
            if used:
                bits |= flags.where(np.isnan(prediction.reference), flags.NO_PREDICTOR)
                bits |= flags.where(prediction.extrapolated, extrapolated)
                bits |= flags.where(prediction.fell_back, flags.NO_DESCRIPTORS)
                bits |= flags.where(prediction.derived, flags.DERIVED) | flags.where(prediction.thin, flags.FEW_ROWS)
                bits |= flags.where(prediction.energy_extrapolated, flags.TEMPERATURE_EXTRAPOLATED)
        if not self.method.uses_coefficients:
            bits[:] = 0
        bits[:, ~self.permeable] = 0
        if self.settings.norm_ug_l is not None or self.method.as_in_2016:
            by_chemical = by_chemical & ~flags.SIGNAL_VALUE
        return bits | by_chemical[:, None]

    def borrowings(self, material: int, group: int) -> list[str]:
        """What a result says if it rests on the figures of another material or group."""
        lineage = self._lineages[material]
        if note := self.materials[material].register_note:
            names = [item.name for item in self.materials]
            return [note, *(self.borrowings(names.index(lineage[1]), group) if lineage[1:] else ())]
        if self.permeable[material] and self.settings.source == "regression":
            return borrowings(self.set, lineage, group)
        return [f"{lineage[0]} taken as {lineage[-1]}"] if lineage[1:] else []

    def remarks(self, network: PipeNetwork, pipe: Array, chemical: Array) -> flags.Remarks:
        """The borrowings of each result. One without a pipe or a known chemical, given as -1, has none."""
        group_codes, groups = pd.factorize(groups_of(self.set.groups, self.chemicals["name"], self.chemicals["group"]))
        texts = [
            "; ".join(dict.fromkeys(phrase for material in mix for phrase in self.borrowings(material, int(group))))
            for mix in network.mixes
            for group in groups
        ]
        if not any(texts):
            return np.zeros(len(pipe), np.int8), [""]
        position = network.pipes["mix"].to_numpy()[pipe] * len(groups) + group_codes[chemical]
        codes, distinct = pd.factorize(np.array([*texts, ""], object))
        return codes.astype(np.int32)[np.where((pipe < 0) | (chemical < 0), -1, position)], list(distinct)

    def tight_to(self, chemical: Array, material: Array) -> Array | None:
        """For each element, the saturation up to which its barrier holds, or -1. None if no element has one."""
        holds_to = [item.holds_to for item in self.materials]
        if not np.array(holds_to, bool)[material].any():
            return None
        intervention = np.nan_to_num(self.chemicals["intervention_value_ug_l"].to_numpy(float) / self.solubility_ug_l)
        bounds = {"intervention value": intervention[chemical], "solubility": 1.0}
        return np.select([(np.array(holds_to) == name)[material] for name in bounds], list(bounds.values()), -1.0)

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
        k, d = (prediction.response(chemical, material) for prediction in (self.k, self.d))
        source, settings = self.settings.source, self.settings

        def printed(column: str, *materials: str) -> Array:
            values = self.chemicals["name"].map(report_2016()[column]).to_numpy(float)[chemical]
            holds = np.array([lineage[-1] in materials for lineage in self._lineages])
            return np.where(holds[material], values, np.nan)

        if source == "measured":
            k, d = (Response(printed(f"measured_{name}", "PE40")) for name in ("log_kpw", "log_dp_m2_s"))
        if settings.log_k is not None:
            k = Response(np.full(len(chemical), float(settings.log_k)))
        # This source gives one P = K·D for all conditions, so D must fall by as much as K rises.
        if source == "van-den-berg":
            log_p = printed("van_den_berg_log_p_m2_s", "PE40", "PE80")
            d = replace(k, reference=log_p - k.reference, energy_kj_mol=-k.energy_kj_mol)
            d = replace(d, saturation_slope=-k.saturation_slope)
        elif source == "piringer":
            a, tau_k = np.array([(item.piringer_a, item.piringer_tau_k) for item in self.materials], float)[material].T
            mass = self.chemicals["molar_mass_g_mol"].to_numpy()[chemical]
            d = Response(piringer_log_d_m2_s(mass, temperature_c, a, tau_k))
        if settings.log_d_m2_s is not None:
            d = Response(np.full(len(chemical), float(settings.log_d_m2_s)))
        if (barrier := ~self.permeable[material]).any():
            k, d = k.fixed(barrier, -np.inf), d.fixed(barrier, -15.0)  # any finite log D serves
        return k, d


def _as_in_2016(catalogue: Catalogue) -> pd.DataFrame:
    """The report's own properties, norms and groups. What the user gave still comes first."""
    chemicals = catalogue.frame.copy()
    for key in (*MODEL_PROPERTIES, NORM):
        own = [key in catalogue.given_by_user(position) for position in chemicals.index]
        chemicals[key] = chemicals["name"].map(report_2016()[key]).mask(own).fillna(chemicals[key])
    return chemicals
