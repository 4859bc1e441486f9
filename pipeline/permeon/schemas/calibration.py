"""The tables about lab runs and coefficient sets, and about where their numbers come from."""

from permeon.schemas import shared
from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema, own_columns
from permeon.schemas.shared import hidden, interval_of, optional

_STUDY = Column("study", "text", "Name of the study.")
_COEFFICIENT_ID = Column("id", "text", "Id of the coefficient, such as `kpw/PE80/1`.")
_SET_A = Column("set_a", "text", "The first set.")
_SET_B = Column("set_b", "text", "The second set.")

CURVES = ResultSchema(
    "curves",
    "A row for each run of a lab. A value that the readings do not fix is empty, and `flags` says why.",
    (
        Column("run", "text", "Name of the run."),
        shared.CHEMICAL,
        shared.MATERIAL.with_changes(meaning="Material of the specimen."),
        Column("setup", "text", "The kind of experiment whose curve was fitted."),
        shared.LOG_KPW,
        Column("log_kpw_se", "number", "Standard error of `log_kpw`."),
        shared.LOG_DP,
        Column("log_dp_se", "number", "Standard error of `log_dp_m2_s`."),
        shared.FLAGS,
        *hidden(
            *interval_of(shared.LOG_KPW),
            *interval_of(shared.LOG_DP),
            Column("correlation", "number", "Correlation between the two fitted values."),
            Column("scatter", "number", "Relative scatter of the readings around the curve."),
            Column("readings", "integer", "Number of readings."),
            _STUDY,
            Column("experiment", "text", "The kind of experiment, as a table of lab values names it."),
            shared.TEMPERATURE,
            shared.SATURATION,
            Column("series", "text", "The series that the run belongs to."),
            Column("aged", "boolean", "Whether the specimen was aged."),
        ),
    ),
)

SETS = ResultSchema(
    "sets",
    "A row for each coefficient set that can be named.",
    (
        Column("name", "text", "The name that `--set` takes."),
        Column("id", "text", "The hash of the content."),
        Column("kind", "text", "published, shipped, release, stage output, or UNREADABLE."),
        Column("default", "boolean", "Whether this set is used when none is named."),
        Column("synthetic", "boolean", "Whether generated measurements went into it."),
        Column("note", "text", "The note of the release, or what is wrong with the set."),
    ),
)

EXPORT = ResultSchema(
    "export",
    "A row for each coefficient of a set. A line on several predictors has no `slope`; see its `equation`.",
    (
        _COEFFICIENT_ID,
        Column("origin", "text", "Whether it is fitted, published or derived."),
        Column("slope", "number", "Slope of a line."),
        Column("intercept", "number", "Intercept of a line."),
        Column("value", "number", "Value of a coefficient that is not a line."),
        *hidden(
            Column("slope_se", "number", "Standard error of the slope."),
            Column("intercept_se", "number", "Standard error of the intercept."),
            Column("value_se", "number", "Standard error of the value."),
        ),
        Column("residual_sd", "number", "Standard deviation of the rows around the line."),
        Column("sd", "number", "Standard deviation of the rows around the value.", hidden=True),
        Column("r2", "number", "Share of the variance that the line explains."),
        Column("n", "number", "Number of rows in the fit."),
        Column("interval_90", "number", "Half the width of the 90% interval of a prediction."),
        *hidden(
            Column("x_min", "number", "Lowest value of the predictor in the fit."),
            Column("x_max", "number", "Highest value of the predictor in the fit."),
            Column("studies", "integer", "Number of studies in the fit."),
            Column("basis", "text", "The rule or source of a coefficient that is not fitted."),
        ),
        shared.SET,
        Column("equation", "text", "The coefficient written out.", hidden=True),
        Column("slope_se_by_study", "number", "Standard error of the slope, from leaving out each study."),
        Column("intercept_se_by_study", "number", "Standard error of the intercept, from leaving out each study."),
        Column("value_se_by_study", "number", "Standard error of the value, from leaving out each study."),
        Column("interval_from", "text", "What `interval_90` was estimated from."),
    ),
)

DIFF = ResultSchema(
    "diff",
    "A row for each number that differs between two sets.",
    (
        _COEFFICIENT_ID,
        Column("term", "text", "The term, interval or prediction that moved."),
        Column("a", "number", "Its value in the first set."),
        Column("b", "number", "Its value in the second set."),
        Column("change", "number", "`b` minus `a`."),
        Column("standard_errors", "number", "The change, counted in standard errors."),
        Column("why", "text", "The causes of the change."),
        _SET_A.with_changes(hidden=True),
        _SET_B.with_changes(hidden=True),
        Column(
            "share_{cause}",
            "number",
            "The share of the change that one cause gives alone: `rows`, `corrections`, `properties`, `parameters` or "
            "`form`. `share_rest` is what they give only together.",
            hidden=True,
        ),
    ),
)

DIFF_LIMITS = ResultSchema(
    "diff limits",
    "A row for each limit under two sets. Those that cross the intervention value come first.",
    (
        shared.CHEMICAL,
        shared.MATERIAL,
        Column("limit", "text", "mean or peak."),
        Column("a_ug_l", "number", "The limit with the first set.", "µg/L"),
        Column("b_ug_l", "number", "The limit with the second set.", "µg/L"),
        Column("ratio", "number", "`b_ug_l` divided by `a_ug_l`."),
        shared.INTERVENTION_VALUE,
        Column("crosses", "text", "`now below` or `now above`, if the limit crosses the intervention value."),
        _SET_A,
        _SET_B,
    ),
)

GAPS = ResultSchema(
    "gaps",
    "A row for each measurement that could be made, the most useful first.",
    (
        shared.CHEMICAL,
        shared.MATERIAL,
        Column("quantity", "text", "kpw or dp."),
        Column("narrowing_pct", "number", "Mean fall in the standard error of the limits, after one new study.", "%"),
        Column("leverage", "number", "The share that the measurement would have in the line at its own chemical."),
        Column("note", "text", "Why the measurement would enter no fit.", hidden=True),
        shared.SET,
    ),
)

EXPLAIN_ROWS = ResultSchema(
    "explain",
    "A row for each point in the fit of a coefficient.",
    (
        Column("measurement", "text", "The ID of the row in the workbook or in an added table."),
        _STUDY,
        shared.CHEMICAL,
        Column("x", "number", "The first predictor."),
        Column("y", "number", "The value that is fitted."),
        Column("source", "text", "The sheet and row where it stands."),
        Column("corrections", "text", "The corrections that were applied to it."),
        Column("influential", "boolean", "Whether this point has a large influence on the fit.", hidden=True),
        shared.SET.with_changes(hidden=True),
        own_columns("For a line on several predictors, a column for each."),
        *optional(
            Column("temperature_k", "number", "In the form `joint`: the temperature of the run, if it is known.", "K"),
            shared.SATURATION.with_changes(meaning="In the form `joint`: the saturation of the run, if it is known."),
            Column("standard_error", "number", "In the form `joint`: the standard error of `y`, if it is known."),
            Column(
                "has_offset",
                "boolean",
                "In the form `joint`: whether the row is of a new material or group whose offset the cell has.",
                hidden=True,
            ),
        ),
    ),
)

EXPLAIN_BY_STUDY = ResultSchema(
    "explain by study",
    "A row for each study, with the fit without that study. The largest move comes first.",
    (
        _STUDY,
        Column("rows", "integer", "Number of rows that go with the study."),
        own_columns("Each term of the fit without the study, such as `slope` and `intercept`."),
        Column("move", "number", "How far the first term moves."),
        Column("standard_errors", "number", "That move, counted in standard errors by study."),
        shared.SET.with_changes(hidden=True),
    ),
)

EXPLAIN_LIMIT = ResultSchema(
    "explain limit",
    "A row for each step from the norm to the limits of a chemical. The last two rows are the limits.",
    (
        Column("term", "text", "Name of the step, with its unit."),
        Column("value", "number", "Its value."),
        Column("how", "text", "How the value comes about."),
        Column("coefficient", "text", "Id of the coefficient that it takes."),
        shared.SET,
    ),
)
