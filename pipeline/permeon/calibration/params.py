"""`params.yaml`. The file itself explains each key."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from permeon.calibration.yaml_file import Strict, read_model

Experiment = Literal["sorption", "permeation", "film-stacking", "desorption", "unstated"]
Form = Literal["published", "pooled", "mixed"]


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
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    paths: list[str]
    url: str | None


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


class Select(Strict):
    experiments: Experiments
    temperature_k: Window
    room_temperature: bool
    materials: dict[Literal["PE40", "PE80", "SBR", "EPDM"], list[str]]
    groups: dict[Literal["group_1", "group_2", "group_3"], list[str]]

    @model_validator(mode="after")
    def _disjoint(self) -> Self:
        _no_word_twice(self.materials)
        _no_word_twice(self.groups)
        return self


class Fit(Strict):
    form: Form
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
        return self.model_dump(include={"corrections", "select", "fit"})

    def as_recorded(self) -> Self:
        """The method of 2016 on the data as they stand: no corrections, and the published form."""
        corrections = Corrections(apply="none", include=[], exclude=[])
        return self.model_copy(
            update={"corrections": corrections, "fit": self.fit.model_copy(update={"form": "published"})}
        )


def read_params(path: Path) -> Params:
    return read_model(path, Params)
