"""The concentration at which PVC softens and fails (PCD 5:2016, section 5.1.2)."""

import numpy as np
import pandas as pd

from permeon.physics import Array

# PCD 5 says that PVC softens at 10% to 25% of the solubility. The cautious end is taken.
SHARE_OF_SOLUBILITY = 0.1
# A chemical of unknown family is taken to be one of these.
SOLVENT_FAMILIES = ("monoaromatic", "chlorinated-aromatic", "chlorinated-aliphatic", "")
# Members of those families that are solid at 20 °C, and so are no solvents. Melting points from chemicals 1.5.2.
SOLIDS = (
    *("1,4-dichlorobenzene", "1,2,3-trichlorobenzene", "1,3,5-trichlorobenzene", "pentachlorobenzene"),
    *("1,2,3,4-tetrachlorobenzene", "1,2,3,5-tetrachlorobenzene", "1,2,4,5-tetrachlorobenzene", "hexachlorobenzene"),
    *("hexachloroethane", "2-chloronaphthalene", "2-CDD", "2,7/8-DiCDD", "2,3,7-TriCDD"),
)
# PCD 5 gives these two ethers a softening point of their own.
OWN_POINTS_UG_L = {"methyl tert-butyl ether": 3.5e6, "ethyl tert-butyl ether": 1e6}


def softening_ug_l(chemicals: pd.DataFrame) -> Array:
    """Calculate the concentration in water at which each chemical softens PVC.

    Parameters
    ----------
    chemicals
        Rows of the catalogue, with `name`, `family` and `solubility_g_m3`.

    Returns
    -------
    Array
        Infinite where no softening is known. In a mixture, the concentrations over these values add up.

    References
    ----------
    PCD 5:2016, section 5.1.2.
    """
    is_solvent = chemicals["family"].isin(SOLVENT_FAMILIES) & ~chemicals["name"].isin(SOLIDS)
    by_family = (SHARE_OF_SOLUBILITY * 1000 * chemicals["solubility_g_m3"]).where(is_solvent, np.inf)
    return chemicals["name"].map(OWN_POINTS_UG_L).fillna(by_family).to_numpy(float)
