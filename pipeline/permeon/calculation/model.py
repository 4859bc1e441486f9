"""The permeation model: a coefficient set, a transport method and the settings, worked out for every chemical."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.coefficient_table import CoefficientTable
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import Settings, check_choice
from permeon.calculation.softening import softening_ug_l
from permeon.calculation.soil import Soil
from permeon.chemicals.catalogue import UNKNOWN, Catalogue, report_2016
from permeon.chemicals.lab_names import carbon_range
from permeon.chemicals.law import NORM
from permeon.chemicals.properties import DEGRADATION, MODEL_PROPERTIES
from permeon.coefficients.chance_at_tap import DEGRADABLE, chance_at_tap
from permeon.coefficients.coefficient_set import warn_if_synthetic
from permeon.errors import PermeonError, warn
from permeon.physics import Array
from permeon.transport import LIMIT_METHODS, method_named

_SETTINGS_FOR_ONE_CHEMICAL = ("log_k", "log_d_m2_s", "log_kd", "norm_ug_l")


class PermeationModel:
    """Everything that a calculation needs besides the pipes and the samples.

    Parameters
    ----------
    inputs
        The set, with its chemicals, materials and law.
    method
        The name of a transport method.
    settings
        The conditions, and the user's own values.

    Attributes
    ----------
    label : str
        The method as results name it, with the source of K and D if that is not the set.
    assessment_factor : float
        The factor by which results are divided.
    chemicals : DataFrame
        The properties that the method takes for each chemical of the catalogue.
    solubility_ug_l, softening_ug_l, norm_ug_l, is_oil : Array
        An element for each chemical.
    is_permeable, is_tight, is_pvc, is_rubber : Array
        An element for each of `materials`.
    """

    def __init__(self, inputs: AssessmentInputs, method: str, settings: Settings) -> None:
        check_choice("method", method, LIMIT_METHODS)
        warn_if_synthetic(inputs.set)
        self.inputs = inputs
        self.set = inputs.set
        self.catalogue = inputs.catalogue
        self.law = inputs.law
        self.settings = settings
        self.method = method_named(method)
        self.label = method if settings.source == "regression" else f"{method} ({settings.source})"
        self.assessment_factor = self._choose_assessment_factor()

        self.chemicals = _chemicals_as_in_2016(self.catalogue) if self.method.as_in_2016 else self.catalogue.frame
        self.solubility_ug_l = 1000 * self.chemicals["solubility_g_m3"].to_numpy()
        self.softening_ug_l = softening_ug_l(self.chemicals)
        self.is_oil = np.array([bool(carbon_range(name)) for name in self.chemicals["name"]])
        self.norm_ug_l = self.chemicals[NORM].to_numpy(float)
        if settings.norm_ug_l is not None:
            self.norm_ug_l = np.full(len(self.chemicals), settings.norm_ug_l)
        self.chemical_flags = inputs.chemical_flags.take(slice(None))
        if settings.norm_ug_l is not None or self.method.as_in_2016:  # The norms are then not the law's.
            self.chemical_flags.remove(flags.SIGNAL_VALUE)

        self.materials = list(inputs.materials)
        self.is_permeable = np.array([material.permeable for material in self.materials])
        self.is_tight = np.array([material.tight for material in self.materials])
        self.is_pvc = np.array([material.kind == "pvc" for material in self.materials])
        self.is_rubber = np.array([material.kind == "rubber" for material in self.materials])

        self.soil = Soil(self.catalogue, settings)
        self.coefficients = CoefficientTable(inputs, self.chemicals, settings)

    def governing_concentration(self, mean: Array, peak: Array) -> Array:
        """Return what is held against the norm: the mean, the peak or the higher of both, as the settings ask."""
        match self.settings.basis:
            case "mean":
                return mean
            case "peak":
                return peak
            case _:
                return np.maximum(mean, peak)

    def chance_at_tap(self, chemical: Array, peak_over_norm: Array) -> Array:
        """Look up the chance that a sample at the tap exceeds the norm.

        Parameters
        ----------
        chemical
            Positions in the catalogue.
        peak_over_norm
            For each, the calculated peak over the norm, with the assessment factor.

        Returns
        -------
        Array
            The chance. It is NaN if K or D is not the set's, since the field data were compared with those.
        """
        if not (self.coefficients.kpw_is_from_set and self.coefficients.dp_is_from_set):
            return np.full(len(chemical), np.nan)
        is_degradable = (self.chemicals[DEGRADATION] == DEGRADABLE).to_numpy()[chemical]
        return chance_at_tap(self.set, self.label, is_degradable, peak_over_norm * self.assessment_factor)

    def can_calculate(self, chemical: Array) -> Array:
        """Check for positions in the catalogue whether they have properties. Oil and `UNKNOWN` have none."""
        return (chemical != UNKNOWN) & ~self.is_oil[chemical]

    def temperature_c(self, of_sample_c: Array) -> Array:
        """Return the temperature of each sample, or that of the settings where the sample gives none."""
        return np.where(np.isnan(of_sample_c), self.settings.temperature_c, of_sample_c)

    def barrier_saturation(self, chemical: Array, material: Array) -> Array | None:
        """Find the saturation up to which a barrier pipe is tight, by its class in PCD 5.

        Parameters
        ----------
        chemical, material
            Positions in the catalogue and in `materials`, in pairs.

        Returns
        -------
        Array or None
            NaN for a material that has no such class. None if no material of these pairs has one.
        """
        barrier_classes = np.array([each.holds_to for each in self.materials])
        if not (barrier_classes != "")[material].any():
            return None
        intervention_ug_l = self.chemicals["intervention_value_ug_l"].to_numpy(float)
        at_intervention = np.nan_to_num(intervention_ug_l / self.solubility_ug_l)[chemical]
        holds_to_intervention = (barrier_classes == "intervention value")[material]
        holds_to_solubility = (barrier_classes == "solubility")[material]
        return np.select([holds_to_intervention, holds_to_solubility], [at_intervention, 1.0], np.nan)

    def require_one_chemical(self, chemical: Array) -> None:
        """Refuse settings that hold for one chemical, if these positions in the catalogue are of several."""
        given = [name for name in _SETTINGS_FOR_ONE_CHEMICAL if getattr(self.settings, name) is not None]
        if given and len(np.unique(chemical[chemical != UNKNOWN])) > 1:
            raise PermeonError(
                f"{' and '.join(given)} can hold for one chemical only, and there are several. "
                "Assess that chemical on its own, or give norms and Kd in a chemicals table."
            )

    def _choose_assessment_factor(self) -> float:
        """Take the user's factor or the set's, and warn of settings that do not do what the user may expect."""
        of_set = self.set.coefficients["assessment_factor"]["value"]
        factor = self.settings.assessment_factor or of_set
        if factor > of_set:
            warn("Results are divided by the assessment factor, so one above the set's makes the verdicts laxer.")
        if self.method.uses_coefficients:
            return factor
        unused = replace(self.settings, basis="both", log_kd=None, organic_matter_pct=None, norm_ug_l=None)
        if unused != Settings():
            warn("The practical method is one ratio: K, D, factor, temperature and stagnation have no effect.")
        # The factor brings the model in line with field data, and the practical ratio is from those data already.
        return 1.0


def _chemicals_as_in_2016(catalogue: Catalogue) -> pd.DataFrame:
    """Take the properties, norms and groups of KWR 2016.056. What the user gave still comes first."""
    chemicals = catalogue.frame.copy()
    for column in (*MODEL_PROPERTIES, NORM):
        is_own = [column in catalogue.given_by_user(position) for position in chemicals.index]
        chemicals[column] = chemicals["name"].map(report_2016()[column]).mask(is_own).fillna(chemicals[column])
    return chemicals
