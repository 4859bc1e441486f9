"""The tables of a site that is followed over the years."""

from permeon.schemas import shared
from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema
from permeon.schemas.shared import hidden

SITE_CHANGES = ResultSchema(
    "site changes",
    "A row for each pipe whose action differs between two screenings of a site, most urgent first.",
    (
        shared.PIPE,
        Column("action_before", "text", "The action in the earlier screening. It is empty for a new pipe."),
        shared.ACTION.with_changes(meaning="The action in the later screening. It is empty for a pipe that is gone."),
        Column(
            "cause",
            "text",
            "One or more of `new results`, `new register`, `entry in the log`, `age`, `another set`, `another law`, "
            "`another setting`, `other chemicals or materials` and `another version of Permeon`.",
        ),
        Column("reason", "text", "The reason for the calculated action in the later screening.", hidden=True),
    ),
)

SITE_PLAN = ResultSchema(
    "site plan",
    "A row for each tap to sample, the likeliest to exceed first.",
    (
        shared.PIPE,
        shared.CHEMICAL.with_changes(meaning="The chemical that is likeliest to exceed its norm at this tap."),
        shared.CHANCE_AT_TAP,
        Column(
            "not_before", "text", "The first day on which a clean sample counts for that chemical.", dutch="niet vóór"
        ),
        Column(
            "discard_litres",
            "number",
            "The water to run at the meter before the sample. It is empty if no one place in the pipe will do.",
            "L",
            dutch="eerst aftappen (l)",
        ),
        Column("analyse_for", "text", "Every chemical that a sample at this tap is to settle.", hidden=True),
        Column(
            "second_sample_after_litres",
            "number",
            "The water to have run in all before a second sample, if it matters which end of the line has the meter.",
            "L",
        ),
        Column("best_from", "text", "The first day to come, from `not_before` on, that lies in August or September."),
        *hidden(
            Column("all_count_from", "text", "The first day on which a clean sample counts for all of `analyse_for`."),
            Column("pipe_litres", "number", "The water that the pipe holds.", "L"),
        ),
        shared.NORM_RATIO.with_changes(meaning="The calculated concentration of `chemical`, divided by its norm."),
        Column("plume", "text", "The well or the plume that decides for the first tap of this contamination."),
        *hidden(Column("address", "text", "Where the register says that the pipe lies.", dutch="adres"), shared.AS_OF),
    ),
)

SITE_WELLS = ResultSchema(
    "site wells",
    "A row for each result of an organic chemical in a well of a site, by well, chemical and date.",
    (
        Column("well", "text", "Name of the well or the sample."),
        Column("filter", "text", "Its filter or depth."),
        shared.CHEMICAL,
        shared.DATE,
        Column("value", "number", "The result, in `unit`."),
        Column("unit", "text", "ug/l or mg/kg."),
        Column("below_limit", "boolean", "Whether `value` is a detection limit."),
        Column(
            "above_limit",
            "boolean",
            "Whether `value` is a lower bound.",
            hidden=True,
            shown_if=lambda result: bool(result["above_limit"].any()),
        ),
        Column("rising", "boolean", "Whether this chemical rises through the last three rounds of this filter."),
    ),
)

SITE_LOG = ResultSchema(
    "site log",
    "A row for each entry in the log of a site, the oldest first.",
    (
        Column("entry", "integer", "Its number, which is also the name of its folder."),
        Column("kind", "text", "The kind of file or of record, or `screening` or `withdrawal`."),
        Column("date", "text", "The day of a record, or the day as of which a screening judged."),
        Column("subject", "text", "The files, the pipe, or the entry that it is about."),
        Column("by", "text", "Who made the record."),
        Column("reason", "text", "Why."),
        Column("status", "text", "`withdrawn`, `superseded` or `lapsed`, if it no longer counts."),
        Column("stored_at", "text", "When it was stored, in UTC.", hidden=True),
    ),
)
