"""Log Kpw and log Dp of every chemical in every material, from the set or from what replaces it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.settings import Settings
from permeon.chemicals.catalogue import report_2016
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import stored_bounds
from permeon.coefficients.prediction import predict_cells
from permeon.coefficients.terms import contradicts_the_set, split_cell
from permeon.physics import Array
from permeon.physics.conditions import Response, piringer_log_d_m2_s
from permeon.row_flags import RowFlags

_LOG_D_IN_A_BARRIER = -15.0  # Any finite value serves, since K is 0 there.


class CoefficientTable:
    """The coefficients of every chemical in every material.

    Parameters
    ----------
    inputs
        The set and its materials.
    chemicals
        The properties of each chemical of the catalogue.
    settings
        May choose another source than the set's regressions, or give a K or a D.

    Attributes
    ----------
    kpw, dp : Prediction
        What the set predicts, with a row per chemical and a column per material.
    kpw_is_from_set, dp_is_from_set : bool
        Whether those predictions are used. Only then do the set's flags and its uncertainty apply.
    """

    def __init__(self, inputs: AssessmentInputs, chemicals: pd.DataFrame, settings: Settings) -> None:
        self._chemicals = chemicals
        self._settings = settings
        self._materials = list(inputs.materials)
        self._lineages = [inputs.materials.lineage(material.name) for material in self._materials]
        self._is_permeable = np.array([material.permeable for material in self._materials])
        self._is_pfas = inputs.catalogue.find_pfas()
        # Without a name and a group, a chemical has no cell.
        in_model = chemicals.assign(
            group=chemicals["group"].mask(self._is_pfas), name=chemicals["name"].mask(self._is_pfas, "")
        )
        self.kpw = predict_cells(inputs.set, "kpw", in_model, self._lineages)
        self.dp = predict_cells(inputs.set, "dp", in_model, self._lineages)
        self.kpw_is_from_set = settings.log_k is None and settings.source != "measured"
        self.dp_is_from_set = settings.log_d_m2_s is None and settings.source == "regression"
        self._cell_flags = self._flag_cells(inputs.set)

    def responses(self, chemical: Array, material: Array, temperature_c: Array) -> tuple[Response, Response]:
        """Look up how log Kpw and log Dp depend on the conditions, for pairs of a chemical and a material.

        Parameters
        ----------
        chemical, material
            Positions in the catalogue and in the table of materials.
        temperature_c
            The temperature of each pair, which only Piringer's bound needs at this point.

        Returns
        -------
        log_k, log_d : Response
            NaN where the source has no value. In a barrier, log K is -inf.
        """
        log_k = self._log_k(chemical, material)
        log_d = self._log_d(chemical, material, temperature_c, log_k)
        is_barrier = ~self._is_permeable[material]
        if is_barrier.any():
            return log_k.fixed(is_barrier, -np.inf), log_d.fixed(is_barrier, _LOG_D_IN_A_BARRIER)
        return log_k, log_d

    def flags(self, chemical: Array, material: Array) -> RowFlags:
        """Return what a result must say about the coefficients, for pairs of a chemical and a material."""
        return self._cell_flags.take(chemical * len(self._materials) + material)

    def _log_k(self, chemical: Array, material: Array) -> Response:
        """Take log Kpw from the user, from the measured means of the 2016 report, or from the set."""
        if self._settings.log_k is not None:
            return Response(np.full(len(chemical), float(self._settings.log_k)))
        if self._settings.source == "measured":
            return Response(self._from_report("measured_log_kpw", chemical, material, ("PE40",)))
        return self.kpw.response(chemical, material)

    def _log_d(self, chemical: Array, material: Array, temperature_c: Array, log_k: Response) -> Response:
        """Take log Dp from the user, or else from the chosen source."""
        if self._settings.log_d_m2_s is not None:
            return Response(np.full(len(chemical), float(self._settings.log_d_m2_s)))
        match self._settings.source:
            case "measured":
                return Response(self._from_report("measured_log_dp_m2_s", chemical, material, ("PE40",)))
            case "van-den-berg":
                # This source gives one P = K·D for all conditions, so D must fall by as much as K rises.
                log_p = self._from_report("van_den_berg_log_p_m2_s", chemical, material, ("PE40", "PE80"))
                return replace(
                    log_k,
                    reference=log_p - log_k.reference,
                    energy_kj_mol=-log_k.energy_kj_mol,
                    saturation_slope=-log_k.saturation_slope,
                )
            case "piringer":
                a = np.array([each.piringer_a for each in self._materials], float)[material]
                tau_k = np.array([each.piringer_tau_k for each in self._materials], float)[material]
                molar_mass_g_mol = self._chemicals["molar_mass_g_mol"].to_numpy()[chemical]
                return Response(piringer_log_d_m2_s(molar_mass_g_mol, temperature_c, a, tau_k))
            case _:
                return self.dp.response(chemical, material)

    def _from_report(self, column: str, chemical: Array, material: Array, valid_for: tuple[str, ...]) -> Array:
        """Look up a column of KWR 2016.056. It is NaN for other chemicals, and in materials unlike `valid_for`."""
        values = self._chemicals["name"].map(report_2016()[column]).to_numpy(float)[chemical]
        is_valid = np.array([lineage[-1] in valid_for for lineage in self._lineages])
        return np.where(is_valid[material], values, np.nan)

    def _flag_cells(self, coefficient_set: CoefficientSet) -> RowFlags:
        """Flag each chemical in each material that can be permeated. The cells stand row after row."""
        cell_flags = RowFlags.empty(self.kpw.reference.size)
        if self._settings.log_k is not None or self._settings.log_d_m2_s is not None:
            cell_flags.add(flags.OWN_K_OR_D)
        is_pfas = np.repeat(self._is_pfas, len(self._materials))
        for quantity, is_used, prediction, extrapolated_flag in (
            ("kpw", self.kpw_is_from_set, self.kpw, flags.KPW_EXTRAPOLATED),
            ("dp", self.dp_is_from_set, self.dp, flags.DP_EXTRAPOLATED),
        ):
            if is_used:
                cell_flags.add(flags.PFAS, is_pfas)
                cell_flags.add(flags.NO_PREDICTOR, np.isnan(prediction.reference).ravel() & ~is_pfas)
                cell_flags.add(extrapolated_flag, prediction.extrapolated.ravel())
                cell_flags.add(flags.NO_DESCRIPTORS, prediction.fell_back.ravel())
                cell_flags.add(flags.DERIVED_COEFFICIENT, prediction.derived.ravel())
                cell_flags.add(flags.FITTED_ON_FEW_ROWS, prediction.thin.ravel())
                cell_flags.add(flags.LOWERED_BY_ONE_STUDY, prediction.lowered_by_one_study.ravel())
                cell_flags.add(flags.BELOW_MEASURED_BOUND, self._below_a_bound(coefficient_set, quantity).ravel())
                cell_flags.add(flags.TEMPERATURE_EXTRAPOLATED, prediction.energy_extrapolated.ravel())
        cell_flags.clear(np.tile(~self._is_permeable, len(self._chemicals)))
        return cell_flags

    def _below_a_bound(self, coefficient_set: CoefficientSet, quantity: str) -> Array:
        """Mark each chemical in each material for which the set lies below a lower bound that a study gives."""
        is_below = np.zeros(self.kpw.reference.shape, bool)
        for cell, bound in stored_bounds(coefficient_set):
            measured_in = split_cell(cell)
            if measured_in.quantity == quantity and bound["sign"] == ">" and contradicts_the_set(bound):
                in_material = [measured_in.material in lineage for lineage in self._lineages]
                is_below |= np.outer(self._chemicals["name"] == bound["chemical"], in_material)
        return is_below
