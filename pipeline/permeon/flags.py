"""The flags: short remarks with which a result explains or qualifies itself.

A flag is a record with a code and an English text. To add one, define it below at the place where it should stand in
the column `flags`, and give its Dutch in `report/data/nl.po` with the code as its context.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Flag:
    """One thing that a result can say about itself.

    Parameters
    ----------
    code
        Identifies the flag, for its translation among other things.
    text
        The English wording. It may have fields in braces, which `filled` gives their values.
    values
        The name and the value of each field.
    explains_verdict
        Whether it says why a result is not simply below its norm. A report repeats such a flag in a pipe's reason.
    """

    code: str
    text: str
    values: tuple[tuple[str, str], ...] = ()
    explains_verdict: bool = False

    def filled(self, **values: str) -> "Flag":
        """Return this flag with values for the fields of its text."""
        return replace(self, values=tuple(values.items()))

    def __str__(self) -> str:
        return self.text.format_map(dict(self.values)) if self.values else self.text


ALL_FLAGS: list[Flag] = []  # in the order in which a result lists them


def _define(code: str, text: str, *, explains_verdict: bool = False) -> Flag:
    """Create a flag, and give it the next place in `ALL_FLAGS`."""
    ALL_FLAGS.append(Flag(code, text, explains_verdict=explains_verdict))
    return ALL_FLAGS[-1]


# Why there is no verdict.
NO_PIPE = _define("no_pipe", "no pipe at this site")
NO_SAMPLES = _define("no_samples", "no samples at this site")
NO_NORM = _define("no_norm", "no norm", explains_verdict=True)
NOT_IN_SOURCE = _define("not_in_source", "this source has no coefficients for it")
NO_PREDICTOR = _define("no_predictor", "the set lacks its group, or the chemical lacks a predictor of the set")
PFAS = _define("pfas", "PFAS are outside the model")
NO_INTERVENTION_VALUE = _define("no_intervention_value", "no intervention value")
OUTSIDE_SOLVER_RANGE = _define("outside_solver_range", "outside the range of the transient solver")

# What to know about a result.
PVC_SOFTENS = _define("pvc_softens", "PVC softens")
PVC_NEAR_SOFTENING = _define("pvc_near_softening", "near the point at which PVC softens", explains_verdict=True)
RINGS_MAY_SWELL = _define("rings_may_swell", "the solvents may swell the rubber rings", explains_verdict=True)
RUBBER_SWELLS = _define("rubber_swells", "pure product can swell rubber and cause leaks")
IMPLAUSIBLE_SIZE = _define("implausible_size", "implausible dimensions or water use", explains_verdict=True)
ASSUMED_WALL = _define("assumed_wall", "no wall is given: the thinnest usual one is taken", explains_verdict=True)
LOWER_BOUND = _define(
    "lower_bound", "the lab gives a lower bound, which can exceed and never clear", explains_verdict=True
)
MAY_BE_NO_SAMPLE = _define(
    "may_be_no_sample", "a result may be no ordinary sample: see its note in `permeon samples`", explains_verdict=True
)
BEYOND_BARRIER = _define("beyond_barrier", "beyond the class of its barrier: ask the supplier", explains_verdict=True)
NON_DETECT = _define("non_detect", "non-detect, taken at its limit")
DETECTION_LIMIT_TOO_HIGH = _define(
    "detection_limit_too_high", "measure again with a lower detection limit", explains_verdict=True
)
ABOVE_SOLUBILITY = _define("above_solubility", "above the solubility")
PEAK_ABOVE_GROUNDWATER = _define(
    "peak_above_groundwater", "peak above the groundwater concentration, which is unphysical"
)
NOTHING_PERMEATES = _define("nothing_permeates", "nothing permeates")
SUM_EXCEEDS = _define("sum_exceeds", "its sum exceeds")
SUM_MAY_EXCEED = _define("sum_may_exceed", "its sum may exceed", explains_verdict=True)
SOLVENTS_TOGETHER = _define("solvents_together", "with the other solvents of this sample", explains_verdict=True)
WORST_LITRE_MAY_EXCEED = _define(
    "worst_litre_may_exceed",
    "the litre that stood in one segment may exceed: sample it after 8 h",
    explains_verdict=True,
)
LEAN_SOIL_MAY_EXCEED = _define(
    "lean_soil_may_exceed", "would exceed or fail in soil with 0.5% organic matter: measure that", explains_verdict=True
)
PART_MAY_EXCEED = _define("part_may_exceed", "one part of the mixed sample may exceed", explains_verdict=True)
CHANCE_OF_EXCEEDING = _define("chance_of_exceeding", "the chance of exceeding is above 10%")
OIL_BY_CLASS = _define("oil_by_class", "oil is screened by class, not calculated")
OIL_ABOVE_TARGET = _define(
    "oil_above_target",
    "oil above its target value: analyse the volatile aromatics and the volatile oil",
    explains_verdict=True,
)
OIL_ABOVE_INTERVENTION = _define("oil_above_intervention", "oil above its intervention value", explains_verdict=True)
TOTAL_BY_MEMBERS = _define("total_by_members", "a sum, counted by its members")
TOTAL_AS_WORST_MEMBER = _define(
    "total_as_worst_member", "a sum, taken as its worst member: analyse the members to know more", explains_verdict=True
)
MEASURE_AT_THE_TAP = _define(
    "measure_at_the_tap",
    "measure it at the tap after 8 h, or give its properties in a chemicals table",
    explains_verdict=True,
)
MEASURE_PFAS_AT_THE_TAP = _define("measure_pfas_at_the_tap", "measure it at the tap after 8 h", explains_verdict=True)
MEASURE_AGAIN = _define("measure_again", "correct the cell or measure again", explains_verdict=True)

# What to know about the coefficients, the properties and the method.
SIGNAL_VALUE = _define("signal_value", "the norm is a signal value")
KD_ESTIMATED = _define("kd_estimated", "Kd estimated from Koc")
PROPERTY_OF_ISOMER = _define("property_of_isomer", "a property is that of an isomer")
NEUTRAL_FORM = _define("neutral_form", "an acid or a base, calculated as its neutral form")
KPW_EXTRAPOLATED = _define("kpw_extrapolated", "Kpw extrapolated")
DP_EXTRAPOLATED = _define("dp_extrapolated", "Dp extrapolated")
TEMPERATURE_EXTRAPOLATED = _define("temperature_extrapolated", "temperature effect extrapolated")
DERIVED_COEFFICIENT = _define("derived_coefficient", "derived coefficient")
NO_DESCRIPTORS = _define("no_descriptors", "no descriptors, so a simpler line with a wider interval")
FITTED_ON_FEW_ROWS = _define("fitted_on_few_rows", "Kpw or Dp fitted on under 10 rows")
LOWERED_BY_ONE_STUDY = _define("lowered_by_one_study", "one study lowers Kpw more than twofold")
BELOW_MEASURED_BOUND = _define("below_measured_bound", "a study found a higher Kpw or Dp than the set gives")
OUTSIDE_STAGNATION_RULE = _define("outside_stagnation_rule", "stagnation rule outside its range")
OUTLET_ABOVE_MIXED_PIPE = _define(
    "outlet_above_mixed_pipe", "log P above -9.5: the outlet is higher than this mixed pipe"
)
RATIO_IGNORES_PIPE = _define("ratio_ignores_pipe", "the practical ratio ignores the pipe")
OWN_K_OR_D = _define("own_k_or_d", "own K or D")
OWN_PROPERTIES = _define("own_properties", "own properties, not those of the set")
RELEASE_PROPERTIES = _define("release_properties", "the release's properties, not those that the project has now")
LAXER_NORM = _define("laxer_norm", "own norm, laxer than the package's")

# Samples at the tap.
MEASURED = _define("measured", "measured at the tap")
TAP_DETECTION_LIMIT_TOO_HIGH = _define(
    "tap_detection_limit_too_high", "the detection limit of the tap sample lies above the norm", explains_verdict=True
)
DOUBTFUL_TAP_SAMPLE = _define(
    "doubtful_tap_sample", "the tap sample clears nothing, since it or a date is in doubt", explains_verdict=True
)
OLD_TAP_SAMPLE = _define(
    "old_tap_sample", "a tap sample from before the ground was sampled clears nothing", explains_verdict=True
)
EXPIRED_TAP_SAMPLE = _define("expired_tap_sample", "the tap sample is too old to clear", explains_verdict=True)
FLUSHED_TAP_SAMPLE = _define(
    "flushed_tap_sample", "a tap sample that was not taken after stagnation clears nothing", explains_verdict=True
)
EARLY_TAP_SAMPLE = _define(
    "early_tap_sample", "the tap was sampled before the chemical had time to cross the wall", explains_verdict=True
)
TAP_SAMPLE_LACKS_DATE = _define(
    "tap_sample_lacks_date", "an undated tap sample does not clear a dated result", explains_verdict=True
)
TAP_EXCEEDED_EARLIER = _define(
    "tap_exceeded_earlier", "the tap has exceeded, and one clean sample does not undo that", explains_verdict=True
)
OIL_AT_THE_TAP = _define("oil_at_the_tap", "oil does not belong in drinking water", explains_verdict=True)
STAGNATION_ASSUMED = _define("stagnation_assumed", "the tap sample is taken to be from after stagnation")
FOUND_IN_RUNNING_WATER = _define(
    "found_in_running_water", "found without stagnation, so there is more after a night", explains_verdict=True
)
UNDATED_EXCEEDANCE = _define(
    "undated_exceedance", "the tap sample is too old to clear a result that has no date", explains_verdict=True
)
UNDATED_TAP_SAMPLE = _define(
    "undated_tap_sample",
    "a date is missing: check that the tap was not sampled before the ground",
    explains_verdict=True,
)
CLEAN_TAP_ALONE = _define("clean_tap_alone", "a clean tap sample alone clears no pipe", explains_verdict=True)

# A screening.
PARTLY_TAKEN_AS_CLEAN = _define("partly_taken_as_clean", "taken as clean where no result reaches")
NO_DATA = _define("no_data", "no data within reach")
NO_VOLATILES = _define(
    "no_volatiles", "no volatile aromatic or chlorinated solvent was analysed", explains_verdict=True
)
NO_AROMATICS = _define("no_aromatics", "volatile aromatics were not analysed along the pipe", explains_verdict=True)
NO_CHLORINATED_SOLVENTS = _define(
    "no_chlorinated_solvents", "chlorinated solvents were not analysed along the pipe", explains_verdict=True
)
DOUBTFUL_RESULTS = _define(
    "doubtful_results",
    "a doubted value, a bare 0, a possible blank or a faulty date clears nothing",
    explains_verdict=True,
)
OLD_RESULTS = _define("old_results", "the results are too old to clear", explains_verdict=True)
UNDATED_RESULTS = _define("undated_results", "cleared on results without a date", explains_verdict=True)
DEEP_RESULT = _define("deep_result", "a deep result does not show what the pipe lies in", explains_verdict=True)
SHALLOW_RESULT_DECIDES = _define(
    "shallow_result_decides", "a shallow result decides over a higher one below it", explains_verdict=True
)
TOO_LITTLE_IN_REACH = _define("too_little_in_reach", "too little of the pipe is within reach", explains_verdict=True)
SOURCE_NEARBY = _define("source_nearby", "it may exceed if a well nearby reaches further", explains_verdict=True)
TAP_BEHIND_IT_EXCEEDS = _define(
    "tap_behind_it_exceeds", "the tap of a tight pipe that it feeds exceeds", explains_verdict=True
)
UNKNOWN_MAIN = _define("unknown_main", "the main that feeds it is not in the register", explains_verdict=True)
MAIN_FAILS = _define("main_fails", "a main that feeds it fails or exceeds", explains_verdict=True)
MAIN_WITH_HOUSEHOLD_USE = _define("main_with_household_use", "a main, calculated with the water use of one household")
LINES_LIE_APART = _define("lines_lie_apart", "its lines lie apart: check that they are one pipe", explains_verdict=True)
OVERRULED = _define("overruled", "the action is overruled in the log of the site")
OVERRULING_LAPSED = _define("overruling_lapsed", "an overruling in the log of the site has lapsed")
# These say why a pipe is not cleared, though none of its results asks for an action.
WHY_NOT_CLEARED = (
    *(NO_VOLATILES, DOUBTFUL_RESULTS, OLD_RESULTS, DEEP_RESULT, TOO_LITTLE_IN_REACH, SOURCE_NEARBY, MAIN_FAILS),
    *(TAP_BEHIND_IT_EXCEEDS, UNKNOWN_MAIN, IMPLAUSIBLE_SIZE, LINES_LIE_APART),
)

# Coefficients that are borrowed from another material or group.
MATERIAL_BORROWED = _define("material_borrowed", "{asked} taken as {taken}")
MATERIAL_BORROWED_FOR = _define("material_borrowed_for", "{asked} taken as {taken} for {quantity}")
GROUP_BORROWED = _define("group_borrowed", "group {asked} taken as group {taken}")
GROUP_BORROWED_FOR = _define("group_borrowed_for", "group {asked} taken as group {taken} for {quantity}")

# A bound that a study gives for the chemical in the material.
MEASURED_BOUND = _define("measured_bound", "{study} found {bound}")

# A complaint.
EXCEEDS_AFTER_A_NIGHT = _define("exceeds_after_a_night", "after a whole night the first draw would exceed the norm")
RUNNING_WATER_EXCEEDS = _define("running_water_exceeds", "even running water exceeds the norm: do not drink it")
NOT_EXPLAINED_BY_SOLUTION = _define(
    "not_explained_by_solution",
    "dissolved chemical cannot explain it: look for pure product, or a cause within the pipe",
)

# The defaults that stood in for the user's own figures. They stand in the column `defaults`.
DEFAULT_PIPE = _define("default_pipe", "the standard pipe")
DEFAULT_WATER_USE = _define("default_water_use", "water use 0.5 m3/day")
DEFAULT_TEMPERATURE = _define("default_temperature", "temperature 12 C")
DEFAULT_ORGANIC_MATTER = _define("default_organic_matter", "organic matter 10%")

# These codes carry a text that comes from a reader or from a table, such as the reason why a cell cannot be used.
LAB_REMARK = "lab_remark"
MATERIAL_NOTE = "material_note"
REGISTER_FAULT = "register_fault"
IN_THE_REGISTER = "in the register, "  # Each such flag starts with these words.
