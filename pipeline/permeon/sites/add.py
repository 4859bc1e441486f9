"""Check files and store them in a site. What is checked is the copy, so the site holds exactly what has passed."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from permeon.errors import Message, PermeonError, Remark, collect_warnings, list_names, warn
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
    new_files = NewFiles(kind, files, options)

    def make(log: Log, draft: Draft) -> int:
        entry = new_files.check(log, draft, project, progress)
        if entry.number == draft.number:
            draft.complete(entry)
        return entry.number

    return site.append(make)


class NewFiles:
    """Some files that are to become one entry. The parameters are those of `add_files`.

    Attributes
    ----------
    run : SiteRun or None
        The site as it would be with these files, once `check` has begun to read them.
    """

    def __init__(self, kind: str, files: Sequence[Path], options: dict[str, Any]) -> None:
        for name in options.keys() - _OPTIONS_OF_KIND.get(kind, ()):
            option = name.removesuffix("s")
            raise PermeonError("--{option} does not apply to {kind}. Leave it out.", option=option, kind=kind)
        self.kind = kind
        self.files = [path for path in files if not _accompanies_a_shapefile(path, files)]
        self.run: SiteRun | None = None
        self._copies = _list_copies(kind, self.files, options.get("profile"))
        self._options = {name: value for name, value in options.items() if name != "profile"}

    def check(self, log: Log, draft: Draft, project: ProjectPaths | None, progress: Progress | None) -> Entry:
        """Copy the files into a draft and check them. Return their entry, which is an older one if that has them."""
        for name, path in self._copies.items():
            draft.copy(path, name)
        register = log.newest("pipes")
        names = [path.name for path in self.files]
        entry = draft.as_entry(self.kind, names=names, options=self._options, register=register and register.number)
        if same := _find_same_entry(log, entry):
            warn(
                "The site already has {names} as entry {number}, so nothing is stored.",
                names=", ".join(names),
                number=same.number,
            )
            return same
        _require_one_system_for_wells(log, entry)
        self._read_with_the_site(log, entry, project, progress)
        _say_what_counts(log, entry)
        return entry

    def _read_with_the_site(
        self, log: Log, entry: Entry, project: ProjectPaths | None, progress: Progress | None
    ) -> None:
        """Read the site as it would be with the entry, and pass on the warnings that are not about its older files."""
        extended = log.followed_by(entry)
        originals = {str(entry.folder / name): str(path) for name, path in self._copies.items()}
        with collect_warnings() as warnings, naming_stored_files(extended, originals), trial_draft(extended) as trial:
            recipe, extended = next_recipe(extended, trial, datetime.date.today(), project)
            run = self.run = SiteRun(extended, recipe, progress)
            with run.instructions(entry).all_applied():
                results = _read_what_there_is(run, entry)
            if results is not None and entry.kind in ("reports", "tap"):
                _require_usable_results(results, entry)
            if entry.kind == "pipes":
                _check_pipes_that_get_lost(log, run.register)
            elif entry.kind in ("law", "chemicals"):
                run.warn_of_laxer_norms()
            if recipe.pipes is not None and run.has_ground_results:
                run.screen()
        older = [name_in_messages(old, name) for old in log.entries if old.kind in FILE_KINDS for name in old["names"]]
        for message in warnings:
            if not any(name in message for name in older):
                warn(message)


def _accompanies_a_shapefile(path: Path, files: Sequence[Path]) -> bool:
    """Check whether a file is a further part of a shapefile that is given too, as `register.*` gives them."""
    shapefiles = [each.with_suffix("") for each in files if each.suffix.lower() == ".shp"]
    return path.suffix.lower() != ".shp" and path.with_suffix("") in shapefiles


def _list_copies(kind: str, files: Sequence[Path], profile: Path | None) -> dict[str, Path]:
    """List the files to copy by their paths in the entry, with the other parts of any shapefile."""
    if not files or (len(files) > 1 and kind not in RESULT_KINDS):
        how_many = Message("at least one file") if kind in RESULT_KINDS else Message("exactly one file")
        raise PermeonError("Give {how_many} of {kind}.", how_many=how_many, kind=kind)
    copies = {f"{PROFILE}/{profile.name}": profile} if profile else {}
    for path in files:
        if f"{FILES}/{path.name}".casefold() in map(str.casefold, copies):
            raise PermeonError("Two of the files are called {name}. Add them one after the other.", name=path.name)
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
                "Cannot read {path}: {cause}. Check the path, and close the file in other programs.",
                path=path,
                cause=error.strerror,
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
                    "The site already has {name} in entry {number}. Leave it out, or to read it in another way, first "
                    "run `permeon site withdraw DIR {number}`.",
                    name=name,
                    number=entry.number,
                )
    return None


def _require_one_system_for_wells(log: Log, new: Entry) -> None:
    """Refuse lab reports whose `x` and `y` are said to be in another system than those of the earlier ones."""
    earlier = log.in_force("reports")
    if new.kind == "reports" and earlier and (crs := new["options"].get("crs")):
        system = next(filter(None, (entry["options"].get("crs") for entry in earlier)), gis.DUTCH_GRID)
        if gis.parse_crs(crs) != gis.parse_crs(system):
            raise PermeonError(
                "The lab reports of this site have x and y in {system}, and these are in {crs}. Convert them, or "
                "give their positions as lon and lat.",
                system=system,
                crs=crs,
            )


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
            raise PermeonError("{path} is not stored, since it has no results below its header. Fill it in.", path=path)
        if len(its_results) and not its_results["status"].isin(STATUSES_THAT_COUNT).any():
            raise PermeonError(
                "{path} is not stored, since none of its results counts. The first reason: {reason}. `permeon "
                "samples` shows how the file is read.",
                path=path,
                reason=Remark(its_results["left_out"].iloc[0]),
            )


def _check_pipes_that_get_lost(log: Log, register: Register) -> None:
    """Warn of the pipes with an action that a new register lacks.

    If the tap of one has exceeded, refuse the register, unless the log says what became of that pipe.
    """
    screening = log.newest(SCREENING)
    if screening is None:
        return
    outcome = read_outcome(screening)
    gone = outcome[(outcome["action"] != "none") & ~outcome.index.isin(register.keys)]
    exceeded = gone.query("verdict == 'exceeds' and action == 'replace or protect'").index
    recorded = {
        name for each in log.in_force(*RECORD_KINDS) for name in (each["pipe"], f"{each['pipe']} ({each['site']})")
    }
    if lost := [
        key for key in exceeded if not (key in recorded or is_numbered_name(key) or pipes_named(key, register))
    ]:
        raise PermeonError(
            "This register lacks {names}, whose tap has exceeded. First record with `permeon site record` that "
            "the pipe was replaced, or note that it is gone or renamed. After a renaming, add its tap samples "
            "again under the new name.",
            names=list_names(lost),
        )
    if len(gone):
        warn(
            "This register has no pipe called {names}. The last screening asked for an action there, and later ones "
            "will NOT list that. Check that nothing is missing.",
            names=list_names(gone.index),
        )


def _say_what_counts(log: Log, new: Entry) -> None:
    """Warn where a user may expect an older file to stop counting, or to go on counting."""
    earlier = log.newest(new.kind)
    namesakes = [each for each in log.in_force(new.kind) if set(each["names"]) & set(new["names"])]
    if namesakes and new.kind in ("reports", "tap"):
        warn(
            "Entry {number} has a file of the same name, and both count. If this one corrects or completes it, "
            "run `permeon site withdraw DIR {number}`.",
            number=namesakes[-1].number,
        )
    elif earlier and new.kind == "plumes":
        warn(
            "The plumes of entry {number} still count beside these. If these replace them, run `permeon site "
            "withdraw DIR {number}`.",
            number=earlier.number,
        )
    elif earlier and new.kind in ("law", "chemicals"):
        warn("This table takes the place of that in entry {number}, whose rows no longer count.", number=earlier.number)
