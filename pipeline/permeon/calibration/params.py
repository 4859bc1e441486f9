"""The model of `params.yaml`. The comments in that file explain each key.

A new key needs a default that changes no result. A coefficient set records a key only where it differs from its
default, so existing sets keep their ids and their releases still verify.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PrivateAttr, field_validator, model_validator

from permeon.calibration.yaml_file import StrictModel, read_model

JOINT_FORM = "joint"
_BY_FORM = "by-form"
_GROUPS_OF_2016 = {"group_1", "group_2", "group_3"}
_OWN_GROUP_KEY = re.compile(r"group_([4-9]|[1-9]\d)")
_PREDICTOR_KEY = re.compile(r"(kpw|dp)(/[^/*]+(/\d+)?|/\*/\d+)?")
_PREDICTOR_NAME = re.compile("[a-z][a-z0-9_]*")


def _check_factor(value: Any) -> Any:
    """Check that a value is a positive number or the word `estimate`."""
    is_positive_number = type(value) in (int, float) and 0 < value < 1e9  # `isinstance` would accept True.
    if value != "estimate" and not is_positive_number:
        raise ValueError("Give a number above 0, or the word estimate")
    return value


def _check_no_repeats(lists: Iterable[list[str]]) -> None:
    """Check that no name occurs twice, whether in one list or in two."""
    names = [name for one_list in lists for name in one_list]
    repeated = sorted({name for name in names if names.count(name) > 1})
    if repeated:
        raise ValueError(f"{', '.join(repeated)} is listed twice. Keep one")


def group_number(key: str) -> int:
    """Return the number in the key of a group, such as 4 for `group_4`."""
    return int(key.removeprefix("group_"))


Experiment = Literal["sorption", "permeation", "film-stacking", "desorption", "compiled", "unstated"]
ExperimentsOrByForm = Annotated[
    list[Experiment] | None,
    BeforeValidator(lambda value: None if value == _BY_FORM else value),
    PlainSerializer(lambda value: _BY_FORM if value is None else value),
]
Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Factor = Annotated[float | Literal["estimate"], BeforeValidator(_check_factor)]
Kelvin = Annotated[float, Field(ge=250, le=400)]


class Workbook(StrictModel):
    """The section `workbook`: which version of the KWR workbook is used, and where to look for it."""

    sha256: Sha256
    paths: list[str]
    url: str | None
    earlier: list[Sha256] = Field([])  # The versions that `permeon add workbook` replaced.


class Corrections(StrictModel):
    """The section `corrections`: which entries of `corrections.yaml` are applied."""

    apply: Literal["none", "certain", "all"]
    include: list[str]
    exclude: list[str]


class Experiments(StrictModel):
    """The types of experiment that count for Kpw and for Dp. None, written `by-form`, leaves that to the form."""

    kpw: list[Experiment]
    dp: ExperimentsOrByForm


class Window(StrictModel):
    """The lowest and the highest temperature of the measurements that enter the lines of Kpw and Dp."""

    min: Kelvin
    max: Kelvin

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.min > self.max:
            raise ValueError("min lies above max. Exchange them")
        return self


class OwnGroup(StrictModel):
    """A group of chemicals that the user defines. Where it has too few rows, it takes the lines of the group `like`."""

    like: Annotated[int, Field(ge=1)]
    name: str = ""
    chemicals: list[str] = Field([])
    categories: list[str] = Field([])


class Exclusion(StrictModel):
    """A study or a single row to leave out, with the reason."""

    study: str | None = None
    row: str | int | None = None
    reason: Annotated[str, Field(min_length=1)]

    @model_validator(mode="after")
    def _check_study_or_row(self) -> Self:
        if (self.study is None) == (self.row is None):
            raise ValueError("Give either a study or a row, as in {study: Vonk 1985, reason: ...}")
        return self


class Select(StrictModel):
    """The section `select`: which rows enter which fit."""

    experiments: Experiments
    temperature_k: Window
    room_temperature: bool
    materials: dict[str, list[str]]
    groups: dict[str, list[str]]
    own_groups: dict[str, OwnGroup] = Field({})
    predictors: dict[str, Annotated[list[str], Field(min_length=1)]] = Field({})
    exclude: list[Exclusion] = Field([])
    same_study: list[Annotated[list[str], Field(min_length=2)]] = Field([])

    @field_validator("groups")
    @classmethod
    def _check_groups(cls, groups: dict[str, list[str]]) -> dict[str, list[str]]:
        others = groups.keys() - _GROUPS_OF_2016
        if others:
            raise ValueError(f"This takes group_1 to group_3. Put {min(others)} under select.own_groups, with a `like`")
        return groups

    @field_validator("own_groups")
    @classmethod
    def _check_own_groups(cls, groups: dict[str, OwnGroup]) -> dict[str, OwnGroup]:
        for key, group in groups.items():
            if not _OWN_GROUP_KEY.fullmatch(key):
                raise ValueError(f"Rename {key} to group_4, group_5 and so on. Its `name` can say what it is")
            like_exists = f"group_{group.like}" in _GROUPS_OF_2016 | groups.keys()
            if not like_exists or group.like >= group_number(key):
                raise ValueError(f"{key} must be like 1, 2, 3, or an own group with a lower number")
        _check_no_repeats(group.categories for group in groups.values())
        return groups

    @field_validator("predictors")
    @classmethod
    def _check_predictors(cls, predictors: dict[str, list[str]]) -> dict[str, list[str]]:
        for key, names in predictors.items():
            if not _PREDICTOR_KEY.fullmatch(key):
                raise ValueError(f"Write {key} as dp, dp/PEX, dp/PEX/4 or dp/*/4, or the same for kpw")
            for name in names:
                if not _PREDICTOR_NAME.fullmatch(name):
                    raise ValueError(f"Write '{name}' in lower case, digits and underscores, as in volume_cm3_mol")
            _check_no_repeats([names])
        return predictors

    @model_validator(mode="after")
    def _check_no_overlap(self) -> Self:
        _check_no_repeats(self.materials.values())
        _check_no_repeats(self.groups.values())
        _check_no_repeats(self.same_study)
        return self

    def named_predictors(self) -> list[str]:
        """Return the names of all predictors under `predictors`, each once and in order."""
        return list(dict.fromkeys(name for names in self.predictors.values() for name in names))


class Fit(StrictModel):
    """The section `fit`: the form of the model, and which coefficients are fitted."""

    form: str
    fitted: list[str]
    min_rows: Annotated[int, Field(ge=3)]
    pe80_log_dp_offset: Annotated[float, Field(ge=-3, le=3)]
    assessment_factor: Factor
    practical_ratio: Factor
    offset_prior_sd: Annotated[float, Field(ge=0.01, le=3)] = 0.5


class FieldCheck(StrictModel):
    """The section `field`: the bootstrap of the comparison with field data."""

    bootstrap_draws: Annotated[int, Field(ge=100, le=100_000)]
    seed: Annotated[int, Field(ge=0)]


class Params(StrictModel):
    """The whole of `params.yaml`. A project without the KWR workbook has `workbook: null`."""

    format: Literal[1]
    workbook: Workbook | None
    corrections: Corrections
    select: Select
    fit: Fit
    field: FieldCheck
    _is_as_recorded: bool = PrivateAttr(False)

    @property
    def is_as_recorded(self) -> bool:
        """Whether these parameters are the result of `as_recorded`."""
        return self._is_as_recorded

    def for_provenance(self) -> dict[str, Any]:
        """Return the parameters that shape a coefficient set, which the set records."""
        return self.model_dump(include={"corrections", "select", "fit"}, exclude_defaults=True)

    def as_recorded(self) -> Self:
        """Return the parameters that apply the form and predictors of 2016, without corrections or exclusions."""
        corrections = Corrections(apply="none", include=[], exclude=[])
        select = self.select.model_copy(update={"predictors": {}, "exclude": []})
        if self.fit.form == JOINT_FORM:  # The types of experiment that suit that form do not suit the one of 2016.
            select = select.model_copy(update={"experiments": Experiments(kpw=select.experiments.kpw, dp=None)})
        fit = self.fit.model_copy(update={"form": "published"})
        params = self.model_copy(update={"corrections": corrections, "select": select, "fit": fit})
        params._is_as_recorded = True
        return params


def read_params(path: Path) -> Params:
    """Read and validate the parameters of a project.

    Parameters
    ----------
    path
        The project's `params.yaml`.

    Returns
    -------
    Params
        The parameters.
    """
    return read_model(path, Params)
