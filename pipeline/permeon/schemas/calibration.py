"""The tables about lab runs and coefficient sets, and about where their numbers come from."""

from permeon.schemas import shared
from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema, own_columns
from permeon.schemas.shared import hidden, interval_of, optional

_STUDY = Column("study", "text", "Name of the study.")
_COEFFICIENT_ID = Column("id", "text", "Id of the coefficient, such as `kpw/PE80/1`.")
_SET_A = Column("set_a", "text", "The first set.")
_SET_B = Column("set_b", "text", "The second set.")


def _shown_if_filled(column: Column) -> Column:
    """Mark a column of texts as left out of a table for reading if all its cells are empty."""
    return column.with_changes(hidden=True, shown_if=lambda result: bool((result[column.name] != "").any()))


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
        _shown_if_filled(Column("by", "text", "Who made the release.")),
        _shown_if_filled(Column("date", "text", "The day of the release.")),
        _shown_if_filled(Column("withdrawn", "text", "Why the release was withdrawn, if it was.")),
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
        *hidden(
            *optional(
                Column("reference_temperature_k", "number", "The temperature at which a line of Kpw or Dp holds.", "K"),
                Column("reference_saturation", "number", "The saturation at which it holds."),
                Column("saturation_slope", "number", "What it gains from clean to saturated water."),
                Column("term_{predictor}", "number", "The factor of each predictor, and `term_intercept`."),
                Column("fallback_equation", "text", "The line for a chemical that lacks a predictor of this one."),
                Column("fallback_interval_90", "number", "Half the width of the 90% interval of that line."),
                Column("fallback_saturation_slope", "number", "The slope on the saturation that goes with that line."),
                Column(
                    "fallback_term_{predictor}", "number", "The factor of each of its predictors, and its intercept."
                ),
                Column(
                    "chemical_offsets",
                    "text",
                    "The kind of `kpw_offset` that is added to a line, or that an offset is.",
                ),
                Column("fallback_chemical_offsets", "text", "The same for the fallback line."),
            ),
        ),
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
    "A row for each point in the fit of a coefficient. The columns from `role` on are those of `Explanation.regression`"
    " and of the command's data.",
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
            Column("role", "text", "`measurement`, or `prior` for a row that stands for the prior of a coefficient."),
            Column("cell", "text", "The cell that the point belongs to."),
            Column("temperature_effect", "number", "The part of `y` that the fit puts down to the temperature."),
            Column("saturation_effect", "number", "The part of `y` that a known slope on the saturation gives."),
            Column("fixed_part", "number", "The part of `y` that is published or expected beforehand."),
            Column("response", "number", "What is fitted: `y` minus those three parts."),
            Column("weight", "number", "One over the variance of the row itself."),
            Column("kind", "text", "Rows share a variance only within one kind, such as the polar chemicals."),
            Column("study_group", "text", "The study, or the studies that count as one."),
            Column("chemical_key", "text", "The same for all points of one chemical."),
            Column("variance_study", "number", "The variance that the rows of one study share."),
            Column("variance_chemical", "number", "The variance that the rows of one chemical share."),
            Column(
                "variance_chemical_in_study", "number", "The variance that the rows of a chemical in a study share."
            ),
            Column("design_{term}", "number", "The design matrix. The terms of the coefficient itself come first."),
            Column("below_detection", "boolean", "For field data: whether `y` rests on a detection limit."),
        ),
    ),
)

MEASUREMENTS = ResultSchema(
    "measurements",
    "A row for each measurement in the workbook and in the added tables, with its corrections applied.",
    (
        Column("measurement", "text", "The ID of the row, such as `731`, `TEMP:49` or `new.csv:4`."),
        Column(
            "data", "text", "`lab`, `field`, or a `temperature`, `concentration` or `ageing series` of the workbook."
        ),
        _STUDY,
        shared.CHEMICAL.with_changes(meaning="Name of the chemical, as the row gives it."),
        shared.MATERIAL.with_changes(meaning="The polymer, as the row gives it."),
        Column("experiment", "text", "The type of experiment."),
        shared.TEMPERATURE,
        shared.SATURATION,
        shared.LOG_KPW,
        shared.LOG_DP,
        Column("other_values", "text", "What else was measured, such as an activation energy or a bound."),
        Column("source", "text", "The sheet or file, and the row where it stands."),
        Column("corrections", "text", "The corrections that were applied to it or to its chemical."),
        Column("corrected", "text", "Each value that those changed, as recorded and as used."),
        Column("fits", "text", "The fits that it enters."),
        Column("left_out", "text", "Why it enters no other fit."),
        Column("reference", "text", "The publication of its study, as far as that is known."),
    ),
)

EXPORT_BY_CHEMICAL = ResultSchema(
    "export by chemical",
    "A row for each chemical in each polyethylene or rubber. The limits are those of the standard pipe.",
    (
        shared.CHEMICAL,
        Column("cas", "text", "CAS number.", hidden=True),
        shared.MATERIAL,
        shared.LOG_KPW,
        shared.LOG_DP,
        *hidden(
            Column("kpw", "number", "The polymer-water partition coefficient."),
            Column("dp_m2_s", "number", "The diffusion coefficient in the polymer.", "m²/s"),
        ),
        Column("permeation_m2_day", "number", "Kpw · Dp, as CSOIL takes it. It has no assessment factor.", "m²/day"),
        *hidden(
            shared.TEMPERATURE.with_changes(meaning="The temperature at which all values hold."),
            shared.SATURATION.with_changes(meaning="The saturation at which the columns before this one hold: dilute."),
            Column("saturation_at_limit", "number", "The saturation at the limit for the daily mean, up to 1."),
        ),
        Column("permeation_at_limit_m2_day", "number", "Kpw · Dp at that saturation, which is higher.", "m²/day"),
        Column(
            "limit_mean_ug_l", "number", "The concentration in groundwater at which the mean reaches the norm.", "µg/L"
        ),
        Column("limit_peak_ug_l", "number", "The same for the peak after stagnation.", "µg/L"),
        *hidden(
            shared.NORM,
            Column(
                "assessment_factor", "number", "The factor by which the limits are higher than Kpw · Dp alone gives."
            ),
        ),
        shared.FLAGS,
        shared.SET,
        shared.LAW,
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
