"""The tables of a screening. Every column has a Dutch header, for the workbook."""

from permeon.schemas import shared
from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema, own_columns
from permeon.schemas.shared import hidden

_DECISION = (
    shared.PIPE,
    shared.VERDICT,
    shared.ACTION,
    shared.CHEMICAL,
    shared.NORM_RATIO,
    shared.MEAN.with_changes(hidden=True),
    shared.PEAK.with_changes(
        meaning="Concentration in the pipe after the stagnation. With a tap sample, it is that sample."
    ),
    Column(
        "exposed_length_m",
        "number",
        "The length that some result of the chemical reaches, a non-detect too.",
        "m",
        dutch="blootgestelde lengte (m)",
    ),
    shared.SITE.with_changes(
        meaning="The well or plume with the highest concentration along the pipe.", dutch="peilbuis of pluim"
    ),
    shared.FLAGS,
    shared.SET,
)
_DETAILS = (
    *hidden(
        shared.DATE,
        Column("filter", "text", "The filter or depth of the well's sample.", dutch="filter"),
        Column("value", "number", "The result at that well or plume, in `unit`.", dutch="gemeten waarde"),
        Column("unit", "text", "ug/l or mg/kg.", dutch="eenheid"),
        Column("below_limit", "boolean", "Whether `value` is a detection limit.", dutch="onder de rapportagegrens"),
        shared.NORM,
        shared.PEAK_LITRE,
        shared.SUM_NAME,
        shared.SUM_RATIO,
        shared.DEFAULTS,
        shared.METHOD,
    ),
    shared.LAW,
)

_CLEARANCE = (
    Column(
        "evidence_needed",
        "text",
        "What would settle a pipe that is not cleared. It is empty where the pipe must be replaced or protected.",
        hidden=True,
        dutch="benodigd bewijs",
    ),
    shared.AS_OF,
)

SCREEN_BY_PIPE = ResultSchema(
    "screen",
    "A row for each pipe of a register, worst first. The decision is that of the chemical with the most urgent action.",
    (
        *_DECISION,
        Column("reason", "text", "The reason for the decision, in one sentence.", hidden=True, dutch="reden"),
        *_DETAILS,
        Column(
            "other_chemicals",
            "text",
            "The other chemicals that ask for an action.",
            hidden=True,
            dutch="andere stoffen",
        ),
        Column(
            "nearest_well_m",
            "number",
            "For a pipe without data, the distance to the nearest well or plume.",
            "m",
            dutch="dichtstbijzijnde peilbuis (m)",
        ),
        *hidden(
            Column(
                "pipe_length_m", "number", "Length of the pipe as it was read.", "m", dutch="lengte van de leiding (m)"
            ),
            Column("pipe_materials", "text", "Materials of the pipe as they were read.", dutch="materialen"),
        ),
        own_columns(
            "The register's fields, from the pipe's first line. A name that is taken gets ` (own)`.", hidden=True
        ),
        Column("geometry", "geometry", "For a register on a map: the lines of the pipe.", optional=True, hidden=True),
        shared.CHANCE_AT_TAP,
        *_CLEARANCE,
        Column(
            "calculated_action",
            "text",
            "For a site with records in its log: the action that the rules give, before any overruling.",
            optional=True,
            hidden=True,
            shown_if=lambda result: bool((result["calculated_action"] != result["action"]).any()),
            dutch="berekende actie",
        ),
        Column(
            "site_log",
            "text",
            "For such a site: the records about the pipe, the oldest first.",
            optional=True,
            hidden=True,
            dutch="logboek",
        ),
    ),
)

SCREEN_BY_CHEMICAL = ResultSchema(
    "screen by chemical",
    "A row for each chemical at each pipe of a register, worst first. A pipe without data keeps one row.",
    (*_DECISION, *_DETAILS, shared.CHANCE_AT_TAP, *_CLEARANCE),
)
