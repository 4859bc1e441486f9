"""Sorption in the soil, which links a content of the soil to the concentration in its pore water."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from permeon.calculation.settings import Settings
from permeon.chemicals.catalogue import KOC, Catalogue
from permeon.physics import Array, Values

STANDARD_ORGANIC_MATTER_PCT = 10.0  # The catalogue's Kd and the law's values hold for this soil.
LEAN_ORGANIC_MATTER_PCT = 0.5  # the sand with which a trench is filled
CARBON_IN_STANDARD_SOIL = 0.058
PORE_WATER_L_KG = 0.2
KOC_OVER_KOW = 0.411  # Karickhoff (1981), Chemosphere 10, 833


def kd_at_site_l_kg(standard_kd_l_kg: Values, organic_matter_pct: Values) -> Array:
    """Scale the Kd of standard soil with the organic matter. The pore water holds its share in any soil."""
    sorbed_l_kg = standard_kd_l_kg * organic_matter_pct / STANDARD_ORGANIC_MATTER_PCT
    return np.maximum(sorbed_l_kg, np.minimum(standard_kd_l_kg, PORE_WATER_L_KG))


def in_standard_soil_mg_kg(content_mg_kg: Values, organic_matter_pct: Values, least_pct: Values = 2) -> Array:
    """Convert a content to standard soil, for which the law gives its values.

    Parameters
    ----------
    content_mg_kg, organic_matter_pct
        What the lab found in the soil.
    least_pct
        The least organic matter that counts. The law takes 2%, and 10% for PAH.

    Returns
    -------
    Array
        The content that is held against the law's values.

    References
    ----------
    Circulaire bodemsanering 2013, annex 1.
    """
    return content_mg_kg * STANDARD_ORGANIC_MATTER_PCT / np.clip(organic_matter_pct, least_pct, 30)


@cache
def _measured_log_koc() -> pd.Series:
    """Read the log Koc that was measured for each substance."""
    return pd.read_csv(KOC, index_col="substance")["log_koc"]


class Sorption(NamedTuple):
    """The Kd of some chemicals, each in its own soil.

    Parameters
    ----------
    kd_l_kg
        The Kd to calculate with. Where the organic matter is not known, it is that of standard soil.
    lean_soil_kd_l_kg
        The same, but that of lean soil where the organic matter is not known.
    is_estimated
        Whether the Kd was estimated from Koc.
    """

    kd_l_kg: Array
    lean_soil_kd_l_kg: Array
    is_estimated: Array


class Soil:
    """The sorption of every chemical of a catalogue.

    Parameters
    ----------
    catalogue
        The chemicals. Their Kd is for standard soil, unless the user gave it.
    settings
        May give a Kd, or the organic matter.
    """

    def __init__(self, catalogue: Catalogue, settings: Settings) -> None:
        chemicals = catalogue.frame
        self._stated_organic_matter_pct = settings.organic_matter_pct
        log_koc = chemicals["name"].map(_measured_log_koc()).fillna(chemicals["log_kow"] + np.log10(KOC_OVER_KOW))
        estimated_kd_l_kg = CARBON_IN_STANDARD_SOIL * 10**log_koc
        self._standard_kd_l_kg = (10 ** chemicals["log_kd"]).fillna(estimated_kd_l_kg).to_numpy()
        self._is_estimated = chemicals["log_kd"].isna().to_numpy()
        if settings.log_kd is None:
            is_own = ["log_kd" in catalogue.given_by_user(position) for position in chemicals.index]
            self._own_log_kd = chemicals["log_kd"].where(is_own).to_numpy()
        else:
            self._own_log_kd = np.full(len(chemicals), float(settings.log_kd))

    def organic_matter_pct(self, of_sample_pct: Values, *, default_pct: float) -> Array:
        """Return the organic matter of each sample, or else that of the settings, or else the default."""
        stated_pct = self._stated_organic_matter_pct
        return np.nan_to_num(of_sample_pct, nan=default_pct if stated_pct is None else stated_pct)

    def sorption(self, chemical: Array, log_kd: Values = np.nan, organic_matter_pct: Values = np.nan) -> Sorption:
        """Calculate the Kd of some chemicals, each in the soil of its sample.

        Parameters
        ----------
        chemical
            Positions in the catalogue.
        log_kd, organic_matter_pct
            What each sample gives, or NaN. A Kd that the user gave holds as it is.

        Returns
        -------
        Sorption
            An element for each of `chemical`.
        """
        own_kd_l_kg = 10 ** np.where(np.isnan(log_kd), self._own_log_kd[chemical], log_kd)
        is_own = ~np.isnan(own_kd_l_kg)

        def kd_l_kg(default_pct: float) -> Array:
            in_soil_pct = self.organic_matter_pct(organic_matter_pct, default_pct=default_pct)
            return np.where(is_own, own_kd_l_kg, kd_at_site_l_kg(self._standard_kd_l_kg[chemical], in_soil_pct))

        return Sorption(
            kd_l_kg(STANDARD_ORGANIC_MATTER_PCT),
            kd_l_kg(LEAN_ORGANIC_MATTER_PCT),
            ~is_own & self._is_estimated[chemical],
        )
