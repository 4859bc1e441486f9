"""The columns that a user's own lab report can have, with the other headers by which each is recognised."""

from permeon.tables.columns import CHEMICAL, LOG_KD, TEMPERATURE, Column, Table

# The unit tells whether a column with such a header is about water or soil.
_ANY_RESULT = (
    *("concentration", "concentratie", "value", "waarde", "result", "resultaat", "meetwaarde", "gehalte"),
    *("result value", "analyseresultaat", "conc", "meetw"),
)


def _text(name: str, meaning: str, *aliases: str) -> Column:
    """Define a column of text."""
    return Column(name, meaning, "text", aliases=aliases)


def _cell(name: str, meaning: str, *aliases: str) -> Column:
    """Define a column whose cells are handed on as they stand, for `parsing` to read."""
    return Column(name, meaning, "cell", aliases=aliases)


BELOW_DETECTION = _cell(
    "below_detection",
    "true or `<` where the concentration is a detection limit",
    *("below limit", "non-detect", "onder detectiegrens", "censored", "<"),
)
QUALIFIER = _cell(
    "qualifier",
    "`<`, `>`, `LT`, `GT`, or a lab's letters: U not detected, J estimated, R rejected, E above the range",
    *("teken", "limietsymbool", "operator", "qualifiers", "lab qualifier", "lab qualifiers", "qual", "sign"),
    *("result qualifier", "validator qualifiers", "interpreted qualifiers", "prefix", "voorteken", "flag", "lab flag"),
)
DETECTED = _cell("detected", "no where the concentration is a detection limit", "detect flag", "detect", "aangetoond")
QUALITY = _cell(
    "quality",
    "a quality code of Aquo or SIKB, or a word such as `afgekeurd`",
    *("quality code", "kwaliteitsoordeel", "kwaliteitsoordeel code", "kwaliteitscode", "status kwaliteitscontrole"),
)
STATUS = _cell("status", "`rejected` or `afgekeurd` leaves the result out; other words do nothing", "validatie", "QC")
DETECTION_LIMIT = Column(
    "detection_limit",
    "limit for cells that say `n.d.` or 0, in the unit of the concentration unless its header gives one",
    "cell",
    # If a table has several of these, the first counts, because a reporting limit is higher than a detection limit.
    aliases=(
        *("rapportagegrens", "reporting limit", "reporting detection limit", "rg", "rl", "rdl", "loq"),
        "quantitation limit",
        *("bepalingsgrens", "limit of reporting", "lor", "eql", "pql", "limit of quantification", "detectiegrens"),
        *("detectielimiet", "lod", "limit of detection", "method detection limit", "mdl", "dl"),
    ),
    any_unit=True,
)
# The columns that qualify the number in the same row.
ABOUT_A_RESULT = (BELOW_DETECTION, QUALIFIER, DETECTED, QUALITY, STATUS, DETECTION_LIMIT)

ORGANIC_MATTER = Column(
    "organic_matter_pct",
    "organic matter in the dry soil",
    unit="%",
    aliases=("organische stof", "organisch stof", "organische stof gehalte", "humus"),
    low=0,
    high=100,
)
# The properties of a sample that enter the calculation.
CONDITIONS = (TEMPERATURE, ORGANIC_MATTER, LOG_KD)
POSITION = (
    Column("x", "easting, in the Dutch grid", aliases=("x coordinaat", "x coord", "x rd", "rd x", "easting")),
    Column("y", "northing, in the Dutch grid", aliases=("y coordinaat", "y coord", "y rd", "rd y", "northing")),
    Column("lon", "longitude", aliases=("longitude", "lengtegraad"), low=-180, high=180),
    Column("lat", "latitude", aliases=("latitude", "breedtegraad"), low=-90, high=90),
    Column("top_m", "top of the filter or sample, below ground level", unit="m", aliases=("bovenkant filter",)),
    Column("bottom_m", "its bottom", unit="m", aliases=("onderkant filter",)),
)

_SITE = _text("site", "name of the place or sample; pipes are matched by it")
_WELL = _text(
    "well",
    "the well or borehole",
    *("peilbuis", "meetpunt", "boring", "well name", "well id", "obs well", "monitoring well", "borehole"),
    *("peilbuisnummer", "put", "putcode", "monsterpunt", "sampling point", "station", "sys loc code"),
)
_SAMPLE = _text(
    "sample",
    "name of the sample",
    *("monsternaam", "monsteromschrijving", "uw monsteromschrijving", "monsterspecificatie", "uw referentie"),
    *("sample name", "sample description", "client sample id", "uw monsterreferentie", "monsterreferentie"),
    *("monsteraanduiding", "monstercodering", "monster", "watermonster", "grondmonster"),
)
_PLACE = _text(
    "place",
    "address or location; pipes are matched by it too",
    *("adres", "address", "locatie", "location", "location id", "location name", "site id", "site name"),
)
_SAMPLE_ID = _text(
    "sample_id",
    "the lab's number",
    *("monsternummer", "monster nr", "monstercode", "labnummer", "lab id", "lab nr", "lab sample id", "sample nr"),
    *("sample no", "sample number", "sample code", "analysenummer", "monster id"),
)
# The first of these that a table has names the site. The others tell its samples apart.
NAME_ROLES = tuple(column.name for column in (_SITE, _WELL, _SAMPLE, _PLACE, _SAMPLE_ID))
FILTER = _text(
    "filter",
    "filter or depth, in any words",
    *("filterdiepte", "filterstelling", "filternummer", "filter depth", "screen", "diepte", "depth", "traject"),
)
DATE = Column(
    "date",
    "date of sampling",
    "date",
    aliases=(
        *("datum monstername", "datum monsterneming", "monsterdatum", "monsternamedatum", "bemonsteringsdatum"),
        *("sample date", "sampling date", "date sampled", "sampled", "datum", "ronde", "round", "jaar", "year"),
    ),
)
MATRIX = _text(
    "matrix",
    "groundwater or soil; a result in anything else is left out",
    *("monstermatrix", "opgegeven monstermatrix", "matrix code", "sample matrix", "medium", "media", "compartiment"),
    *("sample matrix code", "matrix type"),
)
SAMPLE_TYPE = _text(
    "sample_type",
    "a control sample, by a word or a code such as TB, EB, MS or LCS, is left out; a matrix counts as in `matrix`",
    *("monstertype", "monstersoort", "soort monster", "type monster", "sample type code", "qc type"),
)
# These say of a result whether it belongs to an ordinary sample.
KIND_OF_SAMPLE = (
    SAMPLE_TYPE,
    _text(
        "type",
        "as `sample_type`, but a code such as MB could be a kind of well, so its result counts, and clears no pipe",
    ),
    _text("result_type", "a surrogate, an internal standard or a spike (SUR, IS, SC) is left out", "result type code"),
    _text("reportable", "no leaves the result out", "reportable result"),
)
GROUNDWATER_RESULT = Column(
    "groundwater_ug_l",
    "concentration in the groundwater at the pipe",
    "cell",
    unit="ug/l",
    aliases=("grondwater", *_ANY_RESULT),
    high=2e9,
)
SOIL_RESULT = Column(
    "soil_mg_kg",
    "content of the dry soil, instead",
    "cell",
    unit="mg/kg",
    aliases=("grond", "bodem", *_ANY_RESULT),
    high=1e6,
)
RESULTS = (GROUNDWATER_RESULT, SOIL_RESULT)
PARAMETER = Column(
    CHEMICAL.name,
    CHEMICAL.meaning,
    "text",
    aliases=(*CHEMICAL.aliases, "chemical name", "constituent", "determinand", "parameternaam", "bepaling"),
    required=True,
)
SAMPLES = Table(
    "samples",
    (
        _SITE,
        PARAMETER,
        *RESULTS,
        TEMPERATURE,
        BELOW_DETECTION,
        DETECTION_LIMIT,
        LOG_KD,
        ORGANIC_MATTER,
        DATE,
        _WELL,
        _SAMPLE,
        _PLACE,
        _SAMPLE_ID,
        FILTER,
        *POSITION,
        MATRIX,
        SAMPLE_TYPE,
        _text(
            "cas", "CAS number; it serves where the name is not known", "cas nr", "cas nummer", "cas number", "cas rn"
        ),
        _cell("above_limit", "true where the concentration is a lower bound"),
        QUALIFIER,
        DETECTED,
        QUALITY,
        STATUS,
        *KIND_OF_SAMPLE[1:],
    ),
    one_of=(tuple(column.name for column in RESULTS), NAME_ROLES),
)
# A report of samples at the tap may have these columns, beside all that any other lab report can have.
TAP = Table(
    "tap",
    (
        Column(
            "pipe",
            "its name in the register, or its site or address there",
            "text",
            aliases=("leiding", "aansluiting", "aansluitleiding"),
            loose=("site", "adres", "address", "locatie"),
            required=True,
        ),
        CHEMICAL,
        Column(
            "drinking_water_ug_l",
            "in the water that stood in the pipe for 8 h; a non-detect as <0.1",
            unit="ug/l",
            aliases=("tap", "kraan", "drinkwater", "kraanwater", "concentration", "concentratie"),
            required=True,
        ),
        _cell("date", "of the sample", "datum", "sampled", "monsterdatum", "date_day_first", "date_month_first"),
        _text("sample_type", "`stagnation`, which is the default, or `flushed`", *SAMPLE_TYPE.aliases),
    ),
)
