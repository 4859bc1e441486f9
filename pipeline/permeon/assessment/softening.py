"""The concentration at which PVC softens and fails (PCD 5:2016, section 5.1.2)."""

import numpy as np
import pandas as pd

from permeon.physics import Array

SHARE_OF_SOLUBILITY = 0.1  # the low end of 10% to 25%
# A chemical of unknown family is taken to be one of these.
FAMILIES = ("monoaromatic", "pah", "chlorinated-aromatic", "chlorinated-aliphatic", "")
OWN_POINTS_UG_L = {"methyl tert-butyl ether": 3.5e6, "ethyl tert-butyl ether": 1e6}


def softening_ug_l(chemicals: pd.DataFrame) -> Array:
    """Infinite where no softening is known."""
    by_family = (SHARE_OF_SOLUBILITY * 1000 * chemicals["solubility_g_m3"]).where(
        chemicals["family"].isin(FAMILIES), np.inf
    )
    return chemicals["name"].map(OWN_POINTS_UG_L).fillna(by_family).to_numpy(float)
