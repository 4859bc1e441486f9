"""What keeps a result from the ground from clearing a pipe, whatever its value."""

from enum import IntEnum

import numpy as np
import pandas as pd

from permeon.calculation.assessment import Assessment
from permeon.calculation.clearance import Criteria
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array


class Quality(IntEnum):
    """Whether a result can clear, or else why not. Those that are easiest to put right come first."""

    CAN_CLEAR = 0
    DOUBTFUL = 1  # It may be a blank, or it is a bare 0, or the lab doubts it, or its date is faulty.
    OLD = 2
    UNUSABLE = 3  # For a well, this says that it has no usable result of a volatile chemical.
    DEEP = 4


def rate_results(results: pd.DataFrame, criteria: Criteria) -> Array:
    """Give each lab result its `Quality`. A result without a date is recent, and one without a depth is shallow."""
    first_day = results["first_day"].to_numpy()
    has_faulty_date = np.isinf(first_day)
    conditions = {
        Quality.DEEP: results["possible_top_m"].to_numpy() > np.float32(criteria.rules.max_depth_m),
        Quality.UNUSABLE: results["status"].to_numpy() != ResultStatus.USABLE,
        Quality.OLD: (first_day < criteria.oldest_day) & ~has_faulty_date,
        # A lower bound supersedes nothing either, but has a rule of its own, which a sample from the tap can settle.
        Quality.DOUBTFUL: has_faulty_date | ~(results["may_supersede"] | results["above"]).to_numpy(),
    }
    return np.select(list(conditions.values()), list(conditions), Quality.CAN_CLEAR).astype(np.int8)


def rate_as_evidence(assessment: Assessment, quality: Array) -> Array:
    """Lower what `rate_results` gave to `UNUSABLE` at best, for each result that is not of a volatile chemical."""
    is_volatile = assessment.substances.is_volatile[assessment.results.frame["chemical"].cat.codes]
    return np.where(is_volatile, quality, np.maximum(quality, Quality.UNUSABLE))


def is_surely_deep(results: pd.DataFrame, criteria: Criteria) -> Array:
    """Check which results are known to be deep. One that only may be clears nothing, but exceeds as a shallow one."""
    return results["sure_top_m"].to_numpy() > np.float32(criteria.rules.max_depth_m)
