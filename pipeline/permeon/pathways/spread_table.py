"""The columns of a table of sediment sub-areas or grid cells."""

from dataclasses import replace

import pandas as pd

from permeon.tables.columns import CHEMICAL, SITE, Column, Table, spellings
from permeon.tables.problems import Problems

SANDS = spellings(very_fine=("zeer fijn",), fine=("fijn",), coarse=("grof",), gravelly=("grindig", "grindhoudend"))
LAYER_TYPES = spellings(clay=("klei",), peat=("veen",), sandy_clay=("zandige klei",))


def _length(name: str, meaning: str, *aliases: str) -> Column:
    return Column(name, meaning, unit="m", aliases=aliases, low=0, high=1e6)


def _share(name: str, meaning: str) -> Column:
    return Column(
        name, meaning, unit="fraction", positive=True, high=1, hint="Give a fraction, or put (%) in the header."
    )


def _density(name: str, meaning: str) -> Column:
    return Column(name, meaning, unit="kg/l", low=0.05, high=3)


# What the simple tier replaces by its worst case.
MEASURED = (
    Column("kv_m_day", "vertical conductivity of the cover", unit="m/day", positive=True, high=1e3),
    Column(
        "layer_kv_m_day",
        "that of the clean layer; default: kv_m_day, else by its type",
        unit="m/day",
        positive=True,
        high=1e3,
    ),
    _share("aquifer_foc", "organic carbon in the aquifer"),
    _share("aquifer_porosity", "porosity of the aquifer"),
    _density("aquifer_density_kg_l", "bulk density of the aquifer"),
    _share("layer_foc", "organic carbon in the clean layer"),
    _share("layer_porosity", "porosity of the clean layer"),
    _density("layer_density_kg_l", "bulk density of the clean layer"),
    Column("kd_l_kg", "Kd in the aquifer", unit="l/kg", low=0, high=1e7),
    Column("ph", "pH of the aquifer, for the Kd of As, Cd, Cu, Ni and Zn", low=2, high=12),
    Column("doc_mg_l", "dissolved organic carbon", unit="mg/l", low=0, high=1e4),
)
CELLS = Table(
    "spread",
    (
        replace(
            SITE, meaning="name of the sub-area or grid cell", aliases=(*SITE.aliases, "deelgebied", "cell", "cel")
        ),
        replace(
            CHEMICAL,
            name="substance",
            meaning="an organic substance or a metal",
            aliases=(*CHEMICAL.aliases, "chemical"),
        ),
        Column(
            "kh_m_day",
            "horizontal conductivity of the aquifer",
            unit="m/day",
            aliases=("doorlatendheid",),
            positive=True,
            high=1e5,
        ),
        Column("sand", "kind of sand, instead of kh_m_day", "text", aliases=("zand",), choices=SANDS),
        Column(
            "head_difference_m",
            "difference in head over distance_m",
            unit="m",
            aliases=("stijghoogteverschil",),
            required=True,
            low=0,
            high=500,
        ),
        Column(
            "distance_m",
            "that distance; with a divide, the foot of the dike",
            unit="m",
            aliases=("afstand",),
            required=True,
            positive=True,
            high=1e6,
        ),
        Column("protection_zone", "in a drinking-water protection zone", "flag", aliases=("beschermingsgebied",)),
        Column("upward_seepage", "seepage is always upward", "flag", aliases=("kwel",)),
        Column("water_divide", "there is a water divide", "flag", aliases=("waterscheiding",)),
        _length("from_divide_m", "distance of this cell from the divide; default: at the dike"),
        _length("divide_to_dike_m", "distance from the divide to the dike"),
        replace(_length("cover_m", "thickness of the whole cover: sediment and clean layer", "deklaag"), positive=True),
        Column(
            "cover_head_m", "difference in head over the cover; default: head_difference_m", unit="m", low=0, high=500
        ),
        _length("clean_layer_m", "thickness of clean clay or peat under the sediment", "schone laag"),
        Column("layer_type", "what that layer is", "text", aliases=("laagtype",), choices=LAYER_TYPES),
        _length("foreshore_m", "width of a clean foreshore", "vooroever"),
        replace(_length("aquifer_m", "thickness of the aquifer, for the foreshore"), positive=True),
        Column("resistance_days", "entry resistance of the foreshore", unit="days", positive=True, high=1e7),
        Column(
            "pore_water_ug_l",
            "measured in pore water; for a metal, in a CaCl2 extract",
            unit="ug/l",
            aliases=("poriewater",),
            low=0,
            high=2e9,
            censored=True,
        ),
        Column(
            "sediment_mg_kg",
            "content of the sediment; not used for metals",
            unit="mg/kg",
            aliases=("waterbodem",),
            low=0,
            high=1e6,
            censored=True,
        ),
        _share("sediment_foc", "organic carbon in the sediment"),
        _share("fast_fraction", "share that desorbs fast: twice the 6 h Tenax uptake"),
        Column("mtr_ug_l", "maximum permissible concentration; known for metals", unit="ug/l", positive=True),
        Column("log_koc", "log10 of Koc in L/kg, instead of the report's", low=-1, high=9),
        *MEASURED,
    ),
    one_of=(("kh_m_day", "sand"),),
    max_rows=5_000_000,
)


def check_cells(frame: pd.DataFrame, problems: Problems) -> None:
    has, readable = frame.notna(), problems.clean(frame["row"])
    layer = frame["clean_layer_m"] > 0
    for column, wrong, message in (
        ("kh_m_day", ~has["kh_m_day"] & (frame["sand"] == ""), "is empty. Give it, or the kind of sand."),
        ("clean_layer_m", frame["clean_layer_m"] > frame["cover_m"], "is more than cover_m, of which it is a part."),
        ("layer_type", layer & (frame["layer_type"] == ""), "is empty. Say what the clean layer is."),
        (
            "divide_to_dike_m",
            has["from_divide_m"] & ~(frame["from_divide_m"] <= frame["divide_to_dike_m"]),
            "must be given, and at least from_divide_m.",
        ),
        (
            "foreshore_m",
            (frame["foreshore_m"] > 0) & ~(has["aquifer_m"] & has["resistance_days"]),
            "needs aquifer_m and resistance_days.",
        ),
    ):
        problems.add(frame["row"][wrong & readable], column, message)
