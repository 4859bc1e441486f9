"""The tap samples of a screening as field data, which `permeon add field` can check the model against."""

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.pairing import NO_POSITION
from permeon.errors import warn
from permeon.lab_reports.parsing.units import IN_WATER
from permeon.screening.exposure import ExposedPipes

MOST_DAYS_OLDER = 365  # A tap sample that is older than the result from the ground by more is no field data.
_OBSERVATION_COLUMNS = ("pipe", "tap_result", "ground_result", "groundwater_ug_l", "temperature_c")


def list_observations(assessment: Assessment, exposed: ExposedPipes) -> pd.DataFrame:
    """Put each tap sample of some pipes beside the groundwater along its pipe.

    Parameters
    ----------
    assessment
        The model and all lab results.
    exposed
        Some pipes with their tap samples.

    Returns
    -------
    DataFrame
        A row per tap sample of an organic chemical that is not in doubt, and was taken after stagnation. The field
        check takes one concentration along one segment, so the groundwater is the mean along the whole pipe of what was
        detected.
    """
    pairs = exposed.pairs
    results = assessment.results.frame
    tap_result = exposed.tap_result
    is_in_water = results["unit"].to_numpy()[exposed.detected_result] == IN_WATER
    groundwater_ug_l = np.where(is_in_water, pairs.groundwater_ug_l * exposed.mean_detected_level, np.nan)
    columns = (pairs.pipe, tap_result, exposed.detected_result, groundwater_ug_l, pairs.temperature_c)
    observations = pd.DataFrame(dict(zip(_OBSERVATION_COLUMNS, columns, strict=True)))
    history = pairs.tap_history
    if history is None:
        return observations.iloc[:0]
    is_outdated = results["last_day"].to_numpy()[pairs.result] - history.day > MOST_DAYS_OLDER
    is_unfit = is_outdated | history.is_flushed | history.is_in_doubt | pairs.is_deep
    return observations[(tap_result != NO_POSITION) & assessment.substances.may_be_organic[pairs.substance] & ~is_unfit]


def as_field_data(assessment: Assessment, parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Make a table for `add field`, and warn of the tap samples that cannot go into it.

    Parameters
    ----------
    assessment
        The model, the pipes and all lab results.
    parts
        What `list_observations` gave for each block of pipes.

    Returns
    -------
    DataFrame
        A row per tap sample whose pipe is one segment, and whose chemical was detected in its groundwater.
    """
    network = assessment.network
    observations = pd.concat(parts or [pd.DataFrame(columns=_OBSERVATION_COLUMNS, dtype=int)])
    is_one_segment = network.pipes["segment_count"].to_numpy()[observations["pipe"]] == 1
    is_usable = (observations["groundwater_ug_l"] > 0) & is_one_segment
    if not is_usable.all():
        warn(
            "{count} tap results are no field data: their pipe is of several materials or sizes, or the chemical was "
            "not detected in its groundwater.",
            count=(~is_usable).sum(),
        )
    observations = observations[is_usable]
    tap = assessment.results.frame.iloc[observations["tap_result"]]
    ground = assessment.results.frame.iloc[observations["ground_result"]]
    pipes = network.pipes.iloc[observations["pipe"]]
    segment = pipes["first_segment"].to_numpy()
    columns = {
        "site": ground["site"],
        "location": pipes["pipe"],
        "chemical": tap["chemical"],
        "sampled": tap["date"],
        "temperature_c": observations["temperature_c"].fillna(assessment.model.settings.temperature_c),
        "groundwater_ug_l": observations["groundwater_ug_l"],
        "drinking_water_ug_l": tap["value"],
        "below_detection": tap["below"],
        "material": [assessment.model.materials[material].name for material in network.material[segment]],
        "length_m": network.segments.length_m[segment],
        "inner_diameter_mm": 2000 * network.segments.radius_m[segment],
        "wall_mm": 1000 * network.segments.path_m[segment],
        "water_use_m3_day": pipes["water_use_m3_day"],
    }
    return pd.DataFrame({name: np.asarray(values) for name, values in columns.items()}).round(6)
