"""The tables about chemicals and their coefficients, apart from any pipe."""

from permeon.schemas import shared
from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema, own_columns
from permeon.schemas.shared import hidden, interval_of

CHEMICALS = ResultSchema(
    "chemicals",
    "A row for each chemical in the catalogue.",
    (
        shared.CHEMICAL.with_changes(name="name"),
        Column("cas", "text", "CAS number."),
        Column("molar_mass_g_mol", "number", "Molar mass.", "g/mol"),
        Column("solubility_g_m3", "number", "Solubility in water.", "g/m³"),
        Column("log_kow", "number", "log10 of the octanol-water partition coefficient."),
        Column("group", "number", "1 hydrocarbons, chlorinated or not; 2 PCBs; 3 polar; or an own group."),
        shared.NORM.with_changes(name="drinking_water_norm_ug_l"),
        shared.INTERVENTION_VALUE,
        Column("target_value_ug_l", "number", "Target value for groundwater.", "µg/L", hidden=True),
        shared.LOG_KD,
        *hidden(
            Column("abraham_e", "number", "Abraham's E: excess refraction."),
            Column("abraham_s", "number", "Abraham's S: polarity."),
            Column("abraham_a", "number", "Abraham's A: hydrogen-bond acidity."),
            Column("abraham_b", "number", "Abraham's B: hydrogen-bond basicity."),
            Column("mcgowan_volume_dl_mol", "number", "McGowan's volume V.", "100 cm³/mol"),
            Column("family", "text", "Decides the rules for PVC and for pipe materials."),
        ),
        Column("name_nl", "text", "Dutch name."),
        *hidden(
            Column("synonyms", "text", "Other names, separated by semicolons."),
            Column("source", "text", "Where the properties come from."),
            Column("note", "text", "Remarks on the properties."),
            Column("estimated", "text", "The properties that were taken from a related chemical."),
        ),
        own_columns("The predictors that your project adds."),
        *hidden(
            Column("drinking_water_norm_source", "text", "The rule or table that gives the norm."),
            Column("intervention_value_source", "text", "The rule or table that gives the intervention value."),
            Column("target_value_source", "text", "The rule or table that gives the target value."),
            Column("sums", "text", "The legal sums at the tap that the chemical counts in, with their norms."),
        ),
        shared.LAW,
        *hidden(
            Column("pka", "number", "Of an acid, or of the conjugate acid of a base. It only gives results a flag."),
            Column("aerobic_degradation", "text", "degradable or persistent. Empty counts as persistent."),
        ),
    ),
)

PREDICT = ResultSchema(
    "predict",
    "A row for each chemical in each material.",
    (
        shared.CHEMICAL,
        shared.MATERIAL,
        shared.LOG_KPW,
        *interval_of(shared.LOG_KPW),
        shared.LOG_DP,
        *interval_of(shared.LOG_DP),
        shared.FLAGS,
        shared.SET,
        shared.TEMPERATURE,
        shared.SATURATION,
    ),
)

SOURCES = ResultSchema(
    "sources",
    "A row for each chemical, with the permeation coefficient P = Kpw · Dp by each source.",
    (
        shared.CHEMICAL,
        shared.MATERIAL,
        shared.LOG_KPW,
        shared.LOG_DP,
        Column(
            "log_p_{source}_m2_s",
            "number",
            "log10 of P by a source: `regression`, `measured`, `van_den_berg` or `piringer`.",
            "log m²/s",
        ),
        shared.SET,
    ),
)
