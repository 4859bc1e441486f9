"""`params.yaml`. The file itself explains each key.

A new key needs a default that changes no result. A set records a key only where it differs from its default, so the
ids of existing sets stay, and their releases verify.
"""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from permeon.calibration.yaml_file import Strict, read_model

Experiment = Literal["sorption", "permeation", "film-stacking", "desorption", "unstated"]
Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
_PREDICTOR_KEY = re.compile(r"(kpw|dp)(/[^/*]+(/\d+)?|/\*/\d+)?")


def _number_or_estimate(value: Any) -> Any:
    if value != "estimate" and not (type(value) in (int, float) and 0 < value < 1e9):
        raise ValueError("Give a number above 0, or the word estimate")
    return value


Factor = Annotated[float | Literal["estimate"], BeforeValidator(_number_or_estimate)]
Kelvin = Annotated[float, Field(ge=250, le=400)]


def _no_word_twice(lists: dict[Any, list[str]]) -> None:
    words = [word for words in lists.values() for word in words]
    if twice := sorted({word for word in words if words.count(word) > 1}):
        raise ValueError(f"{', '.join(twice)} is listed twice. Keep one")


class Workbook(Strict):
    sha256: Sha256
    paths: list[str]
    url: str | None
    earlier: list[Sha256] = Field([])  # the versions that `permeon add workbook` replaced


class Corrections(Strict):
    apply: Literal["none", "certain", "all"]
    include: list[str]
    exclude: list[str]


class Experiments(Strict):
    kpw: list[Experiment]
    dp: list[Experiment]


class Window(Strict):
    min: Kelvin
    max: Kelvin

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min > self.max:
            raise ValueError("min lies above max. Exchange them")
        return self


class OwnGroup(Strict):
    like: Annotated[int, Field(ge=1)]
    name: str = ""
    chemicals: list[str] = Field([])
    categories: list[str] = Field([])


class Exclusion(Strict):
    study: str | None = None
    row: str | int | None = None
    reason: Annotated[str, Field(min_length=1)]

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        if (self.study is None) == (self.row is None):
            raise ValueError("Give either a study or a row, as in {study: Vonk 1985, reason: ...}")
        return self


def group_number(key: str) -> int:
    """4 for `group_4`."""
    return int(key.removeprefix("group_"))


class Select(Strict):
    experiments: Experiments
    temperature_k: Window
    room_temperature: bool
    materials: dict[str, list[str]]
    groups: dict[str, list[str]]
    own_groups: dict[str, OwnGroup] = Field({})
    predictors: dict[str, Annotated[list[str], Field(min_length=1)]] = Field({})
    exclude: list[Exclusion] = Field([])

    @field_validator("groups")
    @classmethod
    def _the_three(cls, groups: dict[str, list[str]]) -> dict[str, list[str]]:
        if others := groups.keys() - {"group_1", "group_2", "group_3"}:
            raise ValueError(f"This takes group_1 to group_3. Put {min(others)} under select.own_groups, with a `like`")
        return groups

    @field_validator("own_groups")
    @classmethod
    def _numbered(cls, groups: dict[str, OwnGroup]) -> dict[str, OwnGroup]:
        for key, group in groups.items():
            if not re.fullmatch(r"group_([4-9]|[1-9]\d)", key):
                raise ValueError(f"Rename {key} to group_4, group_5 and so on. Its `name` can say what it is")
            if group.like >= group_number(key) or (group.like > 3 and f"group_{group.like}" not in groups):
                raise ValueError(f"{key} must be like 1, 2, 3, or an own group with a lower number")
        _no_word_twice({key: group.categories for key, group in groups.items()})
        return groups

    @field_validator("predictors")
    @classmethod
    def _by_cell(cls, predictors: dict[str, list[str]]) -> dict[str, list[str]]:
        for key, names in predictors.items():
            if not _PREDICTOR_KEY.fullmatch(key):
                raise ValueError(f"Write {key} as dp, dp/PEX, dp/PEX/4 or dp/*/4, or the same for kpw")
            if odd := [name for name in names if not re.fullmatch("[a-z][a-z0-9_]*", name)]:
                raise ValueError(f"Write '{odd[0]}' in lower case, digits and underscores, as in volume_cm3_mol")
            _no_word_twice({key: names})
        return predictors

    @model_validator(mode="after")
    def _disjoint(self) -> Self:
        _no_word_twice(self.materials)
        _no_word_twice(self.groups)
        return self


class Fit(Strict):
    form: str
    fitted: list[str]
    min_rows: Annotated[int, Field(ge=3)]
    pe80_log_dp_offset: Annotated[float, Field(ge=-3, le=3)]
    assessment_factor: Factor
    practical_ratio: Factor


class FieldCheck(Strict):
    bootstrap_draws: Annotated[int, Field(ge=100, le=100_000)]
    seed: Annotated[int, Field(ge=0)]


class Params(Strict):
    format: Literal[1]
    workbook: Workbook | None
    corrections: Corrections
    select: Select
    fit: Fit
    field: FieldCheck

    def for_provenance(self) -> dict[str, Any]:
        """What shapes a set. Where the workbook lies does not."""
        return self.model_dump(include={"corrections", "select", "fit"}, exclude_defaults=True)

    def as_recorded(self) -> Self:
        """The method of 2016 on the data as they stand: no corrections or exclusions, and its form and predictors."""
        corrections = Corrections(apply="none", include=[], exclude=[])
        select = self.select.model_copy(update={"predictors": {}, "exclude": []})
        fit = self.fit.model_copy(update={"form": "published"})
        return self.model_copy(update={"corrections": corrections, "select": select, "fit": fit})


def read_params(path: Path) -> Params:
    return read_model(path, Params)
