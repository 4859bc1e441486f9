"""The class `Site`: a contaminated site that is followed over the years."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from permeon.arguments import checked, fitted
from permeon.calculation.clearance import Clearance, as_date
from permeon.calculation.settings import Settings, check_choice, check_range
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError, warn
from permeon.lab_reports.rounds import ROUNDS
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.report.field_form import PLAN_SUFFIXES
from permeon.report.screening_request import ScreeningRequest
from permeon.report.wording import LANGUAGES
from permeon.screening import gis
from permeon.screening.reach import RADIUS_RANGE_M
from permeon.sites import records
from permeon.sites.add import add_files
from permeon.sites.changes import list_changes
from permeon.sites.example import EXAMPLE_TITLE, replay_example
from permeon.sites.folder import SiteFolder
from permeon.sites.log import FILE_KINDS, RECORD_KINDS
from permeon.sites.overview import list_log
from permeon.sites.present import list_wells, plan_site
from permeon.sites.recipe import last_options
from permeon.sites.screenings import find_screening, reproduce_screening, screen_site, screening_before
from permeon.tables.instructions import KeptValues
from permeon.tables.read import Progress
from permeon.tables.write import check_suffix
from permeon.transport import METHODS

Files = Path | str | Sequence[Path | str]


class Site:
    """The folder of a site, with its lab reports, its register, the records about its pipes, and its screenings.

    Everything is an entry in a log that only grows. Several people may work on one site at the same time, and an entry
    is stored either wholly or not at all.

    Parameters
    ----------
    folder
        The folder of a site that `Site.new` has made.
    project
        The project whose releases, chemicals and legal values a screening takes, or its folder. Default: the one that
        holds the working directory, if any.
    """

    def __init__(self, folder: Path | str, *, project: ProjectSource = None) -> None:
        self._folder = SiteFolder.open(Path(fitted("folder", folder, Path | str)).absolute())
        self._project = project_from(fitted("project", project, ProjectSource))

    def __repr__(self) -> str:
        return f"Site({str(self.root)!r})"

    @classmethod
    def new(
        cls, folder: Path | str, title: str = "", *, example: bool = False, project: ProjectSource = None
    ) -> "Site":
        """Make a site.

        Parameters
        ----------
        folder
            A folder that does not exist yet, or that holds no site.
        title
            The name of the site in its reports. Default: that of the folder.
        example
            Whether to fill it with three years of an invented neighbourhood.
        project
            As for the class.

        Returns
        -------
        Site
            The new site.
        """
        if example:
            gis.require_gis()
        title = fitted("title", title, str) or (EXAMPLE_TITLE if example else "")
        site = cls(SiteFolder.create(Path(fitted("folder", folder, Path | str)), title).root, project=project)
        if example:
            replay_example(site)
        return site

    @property
    def root(self) -> Path:
        """The folder of the site."""
        return self._folder.root

    @property
    def title(self) -> str:
        """The name of the site."""
        return self._folder.title

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `screen` that the site remembers from its last screening, by their names."""
        options = last_options(self._folder.read_log())
        return {field.name: getattr(options, field.name) for field in fields(options)}

    @checked
    def add(
        self,
        kind: str,
        files: Files,
        *,
        columns: Mapping[str, str] | None = None,
        keep: KeptValues | None = None,
        profile: Path | str | None = None,
        sheet: str | None = None,
        layer: str | Sequence[str] | None = None,
        crs: str | int | None = None,
        progress: Progress | None = None,
    ) -> int:
        """Check some files, and store them as they came, with the options that they need.

        If one cannot be read, or the site could not be screened with it, none is stored.

        Parameters
        ----------
        kind
            Lab `reports` of wells, `plumes` and reports of the `tap` all count together. For the register of `pipes`,
            a `background` for the map, and the site's own tables of `law` and `chemicals`, the newest file counts.
        files
            The path of a file, or for the first three kinds several paths.
        columns, keep, profile, sheet, layer, crs
            As for `permeon.screen`, but for these files alone. All lab reports of a site share one `crs`.
        progress
            A function that is called with the step, the rows done, and their total if that is known.

        Returns
        -------
        int
            The number of the entry in the log. Files that the site has already are not stored again.
        """
        check_choice("kind", kind, FILE_KINDS)
        options = {
            "columns": {str(name): role for name, role in (columns or {}).items()},
            "keep": {str(name): _as_list(values) for name, values in (keep or {}).items()},
            "profile": profile and Path(profile),
            "sheet": sheet,
            "layer": _as_list(layer),
            "crs": crs and str(crs),
        }
        given = {name: value for name, value in options.items() if value}
        return add_files(self._folder, kind, list(map(Path, _as_list(files))), given, self._project, progress)

    @checked
    def record(
        self,
        pipe: str,
        kind: str,
        *,
        date: datetime.date | str | None = None,
        by: str = "",
        reason: str = "",
        material: str | None = None,
        outer_diameter_mm: float | None = None,
        wall_mm: float | None = None,
        joint: str | None = None,
        action: str | None = None,
    ) -> int:
        """Record that a pipe was replaced, that its action is overruled, or a note about it.

        Parameters
        ----------
        pipe
            Its name or its address in the register.
        kind
            `replaced` gives the whole pipe a new material, and sets its earlier tap samples aside. `overruled` gives it
            another action, until the results are worse. A `note` changes nothing.
        date, by, reason
            When this was done, who answers for it, and why. All three are required.
        material
            For `replaced`: what the new pipe is made of.
        outer_diameter_mm, wall_mm, joint
            For `replaced`: its sizes if they are not those in the register, and its joints if they are not the usual
            ones for that material.
        action
            For `overruled`: `replace or protect`, `sample the tap`, `investigate` or `none`.

        Returns
        -------
        int
            The number of the entry in the log. It counts in each screening as of its date or later.
        """
        check_choice("kind", kind, RECORD_KINDS)
        statement = records.check_statement(date, by, reason)
        details = {
            "material": material,
            "outer_diameter_mm": outer_diameter_mm,
            "wall_mm": wall_mm,
            "joint": joint,
            "action": action,
        }
        return records.record(self._folder, pipe, kind, statement, details, self._project)

    @checked
    def withdraw(self, entry: int, *, by: str = "", reason: str = "") -> int:
        """Stop a file or a record from counting. It stays in the log, and so in the screenings that have used it.

        Parameters
        ----------
        entry
            Its number in the log.
        by, reason
            Who withdraws it, and why. Both are required.

        Returns
        -------
        int
            The number of the entry that records the withdrawal.
        """
        return records.withdraw(self._folder, entry, records.check_statement(datetime.date.today(), by, reason))

    @checked
    def screen(
        self,
        *,
        as_of: datetime.date | str | None = None,
        output: Files | None = None,
        lang: str = "en",
        by: str = "pipe",
        save_field: Path | str | None = None,
        coefficient_set: SetSource = None,
        radius_m: float | None = None,
        rounds: str | None = None,
        method: str | None = None,
        contaminated_since: datetime.date | str | None = None,
        settings: Settings | None = None,
        clearance: Clearance | None = None,
        reset: bool = False,
        repeat: bool = True,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Screen the site with all that it holds, and store the outcome with the set and the law that gave it.

        Parameters
        ----------
        as_of, output, lang, by, progress
            As for `permeon.screen`.
        save_field
            Where to write the tap samples as a table for `add field`. Codes stand for the site and its pipes.
        coefficient_set, radius_m, rounds, method, contaminated_since, settings, clearance
            As for `permeon.screen`. The site remembers each, and None leaves it as it was in the last screening.
            An empty text for `contaminated_since` makes it forget that date.
        reset
            Whether to forget what the site remembers, and start from the defaults.
        repeat
            Whether to store the screening even if the log ends with one of the same day, inputs and settings.

        Returns
        -------
        DataFrame
            The rows of `permeon.screen`. If the log has records, the rows by pipe also have `calculated_action` and
            `site_log`. `attrs["entry"]` is the number of the screening, and `attrs["notes"]` lists the settings that
            are not the default and the wells in which a chemical rises.
        """
        for name, value, choices in (("method", method, METHODS), ("rounds", rounds, ROUNDS)):
            if value is not None:
                check_choice(name, value, choices)
        check_range("radius_m", radius_m, *RADIUS_RANGE_M)
        options = {
            "radius_m": radius_m,
            "rounds": rounds,
            "method": method,
            "contaminated_since": as_date("contaminated_since", contaminated_since or None),
            "settings": settings,
            "clearance": clearance,
        }
        given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if contaminated_since == "":
            given["contaminated_since"] = None
        request = ScreeningRequest(by, lang, output, save_field)
        check_outputs(request.all_paths, [], self._project)
        return screen_site(
            self._folder,
            request,
            as_date("as_of", as_of) or datetime.date.today(),
            self._project,
            progress,
            coefficient_set=coefficient_set,
            options=given,
            reset=reset,
            repeat=repeat,
        )

    @checked
    def reproduce(
        self,
        entry: int | None = None,
        *,
        output: Files | None = None,
        lang: str = "en",
        by: str = "pipe",
        save_field: Path | str | None = None,
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """Calculate a stored screening again, from the site's folder alone. Nothing is stored.

        Parameters
        ----------
        entry
            The number of the screening in the log. Default: the last.
        output, lang, by, save_field, progress
            As for `Site.screen`.

        Returns
        -------
        DataFrame
            The rows, as `Site.screen` gave them. `attrs["differing"]` lists the pipes whose verdict, action, chemical
            or ratio is not the stored one, as after a correction in Permeon. A warning names those too.
        """
        request = ScreeningRequest(by, lang, output, save_field)
        check_outputs(request.all_paths, [], self._project)
        return reproduce_screening(self._folder, entry, request, progress)

    @checked
    def changes(self, since: int | None = None, *, progress: Progress | None = None) -> pd.DataFrame:
        """List the pipes whose action has changed in the last screening, each with the cause.

        Parameters
        ----------
        since
            The number of the screening to compare it with. Default: the one before it.
        progress
            A function that is called with the step, the steps done, and their total.

        Returns
        -------
        DataFrame
            A row per pipe. `describe_result("site changes")` lists the columns. `attrs["dates"]` has the days of the
            two screenings.
        """
        log = self._folder.read_log()
        later = find_screening(log, None)
        earlier = screening_before(log, later.number) if since is None else find_screening(log, since)
        if earlier is None:
            raise PermeonError(
                "The site has only one screening, so there is nothing to compare. Screen it again first."
            )
        if later.number < len(log.entries):
            warn("The log has entries after the last screening. They show here once you have screened again.")
        changes = list_changes(log, earlier, later, progress)
        changes.attrs["dates"] = (earlier["date"], later["date"])
        return changes

    @checked
    def plan(
        self,
        samples: int,
        *,
        as_of: datetime.date | str | None = None,
        output: Files | None = None,
        lang: str = "en",
        progress: Progress | None = None,
    ) -> pd.DataFrame:
        """List the taps that are most worth sampling, and say when and how. Nothing is stored.

        Parameters
        ----------
        samples
            The most taps to list.
        as_of
            The day to plan from. Default: that of the last screening, or today if the log has later entries.
        output
            Files to write: the field form with its protocol in .html, the sheet to fill in and give to `add` in .xlsx,
            or the table in .csv or .parquet.
        lang
            The language of the form and the sheet: `en` or `nl`.
        progress
            A function that is called with the step, the rows done, and their total if that is known.

        Returns
        -------
        DataFrame
            A row per tap. `describe_result("site plan")` lists the columns. `attrs["candidates"]` counts all taps
            that are worth a sample.
        """
        check_range("samples", samples, 1, 10_000)
        check_choice("lang", lang, LANGUAGES)
        paths = list(map(Path, _as_list(output)))
        for path in paths:
            check_suffix(path, PLAN_SUFFIXES)
        check_outputs(paths, [], self._project)
        return plan_site(self._folder, samples, as_date("as_of", as_of), paths, lang, self._project, progress)

    @checked
    def wells(self, *, progress: Progress | None = None) -> pd.DataFrame:
        """List the results of every well over time, and mark the chemicals that rise in three rounds running.

        Parameters
        ----------
        progress
            A function that is called with the step, the rows done, and their total if that is known.

        Returns
        -------
        DataFrame
            A row per result of an organic chemical. `describe_result("site wells")` lists the columns.
        """
        return list_wells(self._folder, self._project, progress)

    def log(self) -> pd.DataFrame:
        """List the entries of the site's log.

        Returns
        -------
        DataFrame
            A row per entry. `describe_result("site log")` lists the columns.
        """
        return list_log(self._folder.read_log())


def _as_list(given: Any) -> list[Any]:
    """Return nothing, one text or path, or several of those as a list."""
    return [given] if isinstance(given, Path | str) else list(given or ())
