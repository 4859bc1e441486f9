"""All that determines a screening of a site. A stored recipe gives the same rows again."""

import datetime
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from permeon.calculation.clearance import Clearance
from permeon.calculation.settings import Settings
from permeon.coefficients.registry import SetSource
from permeon.paths import ProjectPaths
from permeon.sites.log import RECORD_KINDS, RESULT_KINDS, SCREENING, Draft, Entry, Log
from permeon.sites.stored_model import StoredModel, store_model
from permeon.transport import DEFAULT


@dataclass(frozen=True)
class SiteOptions:
    """The options of `permeon.screen` that a site remembers."""

    radius_m: float = 25.0
    rounds: str = "newest"
    method: str = DEFAULT
    contaminated_since: datetime.date | None = None
    settings: Settings = field(default_factory=Settings)
    clearance: Clearance = field(default_factory=Clearance)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """Read what `as_json` gave."""
        since = stored["contaminated_since"]
        converted: dict[str, Any] = {
            "contaminated_since": since and datetime.date.fromisoformat(since),
            "settings": Settings(**stored["settings"]),
            "clearance": Clearance(**stored["clearance"]),
        }
        return cls(**stored | converted)

    def as_json(self) -> dict[str, Any]:
        """Spell out every option, so that another default in a later version changes no stored screening."""
        return asdict(self) | {"contaminated_since": self.contaminated_since and str(self.contaminated_since)}

    def differences_from_default(self) -> dict[str, Any]:
        """Return the value of each option, setting and number of clearance that is not the default, by its name."""

        def flat(options: SiteOptions) -> dict[str, Any]:
            values = options.as_json()
            return values.pop("settings") | values.pop("clearance") | values

        usual = flat(SiteOptions())
        return {name: value for name, value in flat(self).items() if value != usual[name]}


@dataclass(frozen=True)
class Recipe:
    """What goes into one screening. Files and records are named by the numbers of their entries.

    Parameters
    ----------
    as_of
        The day of the screening.
    read_on
        The day after which a date in a file lies in the future. For a stored screening it is `as_of`.
    pipes, background, law, chemicals
        The entry of each of these kinds that counts, if any.
    results
        The entries with lab reports, plumes and tap samples.
    records
        The entries about pipes, up to the day of the screening.
    options, model
        The settings, and the set with the law.
    """

    as_of: datetime.date
    read_on: datetime.date
    pipes: int | None
    background: int | None
    law: int | None
    chemicals: int | None
    results: tuple[int, ...]
    records: tuple[int, ...]
    options: SiteOptions
    model: StoredModel

    @classmethod
    def of_screening(cls, entry: Entry) -> Self:
        """Read the recipe of a stored screening."""
        stored = entry["recipe"]
        as_of = datetime.date.fromisoformat(entry["date"])
        converted = {name: tuple(stored[name]) for name in ("results", "records")}
        options = SiteOptions.from_json(stored["options"])
        return cls(as_of, as_of, **stored | converted | {"options": options, "model": StoredModel(**stored["model"])})

    def as_json(self) -> dict[str, Any]:
        """Return the field `recipe` of a screening's entry. The day is that entry's `date`."""
        fields = asdict(self) | {"options": self.options.as_json()}
        return {name: value for name, value in fields.items() if name not in ("as_of", "read_on")}


def last_recipe(log: Log) -> Recipe | None:
    """Return the recipe of the last screening, if there is one."""
    entry = log.newest(SCREENING)
    return Recipe.of_screening(entry) if entry else None


def last_options(log: Log) -> SiteOptions:
    """Return the options of the last screening, or the defaults before the first."""
    recipe = last_recipe(log)
    return recipe.options if recipe else SiteOptions()


def next_recipe(
    log: Log,
    draft: Draft,
    as_of: datetime.date,
    project: ProjectPaths | None,
    *,
    coefficient_set: SetSource = None,
    options: dict[str, Any] | None = None,
    reset: bool = False,
) -> tuple[Recipe, Log]:
    """Put together a screening of the site as it is now.

    Parameters
    ----------
    log, draft
        The site's log, and a draft that gets the copies of the set and the law.
    as_of
        The day of the screening.
    project
        The project at hand, if any.
    coefficient_set, options
        The set and the fields of `SiteOptions` that are to differ from those of the last screening.
    reset
        Whether to start from the defaults instead.

    Returns
    -------
    recipe : Recipe
        The recipe.
    log : Log
        The log with the draft as its last entry, from which the recipe can be followed.
    """
    before = None if reset else last_recipe(log)
    model = store_model(log, draft, before.model if before else None, coefficient_set, project)
    newest = {kind: log.newest(kind) for kind in ("pipes", "background", "law", "chemicals")}
    recipe = Recipe(
        as_of=as_of,
        read_on=as_of,
        **{kind: entry.number if entry else None for kind, entry in newest.items()},
        results=tuple(entry.number for entry in log.in_force(*RESULT_KINDS)),
        records=tuple(entry.number for entry in log.in_force(*RECORD_KINDS) if entry["date"] <= str(as_of)),
        options=replace(before.options if before else SiteOptions(), **options or {}),
        model=model,
    )
    return recipe, log.followed_by(draft.as_entry(SCREENING))
