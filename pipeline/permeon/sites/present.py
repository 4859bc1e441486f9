"""Screen a site as it is now without storing anything, for its sampling plan or the history of its wells."""

import datetime
from pathlib import Path

import pandas as pd

from permeon import schemas
from permeon.errors import collect_warnings, list_names, record_warnings, warn
from permeon.paths import ProjectPaths
from permeon.report.field_form import FieldForm, write_plan
from permeon.report.wording import Wording
from permeon.screening.area import Screening
from permeon.screening.register import is_numbered_name
from permeon.screening.sampling_plan import plan_samples
from permeon.screening.well_history import list_well_history
from permeon.sites.folder import SiteFolder, trial_draft
from permeon.sites.log import SCREENING
from permeon.sites.recipe import next_recipe
from permeon.sites.run import SiteRun
from permeon.sites.stored_files import naming_stored_files
from permeon.tables.read import Progress

_MOST_DAYS_OLD = 90


def plan_site(
    site: SiteFolder,
    count: int,
    as_of: datetime.date | None,
    paths: list[Path],
    lang: str,
    project: ProjectPaths | None,
    progress: Progress | None,
) -> pd.DataFrame:
    """Make the sampling plan, and write it to some files. The arguments are those of `Site.plan`."""
    with record_warnings() as warnings:
        screening = _screen_now(site, as_of, project, progress, with_open_results=True)
        plan = plan_samples(screening, count, as_of or datetime.date.today())
    form = FieldForm(plan, screening, Wording(lang, screening.model.catalogue), site.title, warnings)
    for path in paths:
        write_plan(form, path)
    if nameless := [tap.pipe for tap in plan.itertuples() if is_numbered_name(tap.pipe) and not tap.address]:
        warn(
            "The register has no name or address for {names}, so the results of those taps cannot be added. "
            "First add a register that has one, if need be with --column FIELD=pipe.",
            names=list_names(nameless),
        )
    day = screening.criteria.as_of
    if as_of is None and not 0 <= (datetime.date.today() - day).days <= _MOST_DAYS_OLD:
        warn(
            "The plan is as of {day}, the day of the last screening. For another day, screen again or give --as-of.",
            day=day,
        )
    if len(plan) and plan["chance_at_tap"].isna().all():
        warn("This set or method gives no chance at the tap, so the plan goes by the ratio to the norm.")
    return plan


def list_wells(site: SiteFolder, project: ProjectPaths | None, progress: Progress | None) -> pd.DataFrame:
    """List the results of every well, with the columns of the schema `SITE_WELLS`."""
    with collect_warnings():  # They bear on the screening, which gives them.
        screening = _screen_now(site, None, project, progress)
    history = list_well_history(screening.assessment, screening.ground)
    return history[[column.name for column in schemas.SITE_WELLS.columns]]


def _screen_now(
    site: SiteFolder,
    as_of: datetime.date | None,
    project: ProjectPaths | None,
    progress: Progress | None,
    *,
    with_open_results: bool = False,
) -> Screening:
    """Screen with all that the site holds. The day is that of its last entry if that is a screening, or else today."""
    log = site.read_log()
    if as_of is None and log.entries and log.entries[-1].kind == SCREENING:
        as_of = datetime.date.fromisoformat(log.entries[-1]["date"])
    with naming_stored_files(log), trial_draft(log) as draft:
        recipe, extended = next_recipe(log, draft, as_of or datetime.date.today(), project)
        return SiteRun(extended, recipe, progress).screen(with_open_results=with_open_results)
