"""The numbers in the rules on the evidence that clears a pipe. The rules themselves are in `permeon.verdicts`."""

import datetime
import math
from dataclasses import dataclass

from permeon.arguments import check_fields
from permeon.calculation.settings import check_range
from permeon.errors import PermeonError
from permeon.lab_reports.sample_dates import day_number

_DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True, kw_only=True)
class Clearance:
    """The evidence on which `screen` clears a pipe, and on which `materials` calls one suitable.

    These numbers are Permeon's own, and not the law's. The manual gives the reason for each.

    Parameters
    ----------
    max_age_years
        A result from the ground or the tap that is older than this clears nothing.
    max_depth_m
        A result whose top lies further below the ground than this is deep, and clears nothing.
    min_coverage_pct
        The share of a pipe's permeable length that results which can clear must reach.
    source_radius_factor
        A pipe is not cleared if it would exceed with this many times the radius, unless a clean result lies between.
    max_lead_days
        How much older than a source such a result may be. A sample from the tap may be this old to clear a result that
        has no date.
    trace_pct
        Below this share a concentration is a trace: an earlier one of the present one, and one at the tap of its norm.
    tap_time_lags
        A sample from the tap clears only from this many time lags after the contamination arrived.
    max_tap_lead_days
        How much older it may be than the newest result from the ground that raises the action.
    repeat_tap_days
        The least time between the two clean samples that answer an exceedance at the tap.
    pvc_softening_pct
        The share of its softening point from which PVC is in doubt.
    pvc_other_solvents_g_l
        The concentration of any organic chemical without a known softening point from which PVC is in doubt.
    ring_swelling_pct
        The share of the solubility, summed over the solvents, from which rubber rings may swell.
    main_diameter_mm
        A pipe of no stated kind with a larger outer diameter is a main.
    joint_spacing_m
        The distance between two rubber rings, where the register gives none.
    """

    max_age_years: float = 5.0
    max_depth_m: float = 5.0
    min_coverage_pct: float = 80.0
    source_radius_factor: float = 2.0
    max_lead_days: float = 365.0
    trace_pct: float = 10.0
    tap_time_lags: float = 2.0
    max_tap_lead_days: float = 30.0
    repeat_tap_days: float = 30.0
    pvc_softening_pct: float = 33.3
    pvc_other_solvents_g_l: float = 10.0
    ring_swelling_pct: float = 10.0
    main_diameter_mm: float = 63.0
    joint_spacing_m: float = 6.25

    def __post_init__(self) -> None:
        check_fields(self)
        for name, low, high in (
            ("max_age_years", 0.01, 200),
            ("max_depth_m", 0, 1000),
            ("min_coverage_pct", 1, 100),
            ("source_radius_factor", 1, 10),
            ("max_lead_days", 0, 36_500),
            ("trace_pct", 0, 100),
            ("tap_time_lags", 0, 100),
            ("max_tap_lead_days", 0, 36_500),
            ("repeat_tap_days", 1, 36_500),
            ("pvc_softening_pct", 1, 100),
            ("pvc_other_solvents_g_l", 0.001, 2000),
            ("ring_swelling_pct", 1, 100),
            ("main_diameter_mm", 10, 5000),
            ("joint_spacing_m", 0.5, 1000),
        ):
            check_range(name, getattr(self, name), low, high)


@dataclass(frozen=True)
class Criteria:
    """The rules of clearance as they hold on one day, at one site.

    Parameters
    ----------
    rules
        The numbers in the rules.
    as_of
        The day of the decision.
    contaminated_since
        The day on which the contamination arrived, if the user knows it.
    """

    rules: Clearance
    as_of: datetime.date
    contaminated_since: datetime.date | None = None

    @classmethod
    def from_arguments(
        cls,
        rules: Clearance | None,
        as_of: datetime.date | str | None,
        contaminated_since: datetime.date | str | None = None,
    ) -> "Criteria":
        """Check the arguments of a public function, and fill in their defaults."""
        criteria = cls(
            rules or Clearance(),
            as_date("as_of", as_of) or datetime.date.today(),
            as_date("contaminated_since", contaminated_since),
        )
        if criteria.contaminated_since and criteria.contaminated_since > criteria.as_of:
            raise PermeonError(
                "contaminated_since is {contaminated_since}, which is after the day of the screening, {as_of}. "
                "Correct one of the two.",
                contaminated_since=criteria.contaminated_since,
                as_of=criteria.as_of,
            )
        return criteria

    @property
    def oldest_day(self) -> float:
        """The first day on which a result is recent, counted as the lab results count their days."""
        return day_number(self.as_of) - math.ceil(_DAYS_IN_A_YEAR * self.rules.max_age_years)


def as_date(name: str, value: datetime.date | str | None) -> datetime.date | None:
    """Read a date that is given as an object or as a text. A time of day is dropped."""
    if value is None:
        return None
    try:
        return datetime.date.fromisoformat(value if isinstance(value, str) else value.isoformat()[:10])
    except ValueError:
        raise PermeonError(
            "{name} is '{value}'. Write the date with its year first, as 2026-12-25.", name=name, value=value
        ) from None
