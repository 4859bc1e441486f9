"""The public function `vapour`."""

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.pathways.vapour import solve_sites
from permeon.tables.read import Progress, TableSource


@checked
def vapour(layers: TableSource, *, profile: bool = False, progress: Progress | None = None) -> pd.DataFrame:
    """Calculate how much vapour diffuses from the water table, through the soil, into a crawl space.

    Parameters
    ----------
    layers
        A DataFrame or the path of a file, with one row for each soil layer and the top layer of a site first.
        `permeon template vapour` lists the columns.
    profile
        Whether to return the concentration by depth instead of the results by site.
    progress
        Is called with the name of the step, the number of sites done, and their total.

    Returns
    -------
    pandas.DataFrame
        One row for each site, with the flux out of the soil, the concentration in the crawl space, and the thickness
        of the clean zone, in which decay has used up all vapour. With `profile`, one row for each site and depth.

    References
    ----------
    Hoeks (1985), Transport van vluchtige aromaten in de bodem onder kruipruimten, ICW note 1654.
    """
    tables = solve_sites(layers, progress)
    if profile:
        return schemas.VAPOUR_PROFILE.arrange(tables.profiles)
    return schemas.VAPOUR.arrange(tables.results)
