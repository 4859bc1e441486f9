"""What each name in the lab results stands for, and which totals and legal sums it belongs to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.calculation.group_sums import GroupSums
from permeon.calculation.model import PermeationModel
from permeon.calculation.oil import OilClass, classify_oil
from permeon.calculation.pairs import SamplePipePairs
from permeon.chemicals.catalogue import UNKNOWN
from permeon.chemicals.other_substances import other_substance, totals
from permeon.chemicals.pfas import is_pfas
from permeon.lab_reports.whole_samples import LAB_ROUNDING
from permeon.physics import Array

# These belong to the families of the volatile chemicals, but are part of other packages of analyses.
_SEMI_VOLATILE = ("nitrobenzene", "hexachlorobutadiene", "hexachloroethane", "pentachloroethane")


@dataclass(frozen=True)
class ReportedTotal:
    """A total that the lab reports as one result, such as BTEX.

    Parameters
    ----------
    substance
        Its position among the names in the lab results.
    members
        The positions in the catalogue of the chemicals that it covers.
    """

    substance: int
    members: Array


@dataclass(frozen=True)
class LegalSum:
    """A norm for the sum of several chemicals at the tap.

    Parameters
    ----------
    name, norm_ug_l
        What the law calls the sum, and its norm.
    counts_above_ug_l
        A member counts in the sum only above this concentration.
    is_member
        For each substance, whether it belongs to the sum.
    """

    name: str
    norm_ug_l: float
    counts_above_ug_l: float
    is_member: Array


class Substances:
    """The distinct names in the lab results.

    Each array has an element per name, and a last one that `NONE` picks for a pipe without any result.

    Parameters
    ----------
    model
        The model, which has the catalogue and the law.
    names
        The names, in English where they are known.

    Attributes
    ----------
    may_be_organic : Array
        Whether it is anything but a metal, an ion or another parameter of the lab.
    is_unidentified : Array
        Whether it is a mixture or a name that is not known, and so has no properties.
    is_pfas : Array
        Whether its name is that of a PFAS, for which no properties would help.
    is_volatile_aromatic, is_chlorinated_solvent, is_volatile : Array
        Whether it is a chemical of that class or a total of such chemicals, and whether it is of either class.
    oil_class, is_oil : Array
        Its `OilClass`, and whether that is any kind of oil.
    totals : list of ReportedTotal
        The names that are totals of chemicals in the catalogue.
    legal_sums : list of LegalSum
        The sums of the law. There are none if the user gives a norm for a single chemical.
    pfas_norm_ug_l : Array
        For a PFAS, the norm of the strictest sum that it belongs to, against which a tap sample is held. Otherwise NaN.
    """

    def __init__(self, model: PermeationModel, names: pd.Index) -> None:
        self.names = names
        kinds = [other_substance(name)[1] if model.catalogue.find(name) == UNKNOWN else "chemical" for name in names]
        self.may_be_organic = np.array([*(kind in ("", "chemical", "mixture") for kind in kinds), True])
        self.is_unidentified = np.array([*(kind in ("", "mixture") for kind in kinds), False])
        self.is_pfas = np.array([*map(is_pfas, names), False])
        self.oil_class = np.array([*map(classify_oil, names), OilClass.NOT_OIL], np.int8)
        self.is_oil = self.oil_class != OilClass.NOT_OIL

        chemicals = model.catalogue.frame
        self.totals = []
        for substance, (name, kind) in enumerate(zip(names, kinds, strict=True)):
            if kind == "mixture" and name in totals():
                is_member = chemicals["name"].isin(totals()[name]) | chemicals["family"].isin(totals()[name])
                self.totals.append(ReportedTotal(substance, np.flatnonzero(is_member)))

        self.is_volatile_aromatic = self._belongs_to("monoaromatic", chemicals)
        self.is_chlorinated_solvent = self._belongs_to("chlorinated-aliphatic", chemicals)
        self.is_volatile = self.is_volatile_aromatic | self.is_chlorinated_solvent

        rules = [] if model.settings.norm_ug_l else model.law.sums_at_the_tap()
        self.legal_sums = [
            LegalSum(rule.name, rule.value, rule.counts_above_ug_l, np.append(names.isin(rule.members), False))
            for rule in rules
        ]
        self.pfas_norm_ug_l = np.full(len(names) + 1, np.nan)
        for legal_sum in self.legal_sums:
            np.fmin.at(self.pfas_norm_ug_l, legal_sum.is_member & self.is_pfas, legal_sum.norm_ug_l)

    def _belongs_to(self, family: str, chemicals: pd.DataFrame) -> Array:
        """Check for each name whether it is a volatile chemical of a family, or a total that has such members."""
        is_member = (chemicals["family"] == family) & ~chemicals["name"].isin(_SEMI_VOLATILE)
        belongs = np.append(self.names.isin(chemicals["name"][is_member]), False)
        for total in self.totals:
            belongs[total.substance] = is_member[total.members].any()
        return belongs

    def sums_over(self, pairs: SamplePipePairs, rows: Array) -> GroupSums:
        """Prepare to add up these rows of `pairs` within each sample at each pipe."""
        return GroupSums(pairs.group[rows], pairs.substance[rows], self.names)

    def find_unaccounted_totals(self, pairs: SamplePipePairs) -> Array:
        """Find the totals that are more than the members which their sample reports.

        Parameters
        ----------
        pairs
            Pairs that hold whole samples.

        Returns
        -------
        Array
            For each pair, whether it is such a total. A total that is a lower bound always is.
        """
        is_unaccounted = np.zeros(len(pairs), bool)
        for total in self.totals:
            for amount, is_usable in (
                (pairs.groundwater_ug_l, pairs.is_ground_result),
                (pairs.soil_mg_kg, pairs.is_ground_result),
                (pairs.tap_sample_ug_l, pairs.is_tap_result),
            ):
                rows = np.flatnonzero((pairs.substance == total.substance) & is_usable & ~np.isnan(amount))
                members = np.flatnonzero(np.isin(pairs.chemical, total.members) & is_usable)
                sums = GroupSums(pairs.group_of_total[members], pairs.substance[members], self.names)
                of_members = sums.by_group(amount[members]).reindex(pairs.group_of_total[rows])
                is_accounted = amount[rows] <= LAB_ROUNDING * of_members.to_numpy()
                is_unaccounted[rows] = ~is_accounted | pairs.is_lower_bound[rows]
        return is_unaccounted
