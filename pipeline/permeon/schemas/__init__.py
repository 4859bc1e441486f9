"""The schema of each result table: the name, type, unit and meaning of its columns, in their order.

A public function that returns a table ends with `schemas.NAME.arrange(table)`. The terminal, the Dutch headers of
a workbook and the manual's reference all follow the schema. So a new column needs a line here, and its calculation.
"""

from permeon.schemas.assessment import ASSESS, COMPLAINT, LIMITS, SAMPLES, SIMULATE, SIMULATE_PROFILES, SIMULATE_SERIES
from permeon.schemas.calibration import (
    CURVES,
    DIFF,
    DIFF_LIMITS,
    EXPLAIN_BY_STUDY,
    EXPLAIN_LIMIT,
    EXPLAIN_ROWS,
    EXPORT,
    EXPORT_BY_CHEMICAL,
    GAPS,
    MEASUREMENTS,
    SETS,
)
from permeon.schemas.chemicals import CHEMICALS, PREDICT, SOURCES
from permeon.schemas.descriptions import DESCRIBE_INPUT, DESCRIBE_RESULT
from permeon.schemas.pathways import MATERIALS, SPREAD, VAPOUR, VAPOUR_PROFILE
from permeon.schemas.screening import SCREEN_BY_CHEMICAL, SCREEN_BY_PIPE
from permeon.schemas.sites import SITE_CHANGES, SITE_LOG, SITE_PLAN, SITE_WELLS

__all__ = [
    "ASSESS",
    "BY_NAME",
    "CHEMICALS",
    "COMPLAINT",
    "CURVES",
    "DESCRIBE_INPUT",
    "DESCRIBE_RESULT",
    "DIFF",
    "DIFF_LIMITS",
    "EXPLAIN_BY_STUDY",
    "EXPLAIN_LIMIT",
    "EXPLAIN_ROWS",
    "EXPORT",
    "EXPORT_BY_CHEMICAL",
    "GAPS",
    "LIMITS",
    "MATERIALS",
    "MEASUREMENTS",
    "PREDICT",
    "SAMPLES",
    "SCREEN_BY_CHEMICAL",
    "SCREEN_BY_PIPE",
    "SETS",
    "SIMULATE",
    "SIMULATE_PROFILES",
    "SIMULATE_SERIES",
    "SITE_CHANGES",
    "SITE_LOG",
    "SITE_PLAN",
    "SITE_WELLS",
    "SOURCES",
    "SPREAD",
    "VAPOUR",
    "VAPOUR_PROFILE",
]

_IN_THE_ORDER_OF_THE_MANUAL = (
    ASSESS,
    SCREEN_BY_PIPE,
    SCREEN_BY_CHEMICAL,
    SITE_CHANGES,
    SITE_PLAN,
    SITE_WELLS,
    SITE_LOG,
    SAMPLES,
    LIMITS,
    COMPLAINT,
    SIMULATE,
    SIMULATE_SERIES,
    SIMULATE_PROFILES,
    MATERIALS,
    VAPOUR,
    VAPOUR_PROFILE,
    SPREAD,
    CHEMICALS,
    PREDICT,
    SOURCES,
    CURVES,
    SETS,
    EXPORT,
    EXPORT_BY_CHEMICAL,
    DIFF,
    DIFF_LIMITS,
    EXPLAIN_ROWS,
    EXPLAIN_BY_STUDY,
    EXPLAIN_LIMIT,
    MEASUREMENTS,
    GAPS,
    DESCRIBE_INPUT,
    DESCRIBE_RESULT,
)
BY_NAME = {schema.name: schema for schema in _IN_THE_ORDER_OF_THE_MANUAL}
