"""From a content of the soil to the concentration in its pore water. Organic matter decides."""

from functools import cache

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.settings import Settings
from permeon.chemicals.catalogue import KOC, Catalogue
from permeon.physics import Array, Values

STANDARD_PCT = 10.0  # the organic matter of the soil for which the catalogue's Kd and the law's values hold
LEAN_PCT = 2.0  # the sand in which pipes are laid
CARBON_IN_STANDARD_SOIL = 0.058
PORE_WATER_L_KG = 0.2
KOC_OVER_KOW = 0.411  # Karickhoff (1981), Chemosphere 10, 833


def kd_at_site_l_kg(standard_l_kg: Values, organic_matter_pct: Values) -> Array:
    """Sorption follows the organic matter, but the pore water holds its share in any soil."""
    return np.maximum(standard_l_kg * organic_matter_pct / STANDARD_PCT, np.minimum(standard_l_kg, PORE_WATER_L_KG))


def in_standard_soil_mg_kg(content_mg_kg: Values, organic_matter_pct: Values, least_pct: Values = 2) -> Array:
    """The content as the law compares it with its values. For PAH it counts at least 10% organic matter."""
    return content_mg_kg * STANDARD_PCT / np.clip(organic_matter_pct, least_pct, 30)


@cache
def _measured_log_koc() -> pd.Series:
    return pd.read_csv(KOC, index_col="substance")["log_koc"]


class Soil:
    """The Kd of every chemical.

    Parameters
    ----------
    catalogue
        Its Kd is for standard soil, unless the user gave it.
    settings
        May give a Kd, or the organic matter.
    """

    def __init__(self, catalogue: Catalogue, settings: Settings) -> None:
        frame, self._settings = catalogue.frame, settings
        log_koc = frame["name"].map(_measured_log_koc()).fillna(frame["log_kow"] + np.log10(KOC_OVER_KOW))
        self._standard_l_kg = (10 ** frame["log_kd"]).fillna(CARBON_IN_STANDARD_SOIL * 10**log_koc).to_numpy()
        self._estimated = frame["log_kd"].isna().to_numpy()
        own = frame["log_kd"].where(["log_kd" in catalogue.given_by_user(position) for position in frame.index])
        self._own_log_kd = own.to_numpy() if settings.log_kd is None else np.full(len(frame), float(settings.log_kd))

    def organic_matter_pct(self, of_sample: Values) -> Array:
        """The sample's, else that of the settings, else NaN."""
        stated = self._settings.organic_matter_pct
        return np.where(np.isnan(of_sample), np.nan if stated is None else stated, of_sample)

    def kd_l_kg(
        self, chemical: Array, log_kd: Values = np.nan, organic_matter_pct: Values = np.nan
    ) -> tuple[Array, Array, Array]:
        """The Kd, the lowest that it may be where the organic matter is not known, and flags.

        Parameters
        ----------
        chemical
            Positions in the catalogue.
        log_kd, organic_matter_pct
            Of each sample; NaN where it has none. A Kd that the user gave holds as it is.
        """
        own = 10 ** np.where(np.isnan(log_kd), self._own_log_kd[chemical], log_kd)
        stated = self.organic_matter_pct(organic_matter_pct)
        usual, lowest = (
            np.where(
                np.isnan(own), kd_at_site_l_kg(self._standard_l_kg[chemical], np.nan_to_num(stated, nan=default)), own
            )
            for default in (STANDARD_PCT, LEAN_PCT)
        )
        return usual, lowest, flags.where(np.isnan(own) & self._estimated[chemical], flags.KD_ESTIMATED)
