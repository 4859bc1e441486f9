"""The user's lab report."""

from functools import cache

import pandas as pd

from permeon.chemicals.catalogue import UNKNOWN, Catalogue, other_substance
from permeon.chemicals.properties import LOG_KD
from permeon.tables.columns import BELOW_DETECTION, CHEMICAL, DETECTION_LIMIT, SITE, TEMPERATURE, Column, Table
from permeon.tables.problems import Problems
from permeon.tables.read import Progress, TableSource, read_table

# The unit tells whether a column with such a header is about water or soil.
_ANY_RESULT = ("concentration", "concentratie", "value", "waarde", "result", "resultaat", "meetwaarde", "gehalte")

SAMPLES = Table(
    "samples",
    (
        SITE,
        CHEMICAL,
        Column(
            "groundwater_ug_l",
            "concentration in the groundwater at the pipe",
            unit="ug/l",
            aliases=("grondwater", *_ANY_RESULT),
            low=0,
            high=2e9,
            censored=True,
        ),
        Column(
            "soil_mg_kg",
            "content of the dry soil, instead",
            unit="mg/kg",
            aliases=("grond", "bodem", *_ANY_RESULT),
            low=0,
            high=1e6,
            censored=True,
        ),
        TEMPERATURE,
        BELOW_DETECTION,
        DETECTION_LIMIT,
        LOG_KD,
    ),
    one_of=(("groundwater_ug_l", "soil_mg_kg"),),
    wide=True,
)


def read_samples(source: TableSource, catalogue: Catalogue, progress: Progress | None = None) -> pd.DataFrame:
    """With `position`, the chemical's place in the catalogue."""

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["position"] = catalogue.find_all(frame["chemical"])
        if frame.attrs["wide"] and all(
            foreign(name) and not other_substance(name)[0] for name in frame["chemical"].unique()
        ):
            problems.add(
                frame["row"][0], "", "no chemical is recognised. Is this a lab report? See `permeon template samples`."
            )
        both = frame["groundwater_ug_l"].notna() & frame["soil_mg_kg"].notna()
        problems.add(frame["row"][both], "", "has a value for both groundwater and soil. Give each its own row.")

    @cache
    def foreign(name: str) -> bool:
        """A pH, or a metal in a unit of its own, must not stop the rest."""
        return catalogue.find(name) == UNKNOWN

    return read_table(source, SAMPLES, check, progress, foreign)
