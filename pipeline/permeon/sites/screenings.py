"""Screen a site and store the outcome, or give an earlier screening again."""

import datetime
import hashlib
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from permeon.calculation.clearance import Criteria
from permeon.coefficients.registry import SetSource
from permeon.errors import Message, PermeonError, list_names, record_warnings, warn
from permeon.paths import ProjectPaths
from permeon.report.screening_report import ScreeningReport
from permeon.report.screening_request import ScreeningRequest, with_reasons
from permeon.report.site_history import SUPERSEDED, PipeRecord, SiteHistory
from permeon.report.wording import Wording
from permeon.screening.area import Screening
from permeon.screening.register import NO_PIPE
from permeon.screening.well_history import list_rising, list_well_history
from permeon.sites.folder import SiteFolder
from permeon.sites.log import SCREENING, Draft, Entry, Log
from permeon.sites.outcome import outcome_of, read_outcome, write_outcome
from permeon.sites.recipe import Recipe, next_recipe
from permeon.sites.run import SiteRun
from permeon.sites.stored_files import describe_files, naming_stored_files
from permeon.tables.read import Progress
from permeon.verdicts.overruling import OverrulingStatus
from permeon.version import __version__


def screen_site(
    site: SiteFolder,
    request: ScreeningRequest,
    as_of: datetime.date,
    project: ProjectPaths | None,
    progress: Progress | None,
    *,
    coefficient_set: SetSource,
    options: dict[str, Any],
    reset: bool,
    repeat: bool,
) -> pd.DataFrame:
    """Screen a site as it is now, write the files that are asked for, and store the screening.

    Parameters
    ----------
    site, request, progress
        The site, the form in which the screening is wanted, and a function that is told of the progress.
    as_of, project, coefficient_set, options, reset
        As for `next_recipe`.
    repeat
        Whether to store the screening even if the last entry of the log is the same screening.

    Returns
    -------
    DataFrame
        The rows of `permeon.screen`, with the `entry` and some `notes` in its `attrs`.
    """

    def make(log: Log, draft: Draft) -> pd.DataFrame:
        recipe, extended = next_recipe(
            log, draft, as_of, project, coefficient_set=coefficient_set, options=options, reset=reset
        )
        Criteria.from_arguments(recipe.options.clearance, as_of, recipe.options.contaminated_since)
        if not repeat and _repeats_the_last_entry(log, recipe):
            table = reproduce_screening(site, len(log.entries), request, progress)
            table.attrs["notes"] = []
            return table
        run = SiteRun(extended, recipe, progress)
        report = _report(site, run, request, draft.number)
        screening = report.screening
        write_outcome(screening, draft)
        entry = draft.as_entry(
            SCREENING,
            date=str(as_of),
            set=screening.model.set.label,
            law=screening.model.law.label,
            inputs=[file._asdict() for file in report.input_files],
            recipe=recipe.as_json(),
            overrulings={
                str(entry.number): str(screening.overrulings[pipe].status)
                for pipe, entry in run.overruling_entries.items()
            },
        )
        draft.complete(entry)
        table = request.deliver(report, progress)  # If a file cannot be written, the screening is not stored.
        table.attrs |= {"entry": draft.number, "notes": _notes(recipe, screening)}
        return table

    return site.append(make)


def _repeats_the_last_entry(log: Log, recipe: Recipe) -> bool:
    """Check whether the log ends with a screening that this version has made by the same recipe."""
    last = log.newest(SCREENING)
    if last is None or last.number < len(log.entries):
        return False
    return last["permeon"] == __version__ and Recipe.of_screening(last) == recipe


def reproduce_screening(
    site: SiteFolder, number: int | None, request: ScreeningRequest, progress: Progress | None
) -> pd.DataFrame:
    """Calculate a stored screening again from what the site holds, and compare it with what was stored.

    Parameters
    ----------
    site, request, progress
        As for `screen_site`.
    number
        The entry of the screening. Default: the last.

    Returns
    -------
    DataFrame
        The rows. `attrs` has the `entry`, and under `differing` the pipes for which the stored outcome is another.
    """
    log = site.read_log()
    entry = find_screening(log, number)
    report = _report(site, SiteRun(log, Recipe.of_screening(entry), progress), request, entry.number)
    stored, now = read_outcome(entry).align(outcome_of(report.screening), axis=0)
    is_same = np.isclose(stored["norm_ratio"], now["norm_ratio"], rtol=1e-6, atol=1e-12, equal_nan=True)
    for name in ("verdict", "action", "chemical"):
        is_same &= (stored[name] == now[name].astype(object)).to_numpy()
    differing = stored.index[~is_same].tolist()
    if differing:
        with record_warnings() as warnings:
            warn(
                "The stored outcome of entry {number}, made by Permeon {version}, DIFFERS from this one for {pipes}.",
                number=entry.number,
                version=entry["permeon"],
                pipes=list_names(differing),
            )
        report = replace(report, warnings=[*warnings, *report.warnings])
    if entry.number < len(log.entries):
        notice = Message("The log of the site has entries after this screening, so it may be OUT OF DATE.")
        report = replace(report, warnings=[notice, *report.warnings])
    table = request.deliver(report, progress)
    table.attrs |= {"entry": entry.number, "differing": differing}
    return table


def find_screening(log: Log, number: int | None) -> Entry:
    """Return the entry of a screening by its number, or else the last."""
    entry = log.newest(SCREENING) if number is None else log[number]
    if entry is None:
        raise PermeonError("The site has not been screened yet. Run `permeon site screen` first.")
    if entry.kind != SCREENING:
        numbers = ", ".join(str(each.number) for each in log.in_force(SCREENING)) or "none yet"
        raise PermeonError(
            "Entry {number} is no screening. The screenings are: {numbers}.", number=number, numbers=numbers
        )
    return entry


def screening_before(log: Log, number: int) -> Entry | None:
    """Return the last screening that was stored before some entry, if there is one."""
    return next((entry for entry in reversed(log.in_force(SCREENING)) if entry.number < number), None)


def _report(site: SiteFolder, run: SiteRun, request: ScreeningRequest, number: int) -> ScreeningReport:
    """Follow a recipe, and put the screening together with the site's title, background and records."""
    recipe = run.recipe
    with record_warnings() as warnings, naming_stored_files(run.log):
        request.check(run.sources)
        screening = run.screen(
            with_rows_by_chemical=request.needs_rows_by_chemical, with_field_data=request.field_path is not None
        )
        run.warn_of_laxer_norms()
        _warn_of_lapses(run, screening, screening_before(run.log, number))
        background = run.background() if any(path.suffix.lower() == ".html" for path in request.paths) else None
    if screening.field_data is not None:
        screening = replace(screening, field_data=_without_addresses(screening.field_data, site.key))
    entries = filter(None, (*recipe.results, recipe.pipes, recipe.chemicals, recipe.law, recipe.background))
    input_files = [file for each in entries for file in describe_files(run.log[each])]
    words = Wording(request.lang, run.inputs.catalogue)
    history = _history(run, screening, number)
    return with_reasons(ScreeningReport(screening, words, input_files, warnings, site.title, background, history))


def _warn_of_lapses(run: SiteRun, screening: Screening, before: Entry | None) -> None:
    """Name the pipes whose overruling has lapsed since the screening before."""
    earlier = before["overrulings"] if before else {}
    lapsed = [
        screening.register.keys[pipe]
        for pipe, entry in run.overruling_entries.items()
        if screening.overrulings[pipe].status.has_lapsed
        and not OverrulingStatus(earlier.get(str(entry.number), OverrulingStatus.HOLDS)).has_lapsed
    ]
    if lapsed:
        warn(
            "The overruling of {pipes} has LAPSED, and the calculated action holds again. If the decision stands, "
            "record it anew.",
            pipes=list_names(lapsed),
        )


def _history(run: SiteRun, screening: Screening, number: int) -> SiteHistory:
    """Collect the records about the register's pipes, and the actions of the screening before."""
    records = []
    for entry in run.records:
        pipe = run.pipe_of(entry)
        status = ""
        if entry.kind == "overruled":
            status = screening.overrulings[pipe].status if run.overruling_entries.get(pipe) is entry else SUPERSEDED
        outcome = entry.content.get("material") or entry.content.get("action", "")
        if pipe != NO_PIPE:
            statement = {name: entry[name] for name in ("date", "by", "reason")}
            records.append(PipeRecord(entry.number, pipe, entry.kind, outcome, **statement, status=status))
    before = screening_before(run.log, number)
    if before is None:
        return SiteHistory(number, records, "", pd.Series(dtype=str))
    actions = read_outcome(before)["action"].reindex(outcome_of(screening).index).set_axis(screening.decisions.index)
    return SiteHistory(number, records, before["date"], actions.dropna())


def _without_addresses(field_data: pd.DataFrame, key: str) -> pd.DataFrame:
    """Replace the names of the wells and the pipes by codes, which only those who have the site can trace back."""

    def code(name: str) -> str:
        return hashlib.sha256(f"{key}{name}".encode()).hexdigest()[:8]

    site = f"site-{code('')}"
    return field_data.assign(site=site, location=site, id=[f"tap-{code(name)}" for name in field_data["location"]])


def _notes(recipe: Recipe, screening: Screening) -> list[str]:
    """Say which settings the site remembers, and in which wells a chemical keeps rising."""
    remembered = recipe.options.differences_from_default()
    if recipe.model.set_is_chosen:
        remembered["set"] = recipe.model.set_name
    notes = []
    if remembered:
        listed = ", ".join(
            f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}" for name, value in remembered.items()
        )
        notes.append(f"The site remembers these settings until --reset: {listed}.")
    rising = list_rising(list_well_history(screening.assessment, screening.ground))
    if len(rising):
        notes.append(f"Rising in three rounds running: {list_names(rising['chemical'] + ' in ' + rising['well'])}.")
    return notes
