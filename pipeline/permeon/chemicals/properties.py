"""Define the properties of a chemical, and the columns of a user's table of chemicals."""

from collections.abc import Sequence
from dataclasses import replace

from permeon.chemicals.law import Purpose
from permeon.tables.columns import LOG_KD, Column, Table, spellings

FAMILIES = (
    "monoaromatic",
    "pah",
    "chlorinated-aliphatic",
    "chlorinated-aromatic",
    "chlorinated-polar",
    "pcb",
    "pesticide",
    "aliphatic",
    "polar",
    "other",
)
MODEL_PROPERTIES = ("molar_mass_g_mol", "solubility_g_m3", "log_kow", "group")
ABRAHAM = ("abraham_e", "abraham_s", "abraham_a", "abraham_b")
VOLUME = "mcgowan_volume_dl_mol"  # The literature gives it in units of 100 cm³/mol, which is a decilitre per mole.
DESCRIPTORS = (*ABRAHAM, VOLUME)
DEGRADATION = "aerobic_degradation"
# Earlier versions ignored these columns, so a stored table may hold anything in them.
COLUMNS_OF_FORMAT_3 = ("pka", DEGRADATION)
# These come from the law. They are no properties of a chemical, and so no part of a release.
LEGAL_VALUES: tuple[Purpose, ...] = ("drinking_water_norm_ug_l", "intervention_value_ug_l", "target_value_ug_l")


def _abraham_column(letter: str, meaning: str) -> Column:
    """Describe the column of one of Abraham's descriptors."""
    # A lone column S could be a solubility, so a bare letter counts only if all four are present.
    name = f"abraham_{letter.lower()}"
    return Column(name, f"Abraham's {letter}: {meaning}", low=-3, high=8, loose=(letter,), beside=tuple("ESAB"))


CHEMICALS = Table(
    "chemicals",
    (
        Column("name", "name of the chemical", "text", aliases=("naam", "stof", "stofnaam", "chemical"), required=True),
        Column("cas", "CAS number", "text", aliases=("cas number", "cas nummer", "cas nr")),
        Column(
            "molar_mass_g_mol",
            "molar mass",
            unit="g/mol",
            aliases=("molmassa", "molaire massa", "molecuulmassa", "molecular weight"),
            low=2,
            high=2000,
        ),
        Column(
            "solubility_g_m3", "solubility in water", unit="g/m3", aliases=("oplosbaarheid",), positive=True, high=3e6
        ),
        Column("log_kow", "log10 of the octanol-water partition coefficient", low=-5, high=20),
        Column(
            "group",
            "1 hydrocarbons, chlorinated or not; 2 PCBs; 3 polar; or the number of an own group",
            aliases=("groep",),
            low=1,
            high=99,
        ),
        Column(
            "drinking_water_norm_ug_l",
            "highest concentration allowed at the tap",
            unit="ug/l",
            aliases=("norm", "drinkwaternorm"),
            positive=True,
        ),
        Column(
            "intervention_value_ug_l",
            "intervention value for groundwater",
            unit="ug/l",
            aliases=("interventiewaarde",),
            positive=True,
        ),
        Column(
            "target_value_ug_l", "target value for groundwater", unit="ug/l", aliases=("streefwaarde",), positive=True
        ),
        LOG_KD,
        _abraham_column("E", "excess refraction"),
        _abraham_column("S", "polarity"),
        _abraham_column("A", "hydrogen-bond acidity"),
        _abraham_column("B", "hydrogen-bond basicity"),
        Column(
            VOLUME,
            "McGowan's volume V, in 100 cm3/mol",
            aliases=("mcgowan volume", "mcgowan v", "abraham v"),
            loose=("V",),
            positive=True,
            high=15,
            hint="If it is in cm³/mol, divide it by 100.",
        ),
        Column("family", "decides the rules for PVC and for pipe materials", "text", choices={f: f for f in FAMILIES}),
        Column("name_nl", "Dutch name", "text", aliases=("nederlandse naam",)),
        Column("synonyms", "other names, separated by `;`", "text", aliases=("synoniemen",)),
        Column("source", "where the figures come from", "text", aliases=("bron",)),
        Column("pka", "of an acid, or of a base's conjugate acid; results then carry a flag", low=-15, high=60),
        Column(
            DEGRADATION,
            "whether it breaks down with oxygen, for the chance at the tap; empty counts as persistent",
            "text",
            aliases=("aerobe afbraak",),
            choices=spellings(degradable=("afbreekbaar",), persistent=()),
        ),
    ),
    max_rows=10_000,
)


def with_predictors(predictors: Sequence[str], *, descriptors: bool = True) -> Table:
    """Describe a table of chemicals that may hold the user's own predictors.

    Parameters
    ----------
    predictors
        The names of further columns of numbers.
    descriptors
        Whether the table may hold Abraham's descriptors, which releases of format 1 did not read.

    Returns
    -------
    Table
        The columns.
    """
    own = (Column(name, "an own predictor") for name in predictors)
    usual = (column for column in CHEMICALS.columns if descriptors or column.name not in DESCRIPTORS)
    return replace(CHEMICALS, columns=(*usual, *own))
