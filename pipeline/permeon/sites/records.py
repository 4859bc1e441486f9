"""Record in the log what was done about a pipe, and withdraw an entry that was wrong."""

import datetime
import re
from dataclasses import replace
from typing import Any

import numpy as np

from permeon.calculation.clearance import as_date
from permeon.calculation.settings import check_range
from permeon.errors import Message, PermeonError, Remark, collect_warnings, did_you_mean, list_names, warn
from permeon.lab_reports.sample_dates import day_number
from permeon.paths import ProjectPaths
from permeon.screening.joints import JOINT_WORDS
from permeon.screening.overrulings import describe_pipe
from permeon.screening.register import Register, is_numbered_name
from permeon.screening.tap_links import pipes_named
from permeon.sites.folder import SiteFolder, trial_draft
from permeon.sites.log import SCREENING, WITHDRAWAL, Draft, Entry, Log
from permeon.sites.recipe import last_recipe, next_recipe
from permeon.sites.run import SiteRun
from permeon.sites.stored_files import naming_stored_files
from permeon.tables.units import normalise_text
from permeon.verdicts.grades import ACTIONS

MOST_CHARACTERS = 2000
_EARLIEST_DATE = datetime.date(1900, 1, 1)
_DETAILS_OF_KIND = {"replaced": ("material", "outer_diameter_mm", "wall_mm", "joint"), "overruled": ("action",)}


def record(
    site: SiteFolder,
    pipe: str,
    kind: str,
    statement: dict[str, str],
    details: dict[str, Any],
    project: ProjectPaths | None,
) -> int:
    """Store a record about a pipe.

    Parameters
    ----------
    site, pipe, kind
        The site, the name or the address of one of its pipes, and one of `RECORD_KINDS`.
    statement
        What `check_statement` gave.
    details
        The `material`, `outer_diameter_mm`, `wall_mm`, `joint` and `action`, each of which may be None.
    project
        The project at hand, if any.

    Returns
    -------
    int
        The number of the entry. If the same was recorded last for this pipe, it is the number of that entry.
    """
    details = _check_details(kind, details)

    def make(log: Log, draft: Draft) -> int:
        with naming_stored_files(log), trial_draft(log) as trial:
            recipe, extended = next_recipe(log, trial, datetime.date.today(), project)
            run = SiteRun(extended, recipe)
            with collect_warnings():  # Those about the files were given when they were added.
                number = _find_pipe(pipe, run.register)
            identity = run.register.network.pipes.loc[number, ["pipe", "site"]].to_dict()
            fields = identity | statement | details
            if kind == "replaced":
                _check_replacement(run, Entry(extended.next_number, draft.folder, {"kind": kind, **fields}))
            elif kind == "overruled":
                fields["known"] = _what_was_known(log, run, number, statement["date"])
                if fields["known"]["action"] == "replace or protect" != fields["action"]:
                    warn(
                        "This overrules ‘replace or protect’ for {pipe}. That action means that its tap has exceeded "
                        "the norm, or that the pipe fails. If you did not mean that, withdraw this entry.",
                        pipe=identity["pipe"],
                    )
        entry = draft.as_entry(kind, **fields)
        earlier = [each for each in log.in_force(*_DETAILS_OF_KIND, kind) if identity.items() <= each.content.items()]
        if earlier and all(earlier[-1].content.get(name) == entry[name] for name in ("kind", *fields)):
            warn("Entry {number} already records this, so nothing is stored.", number=earlier[-1].number)
            return earlier[-1].number
        draft.complete(entry)
        return entry.number

    return site.append(make)


def withdraw(site: SiteFolder, number: int, statement: dict[str, str]) -> int:
    """Store that an entry no longer counts, and return the number of that withdrawal. The entry stays in the log."""

    def make(log: Log, draft: Draft) -> int:
        if log[number].kind in (SCREENING, WITHDRAWAL):
            raise PermeonError(
                "Entry {number} is a {kind}, and only files and records can be withdrawn. Screen, add or record "
                "again instead.",
                number=number,
                kind=log[number].kind,
            )
        if number in log.withdrawn:
            raise PermeonError(
                "Entry {number} is already withdrawn. `permeon site log` lists the entries.", number=number
            )
        draft.complete(draft.as_entry(WITHDRAWAL, entry=number, **statement))
        return draft.number

    return site.append(make)


def check_statement(date: datetime.date | str | None, by: str, reason: str) -> dict[str, str]:
    """Check when, by whom and why something was done, and return the three as an entry stores them."""
    day = as_date("date", date or None)
    if day is None:
        raise PermeonError("The date is missing. Say with --date when this was done, as in --date 2026-12-25.")
    if day > datetime.date.today():
        raise PermeonError(
            "The date {day} lies in the future. Correct it, or record this once it has happened.", day=day
        )
    if day < _EARLIEST_DATE:
        raise PermeonError("The date {day} is too long ago. Write it with its year first, as 2026-12-25.", day=day)
    statement = {"date": str(day)}
    for name, text, remedy in (
        ("by", by, Message("The name is missing. Say with --by who answers for this.")),
        (
            "reason",
            reason,
            Message("The reason is missing. Say with --reason why, for those who read the log years from now."),
        ),
    ):
        if not text.strip():
            raise PermeonError(remedy)
        if len(text) > MOST_CHARACTERS:
            raise PermeonError(
                "--{name} has over {limit:,} characters, the limit. Shorten it.", name=name, limit=MOST_CHARACTERS
            )
        statement[name] = text.strip().encode("utf-8", "replace").decode()
    return statement


def _check_details(kind: str, details: dict[str, Any]) -> dict[str, Any]:
    """Return the details that a kind of record has, and refuse those that it lacks or does not take."""
    wanted = _DETAILS_OF_KIND.get(kind, ())
    for name, value in details.items():
        if value is not None and name not in wanted:
            raise PermeonError(
                "--{option} does not apply to the record '{kind}'. Leave it out.",
                option=name.replace("_", "-"),
                kind=kind,
            )
    details = {name: details[name] for name in wanted}
    if kind == "overruled":
        action = re.sub("[ _-]+", " ", (details["action"] or "").strip().lower())
        if action not in ACTIONS:
            choices = ", ".join(f'"{each}"' for each in ACTIONS)
            raise PermeonError("Say with --action what is to be done instead. Use one of {choices}.", choices=choices)
        return {"action": action}
    if kind == "replaced":
        if not details["material"]:
            raise PermeonError("Say with --material what the new pipe is made of, such as SLA, Cu or PE100.")
        check_range("outer_diameter_mm", details["outer_diameter_mm"], 6, 5000)
        check_range("wall_mm", details["wall_mm"], 0.5, 500)
        if details["joint"] and normalise_text(details["joint"]) not in map(normalise_text, JOINT_WORDS):
            raise PermeonError(
                "--joint is '{joint}'. Use ring, EPDM, SBR, NBR, welded or glued.", joint=details["joint"]
            )
    return details


def _find_pipe(name: str, register: Register) -> int:
    """Return the number of the one pipe that has a name, a site or an address."""
    pipes = pipes_named(name, register)
    if not pipes:
        hint = did_you_mean(name, register.keys)
        raise PermeonError(
            "The register has no pipe '{name}'. Give its name or its address as the register has it.{hint}",
            name=name,
            hint=hint,
        )
    if len(pipes) > 1:
        raise PermeonError(
            "'{name}' fits several pipes: {names}. Give one of those names.",
            name=name,
            names=list_names(register.keys[pipes]),
        )
    if is_numbered_name(key := register.keys[pipes[0]]):
        raise PermeonError(
            "'{key}' has no name of its own, and may be another pipe in the next register. Add a register that "
            "names it, if need be with --column FIELD=pipe.",
            key=key,
        )
    return pipes[0]


def _check_replacement(run: SiteRun, entry: Entry) -> None:
    """Read the register with a replacement in it. Refuse one that makes no sound pipe, and say what is assumed."""
    materials = run.inputs.materials
    material = materials.require_pipe(materials.find_in_register(entry["material"]) or entry["material"])
    recipe = replace(run.recipe, records=(*run.recipe.records, entry.number))
    with collect_warnings():
        after = SiteRun(run.log.followed_by(entry), recipe).register
    key = entry["pipe"]
    pipe = after.number_of(key, entry["site"])
    if after.faults[pipe] and after.faults[pipe] != run.register.faults[pipe]:
        raise PermeonError(
            "With this record {key} could not be assessed: {reason}. Give --outer-diameter-mm and --wall-mm.",
            key=key,
            reason=Remark(after.faults[pipe]),
        )
    if run.register.replaced_day[pipe] >= day_number(datetime.date.fromisoformat(entry["date"])):
        warn(
            "{key} is already known to be replaced on that day or later. Check the next screening for which holds.",
            key=key,
        )
    elif material.permeable and not (entry["wall_mm"] or entry["outer_diameter_mm"]):
        warn(
            "{key} keeps the sizes that the register gives it. If they differ, give --outer-diameter-mm and --wall-mm.",
            key=key,
        )
    segments, _ = after.network.segments_of(np.array([pipe]))
    if (after.network.segments.volume_m3[segments] == 0).sum() > after.ring_count[segments].sum():
        warn(
            "The rings that the register lists for {key} still count. If they are gone, add a register without them.",
            key=key,
        )


def _what_was_known(log: Log, run: SiteRun, pipe: int, date: str) -> dict[str, Any]:
    """Describe what whoever overrules an action can have known: the results, the action that they give, and the pipe.

    That leaves out the results from after the day of the decision, and those that no screening has shown yet.
    """
    day = datetime.date.fromisoformat(date)
    screened = last_recipe(log)
    results = tuple(number for number in run.recipe.results if not screened or number in screened.results)
    if results != run.recipe.results:
        warn("The site has results that were not screened yet. If those are worse, this overruling lapses at once.")
    replacements = tuple(entry.number for entry in run.records if entry.kind == "replaced" and entry["date"] <= date)
    then = SiteRun(run.log, replace(run.recipe, as_of=day, results=results, records=replacements))
    with collect_warnings():
        known = then.measurements.until(day) if then.has_ground_results else None
        if known is None or not (len(known.well_rows) or len(known.plume_rows)):
            raise PermeonError(
                "The site has no screened results from {date} or before, so there was no action to overrule. "
                "Correct the date, or add the results and screen first.",
                date=date,
            )
        screening = then.screen(until=day)
    state = describe_pipe(screening.assessment, then.register, pipe)
    return {"results": results, "action": screening.decisions.loc[pipe, "action"], "pipe": state._asdict()}
