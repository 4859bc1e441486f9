"""Follow a recipe: read the files that it names, apply its records, and screen."""

import datetime
from dataclasses import replace
from functools import cached_property
from typing import Any

from permeon.calculation.clearance import Criteria
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.chemicals.law import NORM
from permeon.errors import Message, PermeonError, join_messages, warn
from permeon.flags import LAXER_NORM
from permeon.screening.area import Screening, screen_area
from permeon.screening.background import read_background
from permeon.screening.measurements import AreaMeasurements, read_measurements
from permeon.screening.register import NO_PIPE, Register
from permeon.screening.register_reader import read_register
from permeon.screening.replacements import Replacement
from permeon.screening.sources import AreaSources, Source
from permeon.sites.log import Entry, Log
from permeon.sites.recipe import Recipe
from permeon.sites.stored_files import instructions_of, paths_of, sources_of
from permeon.tables.instructions import Instructions
from permeon.tables.read import Progress
from permeon.verdicts.grades import ACTIONS, Action
from permeon.verdicts.overruling import Overruling, PipeState


class SiteRun:
    """The steps of one screening of a site. Each is taken when it is first asked for.

    Parameters
    ----------
    log, recipe
        The site's log, and what to take from it.
    progress
        Is called with the step, the rows done, and their total if that is known.
    """

    def __init__(self, log: Log, recipe: Recipe, progress: Progress | None = None) -> None:
        self.log = log
        self.recipe = recipe
        self.progress = progress
        self.criteria = Criteria(recipe.options.clearance, recipe.as_of, recipe.options.contaminated_since)
        self._instructions: dict[int, Instructions] = {}

    def instructions(self, entry: Entry) -> Instructions:
        """Return the instructions with which an entry's files are read. They note which of them were applied."""
        if entry.number not in self._instructions:
            self._instructions[entry.number] = instructions_of(entry)
        return self._instructions[entry.number]

    def results(self, kind: str) -> list[Entry]:
        """List the entries with one kind of results."""
        return [self.log[number] for number in self.recipe.results if self.log[number].kind == kind]

    def sources_of(self, kind: str) -> list[Source]:
        """List the files with one kind of results."""
        pipes = self.recipe.pipes or 0
        return [
            source
            for entry in self.results(kind)
            for source in sources_of(entry, self.instructions(entry), precedes_register=entry["register"] != pipes)
        ]

    @property
    def has_ground_results(self) -> bool:
        """Whether there is a lab report of wells or a layer of plumes."""
        return bool(self.results("reports") or self.results("plumes"))

    @property
    def wells_crs(self) -> str | None:
        """The coordinate system of `x` and `y`, which all lab reports of a site share."""
        return next(filter(None, (entry["options"].get("crs") for entry in self.results("reports"))), None)

    @cached_property
    def inputs(self) -> AssessmentInputs:
        """The set with its chemicals, its materials and the law."""
        chemicals, law = (
            None if number is None else paths_of(self.log[number])[0]
            for number in (self.recipe.chemicals, self.recipe.law)
        )
        return self.recipe.model.load(self.log, chemicals, law)

    def warn_of_laxer_norms(self) -> None:
        """Name the chemicals to which a table of the site or of its project gives a laxer norm than the law does."""
        laxer = self.inputs.catalogue.frame[self.inputs.chemical_flags.has(LAXER_NORM)]
        norms = [
            Message("{chemical} {norm:g} µg/L", chemical=name, norm=norm_ug_l)
            for name, norm_ug_l in zip(laxer["name"], laxer[NORM], strict=True)
        ]
        if norms:
            warn(
                "Your own tables give a LAXER norm than Permeon's, so a pipe may be cleared whose tap exceeds the "
                "legal one: {norms}.",
                norms=join_messages("; ", norms),
            )

    @cached_property
    def records(self) -> list[Entry]:
        """The records about pipes, by their dates, and within a day as they were stored."""
        return sorted((self.log[number] for number in self.recipe.records), key=lambda entry: entry["date"])

    @cached_property
    def sources(self) -> AreaSources:
        """All files, and the replacements."""
        if self.recipe.pipes is None:
            raise PermeonError("The site has no register yet. Add one first, with `permeon site add DIR pipes FILE`.")
        pipes = self.log[self.recipe.pipes]
        return AreaSources(
            pipes=sources_of(pipes, self.instructions(pipes))[0],
            samples=self.sources_of("reports"),
            plumes=self.sources_of("plumes"),
            tap=self.sources_of("tap"),
            wells_crs=self.wells_crs,
            replacements=[_as_replacement(entry) for entry in self.records if entry.kind == "replaced"],
        )

    @cached_property
    def register(self) -> Register:
        """The pipes, with the replacements that the log records."""
        register = read_register(self.sources, self.inputs.materials, replace(self.criteria, as_of=self.recipe.read_on))
        for entry in self.records:
            if entry.kind != "note" and register.number_of(entry["pipe"], entry["site"]) == NO_PIPE:
                warn(
                    "Entry {number} is about {pipe}, which the register no longer has, so it is NOT applied. If the "
                    "pipe was renamed, record it again. Then withdraw that entry.",
                    number=entry.number,
                    pipe=f"{entry['pipe']} ({entry['site']})" if entry["site"] else entry["pipe"],
                )
        return register

    @cached_property
    def measurements(self) -> AreaMeasurements:
        """The results of the wells, the plumes and the taps."""
        return read_measurements(self.sources, self.register, self.inputs, self.recipe.read_on, self.progress)

    def background(self) -> Any:
        """Read the streets or the buildings around the pipes, if the site has any."""
        if self.recipe.background is None:
            return None
        register = None if self.recipe.pipes is None else self.register
        return read_background(sources_of(self.log[self.recipe.background])[0], register)

    def pipe_of(self, record: Entry) -> int:
        """Return the number of the pipe that a record is about, or `NO_PIPE`."""
        return self.register.number_of(record["pipe"], record["site"])

    @cached_property
    def overruling_entries(self) -> dict[int, Entry]:
        """The last overruling of each pipe, by the pipe's number, unless a replacement has followed it."""
        newest: dict[int, Entry] = {}
        for entry in self.records:
            if entry.kind == "overruled":
                newest[self.pipe_of(entry)] = entry
            elif entry.kind == "replaced":
                newest.pop(self.pipe_of(entry), None)
        newest.pop(NO_PIPE, None)
        return newest

    def screen(self, until: datetime.date | None = None, **tables: bool) -> Screening:
        """Screen the site.

        Parameters
        ----------
        until
            The last day whose results count. Default: all count.
        tables
            The further tables to make, as `screen_area` takes them.

        Returns
        -------
        Screening
            The decisions, without their reasons.
        """
        register = self.register
        if not self.has_ground_results:
            raise PermeonError(
                "The site has no results from the ground yet. Add them with `permeon site add DIR reports FILE`."
            )
        options = self.recipe.options
        return screen_area(
            PermeationModel(self.inputs, options.method, options.settings),
            register,
            self.measurements.until(until) if until else self.measurements,
            self.criteria,
            radius_m=options.radius_m,
            rounds=options.rounds,
            overrulings=[_as_overruling(pipe, entry) for pipe, entry in self.overruling_entries.items()],
            progress=self.progress,
            **tables,
        )


def _as_overruling(pipe: int, entry: Entry) -> Overruling:
    known = entry["known"]
    return Overruling(
        pipe,
        datetime.date.fromisoformat(entry["date"]),
        Action(ACTIONS.index(entry["action"])),
        known_entries=tuple(known["results"]),
        calculated=Action(ACTIONS.index(known["action"])),
        state=PipeState(**known["pipe"]),
    )


def _as_replacement(entry: Entry) -> Replacement:
    details = {name: entry[name] for name in ("material", "outer_diameter_mm", "wall_mm", "joint")}
    return Replacement(entry["pipe"], entry["site"], datetime.date.fromisoformat(entry["date"]), **details)
