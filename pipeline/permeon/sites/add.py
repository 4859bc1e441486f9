"""Check files and store them in a site. What is checked is the copy, so the site holds exactly what has passed."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from permeon.errors import PermeonError, collect_warnings, list_names, warn
from permeon.lab_reports.readers.table_formats import POSITION_LAYOUTS
from permeon.lab_reports.results import LabResults, Report, read_reports
from permeon.lab_reports.status import STATUSES_THAT_COUNT
from permeon.paths import ProjectPaths
from permeon.screening import gis
from permeon.screening.register import Register, is_numbered_name
from permeon.screening.tap_links import pipes_named
from permeon.sites.folder import SiteFolder, trial_draft
from permeon.sites.log import FILE_KINDS, RECORD_KINDS, RESULT_KINDS, SCREENING, Draft, Entry, Log
from permeon.sites.outcome import read_outcome
from permeon.sites.recipe import next_recipe
from permeon.sites.run import SiteRun
from permeon.sites.stored_files import FILES, PROFILE, name_in_messages, naming_stored_files, paths_of
from permeon.tables.read import Progress

_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")
_OF_A_TABLE = ("columns", "keep", "profile")
_OPTIONS_OF_KIND = {
    "reports": (*_OF_A_TABLE, "sheet", "crs"),
    "pipes": (*_OF_A_TABLE, "layer", "crs"),
    "plumes": (*_OF_A_TABLE, "crs"),
    "tap": (*_OF_A_TABLE, "sheet"),
    "background": ("layer", "crs"),
}


def add_files(
    site: SiteFolder,
    kind: str,
    files: Sequence[Path],
    options: dict[str, Any],
    project: ProjectPaths | None,
    progress: Progress | None,
) -> int:
    """Store some files as one entry, if the site can be read and screened with them.

    Parameters
    ----------
    site, kind, files
        The site, one of `FILE_KINDS`, and the files.
    options
        Those of `columns`, `keep`, `profile`, `sheet`, `layer` and `crs` that the user gave.
    project, progress
        The project at hand, if any, and a function that is told of the progress.

    Returns
    -------
    int
        The number of the entry. If the site has these files already, it is that of the entry which holds them.
    """
    for name in options.keys() - _OPTIONS_OF_KIND.get(kind, ()):
        raise PermeonError(f"--{name.removesuffix('s')} does not apply to {kind}. Leave it out.")
    main_files = [path for path in files if not _accompanies_a_shapefile(path, files)]
    copies = _list_copies(kind, main_files, options.get("profile"))
    stored_options = {name: value for name, value in options.items() if name != "profile"}

    def make(log: Log, draft: Draft) -> int:
        for name, path in copies.items():
            draft.copy(path, name)
        register = log.newest("pipes")
        names = [path.name for path in main_files]
        entry = draft.as_entry(kind, names=names, options=stored_options, register=register and register.number)
        if same := _find_same_entry(log, entry):
            warn(f"The site already has {', '.join(names)} as entry {same.number}, so nothing is stored.")
            return same.number
        _require_one_system_for_wells(log, entry)
        _check(log, entry, copies, project, progress)
        _say_what_counts(log, entry)
        draft.complete(entry)
        return entry.number

    return site.append(make)


def _accompanies_a_shapefile(path: Path, files: Sequence[Path]) -> bool:
    """Check whether a file is a further part of a shapefile that is given too, as `register.*` gives them."""
    shapefiles = [each.with_suffix("") for each in files if each.suffix.lower() == ".shp"]
    return path.suffix.lower() != ".shp" and path.with_suffix("") in shapefiles


def _list_copies(kind: str, files: Sequence[Path], profile: Path | None) -> dict[str, Path]:
    """List the files to copy by their paths in the entry, with the other parts of any shapefile."""
    if not files or (len(files) > 1 and kind not in RESULT_KINDS):
        raise PermeonError(f"Give {'at least one file' if kind in RESULT_KINDS else 'exactly one file'} of {kind}.")
    copies = {f"{PROFILE}/{profile.name}": profile} if profile else {}
    for path in files:
        if f"{FILES}/{path.name}".casefold() in map(str.casefold, copies):
            raise PermeonError(f"Two of the files are called {path.name}. Add them one after the other.")
        copies[f"{FILES}/{path.name}"] = path
        if path.suffix.lower() == ".shp":
            parts = [path.with_suffix(case(suffix)) for suffix in _BESIDE_A_SHAPEFILE for case in (str.upper, str)]
            by_suffix = {part.suffix.lower(): part for part in parts if part.is_file()}
            copies |= {f"{FILES}/{part.name}": part for part in by_suffix.values()}
    for path in copies.values():
        try:
            path.open("rb").close()
        except OSError as error:
            raise PermeonError(
                f"Cannot read {path}: {error.strerror}. Check the path, and close the file in other programs."
            ) from error
    return copies


def _find_same_entry(log: Log, new: Entry) -> Entry | None:
    """Find the entry that makes a new one needless. Refuse results that would count twice."""
    hashes = set(new.hashes(FILES).values())
    in_force = log.in_force(new.kind)
    for entry in in_force if new.kind in RESULT_KINDS else in_force[-1:]:
        is_read_alike = entry["options"] == new["options"] and entry.hashes(PROFILE) == new.hashes(PROFILE)
        if is_read_alike and hashes <= set(entry.hashes(FILES).values()):
            return entry
        # A file of plumes may be added again with another --keep, for its other contours.
        for name in new["names"] if new.kind in ("reports", "tap") or (new.kind == "plumes" and is_read_alike) else ():
            if new.hashes(FILES)[name] in entry.hashes(FILES).values():
                raise PermeonError(
                    f"The site already has {name} in entry {entry.number}. Leave it out, or to read it in another "
                    f"way, first run `permeon site withdraw DIR {entry.number}`."
                )
    return None


def _require_one_system_for_wells(log: Log, new: Entry) -> None:
    """Refuse lab reports whose `x` and `y` are said to be in another system than those of the earlier ones."""
    earlier = log.in_force("reports")
    if new.kind == "reports" and earlier and (crs := new["options"].get("crs")):
        system = next(filter(None, (entry["options"].get("crs") for entry in earlier)), gis.DUTCH_GRID)
        if gis.parse_crs(crs) != gis.parse_crs(system):
            raise PermeonError(
                f"The lab reports of this site have x and y in {system}, and these are in {crs}. Convert them, or "
                "give their positions as lon and lat."
            )


def _check(
    log: Log,
    entry: Entry,
    copies: dict[str, Path],
    project: ProjectPaths | None,
    progress: Progress | None,
) -> None:
    """Read the site as it would be with a new entry, and pass on the warnings that are not about its older files."""
    extended = log.followed_by(entry)
    originals = {str(entry.folder / name): str(path) for name, path in copies.items()}
    with collect_warnings() as warnings, naming_stored_files(extended, originals), trial_draft(extended) as trial:
        recipe, extended = next_recipe(extended, trial, datetime.date.today(), project)
        run = SiteRun(extended, recipe, progress)
        with run.instructions(entry).all_applied():
            results = _read_what_there_is(run, entry)
        if results is not None and entry.kind in ("reports", "tap"):
            _require_usable_results(results, entry)
        if entry.kind == "pipes":
            _require_pipes_that_exceeded(log, run.register)
        if recipe.pipes is not None and run.has_ground_results:
            run.screen()
    older = [name_in_messages(old, name) for old in log.entries if old.kind in FILE_KINDS for name in old["names"]]
    for message in warnings:
        if not any(name in message for name in older):
            warn(message)


def _read_what_there_is(run: SiteRun, entry: Entry) -> LabResults | None:
    """Read all files of a site that may lack its register or its results so far."""
    catalogue = run.inputs.catalogue
    run.background()
    if run.recipe.pipes is None and entry.kind not in ("plumes", "tap"):
        reports = [Report(each.table, each.instructions, each.sheet) for each in run.sources_of("reports")]
        return read_reports(reports, catalogue, run.progress) if reports else None
    _ = run.register  # Reading it checks it, and plumes and tap samples cannot be read without it.
    return run.measurements.results if run.recipe.results else None


def _require_usable_results(results: LabResults, entry: Entry) -> None:
    """Refuse a file that has results of which none counts, such as a form that was not filled in."""
    for path in paths_of(entry):
        sources = [table.context.problems.source for table in results.tables]
        tables = np.flatnonzero([source == str(path) or source.startswith(f"{path}, ") for source in sources])
        its_results = results.frame[results.frame["table"].isin(tables)]
        if its_results.empty and not any(results.tables[table].layout in POSITION_LAYOUTS for table in tables):
            raise PermeonError(f"{path} is not stored, since it has no results below its header. Fill it in.")
        if len(its_results) and not its_results["status"].isin(STATUSES_THAT_COUNT).any():
            raise PermeonError(
                f"{path} is not stored, since none of its results counts. The first reason: "
                f"{its_results['left_out'].iloc[0]}. `permeon samples` shows how the file is read."
            )


def _require_pipes_that_exceeded(log: Log, register: Register) -> None:
    """Refuse a register in which a tap that exceeded would get lost, unless the log says what became of its pipe."""
    screening = log.newest(SCREENING)
    if screening is None:
        return
    exceeded = read_outcome(screening).query("verdict == 'exceeds' and action == 'replace or protect'").index
    recorded = {
        name for each in log.in_force(*RECORD_KINDS) for name in (each["pipe"], f"{each['pipe']} ({each['site']})")
    }
    if lost := [
        key for key in exceeded if not (key in recorded or is_numbered_name(key) or pipes_named(key, register))
    ]:
        raise PermeonError(
            f"This register lacks {list_names(lost)}, whose tap has exceeded. First record with `permeon site record` "
            "that the pipe was replaced, or note that it is gone or renamed. After a renaming, add its tap samples "
            "again under the new name."
        )


def _say_what_counts(log: Log, new: Entry) -> None:
    """Warn where a user may expect an older file to stop counting, or to go on counting."""
    earlier = log.newest(new.kind)
    namesakes = [each for each in log.in_force(new.kind) if set(each["names"]) & set(new["names"])]
    if namesakes and new.kind in ("reports", "tap"):
        warn(
            f"Entry {namesakes[-1].number} has a file of the same name, and both count. If this one corrects or "
            f"completes it, run `permeon site withdraw DIR {namesakes[-1].number}`."
        )
    elif earlier and new.kind == "plumes":
        warn(
            f"The plumes of entry {earlier.number} still count beside these. If these replace them, run "
            f"`permeon site withdraw DIR {earlier.number}`."
        )
    elif earlier and new.kind in ("law", "chemicals"):
        warn(f"This table takes the place of that in entry {earlier.number}, whose rows no longer count.")
