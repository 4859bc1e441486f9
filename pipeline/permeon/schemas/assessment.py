"""The tables about lab reports, and about the concentrations and limits of pipes."""

import pandas as pd

from permeon.schemas import shared
from permeon.schemas.schema import ResultColumn as Column
from permeon.schemas.schema import ResultSchema, own_columns
from permeon.schemas.shared import hidden, interval_of, optional

_SAMPLE_POSITION = optional(
    Column("x", "number", "Easting of the sample, if the reports give it.", "m"),
    Column("y", "number", "Northing of the sample.", "m"),
    Column("lon", "number", "Longitude of the sample.", "°"),
    Column("lat", "number", "Latitude of the sample.", "°"),
    Column("top_m", "number", "Top of the filter or sample, below ground level.", "m"),
    Column("bottom_m", "number", "Bottom of the filter or sample.", "m"),
)
_SAMPLE_CONDITIONS = optional(
    shared.TEMPERATURE.with_changes(meaning="Temperature of the ground, if the reports give it."),
    Column("organic_matter_pct", "number", "Organic matter in the dry soil, if the reports give it.", "%"),
    shared.LOG_KD,
)
_COLUMNS_OF_THE_REPORTS = own_columns("The other columns of your reports. A name that is taken gets ` (own)`.")
_DRIVERS = Column("drivers", "text", "With uncertainty: the inputs by their share in the variance.")


def _a_litre_is_above_the_peak(result: pd.DataFrame) -> bool:
    return bool((result["peak_litre_ug_l"] > 1.001 * result["peak_ug_l"]).any())


def _a_sum_exceeds(result: pd.DataFrame) -> bool:
    return bool((result["sum_ratio"] > 1).any())


def _names_its_pipes(result: pd.DataFrame) -> bool:
    return "pipe" in result


SAMPLES = ResultSchema(
    "samples",
    "A row for each result in the lab reports, as Permeon reads it.",
    (
        shared.SITE,
        shared.CHEMICAL,
        Column("value", "number", "The result in `unit`, or the limit if it is below or above one."),
        Column("unit", "text", "ug/l, mg/kg, % or C."),
        Column("below_limit", "boolean", "Whether `value` is a detection limit.", hidden=True),
        Column("above_limit", "boolean", "Whether `value` is a lower bound.", hidden=True),
        Column("matrix", "text", "What was sampled, such as groundwater or soil."),
        shared.DATE,
        Column("left_out", "text", "Why the result does not count. Empty if it does."),
        Column("note", "text", "Remarks on how the result was read."),
        Column("as_written", "text", "The result as it stands in the report."),
        Column("source", "text", "The file, row and column where it stands."),
        *_SAMPLE_POSITION,
        *_SAMPLE_CONDITIONS,
        _COLUMNS_OF_THE_REPORTS,
    ),
)

ASSESS = ResultSchema(
    "assess",
    "A row for each result of a sample at each pipe of its site, worst first.",
    (
        shared.SITE,
        shared.PIPE,
        shared.CHEMICAL,
        shared.MEAN,
        shared.PEAK,
        shared.NORM,
        shared.VERDICT,
        shared.FLAGS,
        shared.SET,
        shared.METHOD,
        Column("groundwater_ug_l", "number", "Concentration at the pipe. For soil, the equivalent in water.", "µg/L"),
        shared.NORM_RATIO.with_changes(hidden=True),
        Column("sample_row", "integer", "The row of the result in your file.", hidden=True),
        shared.ACTION,
        shared.PEAK_LITRE.with_changes(hidden=True, shown_if=_a_litre_is_above_the_peak),
        shared.SUM_NAME.with_changes(hidden=True),
        shared.SUM_RATIO.with_changes(hidden=True, shown_if=_a_sum_exceeds),
        shared.DEFAULTS,
        shared.LAW,
        Column("sample_file", "text", "The file that the result is from.", hidden=True),
        shared.DATE.with_changes(optional=True),
        *hidden(*_SAMPLE_POSITION),
        *_SAMPLE_CONDITIONS,
        _COLUMNS_OF_THE_REPORTS,
        *optional(
            Column("mean_p{percentile}_ug_l", "number", "With uncertainty: a percentile of the mean.", "µg/L"),
            Column("peak_p{percentile}_ug_l", "number", "With uncertainty: a percentile of the peak.", "µg/L"),
            Column("p_exceed", "number", "With uncertainty: the share of the draws that exceed the norm."),
            _DRIVERS,
        ),
        shared.CHANCE_AT_TAP,
    ),
)

LIMITS = ResultSchema(
    "limits",
    "A row for each chemical in each pipe, with the concentrations at which the tap reaches the norm.",
    (
        shared.CHEMICAL,
        shared.MATERIAL,
        Column("limit_mean_ug_l", "number", "Groundwater at which the daily mean reaches the norm.", "µg/L"),
        Column("limit_peak_ug_l", "number", "Groundwater at which the peak reaches the norm.", "µg/L"),
        Column("limit_mean_mg_kg", "number", "Content of the dry soil at which the mean reaches the norm.", "mg/kg"),
        Column("limit_peak_mg_kg", "number", "Content of the dry soil at which the peak reaches the norm.", "mg/kg"),
        shared.NORM,
        shared.INTERVENTION_VALUE,
        shared.FLAGS,
        shared.SET,
        shared.METHOD,
        Column(
            "limit_peak_litre_ug_l",
            "number",
            "Groundwater at which the worst litre reaches the norm. With several segments it can be the lowest limit.",
            "µg/L",
            hidden=True,
            shown_if=_names_its_pipes,
        ),
        shared.DEFAULTS,
        shared.LAW,
        *optional(
            shared.SITE.with_changes(meaning="With your own pipes: the site of the pipe."),
            shared.PIPE.with_changes(meaning="With your own pipes: the name of the pipe."),
            Column("limit_mean_p{percentile}_ug_l", "number", "With uncertainty: a percentile of the limit.", "µg/L"),
            Column("limit_peak_p{percentile}_ug_l", "number", "With uncertainty: a percentile of the limit.", "µg/L"),
            Column(
                "p_below_intervention_value",
                "number",
                "With uncertainty: the share of the draws in which the limit is below the intervention value.",
            ),
            _DRIVERS,
        ),
    ),
)

_GROUNDWATER_CAUSE = Column("groundwater_ug_l", "number", "Groundwater that gives the sample as its peak.", "µg/L")
_SOIL_CAUSE = Column("soil_mg_kg", "number", "Content of the dry soil that gives the sample as its peak.", "mg/kg")
_FLUSH_LITRES = Column("flush_litres", "number", "Water to run before use, whenever the water has stood.", "L")

COMPLAINT = ResultSchema(
    "complaint",
    "One row, with what explains a sample at the tap and what to do about it.",
    (
        shared.CHEMICAL,
        shared.MATERIAL,
        Column("tap_ug_l", "number", "What was found in the water that stood in the pipe.", "µg/L"),
        shared.NORM,
        _GROUNDWATER_CAUSE,
        *interval_of(_GROUNDWATER_CAUSE),
        _SOIL_CAUSE,
        *interval_of(_SOIL_CAUSE),
        Column("pipe_volume_l", "number", "Water that the pipe holds.", "L"),
        _FLUSH_LITRES,
        Column("recovery_days", "number", "Time until the norm is met, once the ground is clean.", "days"),
        shared.FLAGS,
        shared.DEFAULTS,
        shared.SET,
        shared.METHOD,
        shared.LAW,
    ),
)

_PEAK_RATIO = Column("peak_ratio", "number", "The peak divided by the concentration of the source.")
_MEAN_RATIO = Column("mean_ratio", "number", "The daily mean divided by the concentration of the source.")

SIMULATE = ResultSchema(
    "simulate",
    "One row about the last day of a simulation, without the assessment factor. The source is the groundwater, or "
    "the water that polluted the pipe from within. The columns in µg/L need a chemical and that concentration.",
    (
        _PEAK_RATIO,
        _MEAN_RATIO,
        Column("scenario", "text", "What was simulated."),
        Column("days", "integer", "How long the scenario ran.", "days"),
        Column("flushing", "text", "finite or ideal."),
        shared.CHEMICAL,
        shared.LOG_KPW.with_changes(name="log_k"),
        shared.LOG_DP.with_changes(name="log_d_m2_s"),
        Column("time_lag_days", "number", "How long the flow through a clean wall trails its steady state.", "days"),
        shared.FLAGS,
        shared.SET,
        *optional(
            Column("groundwater_ug_l", "number", "Concentration around the pipe.", "µg/L"),
            Column("water_ug_l", "number", "Concentration in the water that polluted the pipe from within.", "µg/L"),
            shared.PEAK,
            shared.MEAN,
            shared.NORM,
            Column("norm_met_day", "number", "For a pipe that clears: the day on which the peak meets the norm."),
            _FLUSH_LITRES,
            Column("running_days", "number", "How long a running tap would take to clear the pipe.", "days"),
            Column("advice", "text", "For a pipe that was polluted from within: what to do, in words."),
            Column(
                "norm_reached_day",
                "number",
                "For a start-up: the day on which the peak reaches the norm. It is infinite if it never does.",
            ),
            Column("soil_mg_kg", "number", "The content of the soil. `groundwater_ug_l` is its pore water.", "mg/kg"),
            Column(
                "lean_soil_norm_reached_day",
                "number",
                "For soil of unknown organic matter: `norm_reached_day` if that is 0.5%, as in the sand of a trench.",
            ),
        ),
    ),
)

SIMULATE_SERIES = ResultSchema(
    "simulate series",
    "The course of a simulation: by hour through the repeating day, and by day in the other scenarios.",
    optional(
        Column("hour", "number", "Time since the flow began.", "h"),
        Column("ratio", "number", "The water in the pipe divided by the groundwater."),
        Column("water_ug_l", "number", "Concentration in the water in the pipe.", "µg/L"),
        Column("day", "integer", "Number of the day, from 1."),
        _PEAK_RATIO,
        _MEAN_RATIO,
        Column("share_in_wall", "number", "After pollution from within: the share that the wall still holds."),
        shared.PEAK,
        shared.MEAN,
    ),
)

SIMULATE_PROFILES = ResultSchema(
    "simulate profiles",
    "The concentration through the wall at some moments of a simulation.",
    (
        Column("moment", "text", "When the profile holds."),
        Column("depth_mm", "number", "Depth in the wall, from the bore.", "mm"),
        Column("share", "number", "Concentration in the wall, as a share of equilibrium with the source."),
    ),
)
