"""Reads a YAML file into a pydantic model."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from permeon.errors import PermeonError, did_you_mean

FORMAT = 1


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Model = TypeVar("Model", bound=Strict)


def _keys() -> set[str]:
    return {key for model in Strict.__subclasses__() for key in model.model_fields}


def read_model(path: Path, model: type[Model]) -> Model:
    try:
        # YAML 1.2, as DVC reads it. PyYAML would take 1e-3 for text.
        content = YAML(typ="safe", pure=True).load(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise PermeonError(f"Cannot read {path}: {error.strerror}. Restore it from git.") from error
    except (YAMLError, ValueError) as error:
        raise PermeonError(f"{path} is not valid YAML in UTF-8. Correct it here:\n{error}") from error
    if isinstance(content, dict) and isinstance(version := content.get("format"), int) and version > FORMAT:
        raise PermeonError(f"{path} has format {version}; this Permeon reads up to {FORMAT}. Install a newer Permeon.")
    try:
        return model.model_validate(content)
    except ValidationError as errors:
        lines = []
        for fault in errors.errors():
            place = ".".join(map(str, fault["loc"])) or "the file"
            if fault["type"] == "extra_forbidden":
                cause = f"is not a known key.{did_you_mean(str(fault['loc'][-1]), _keys()) or ' Remove it.'}"
            elif fault["type"] == "missing":
                cause = "is missing. Add it."
            else:
                cause = f"is {fault['input']!r:.80}. {fault['msg'].removeprefix('Value error, ')}."
            lines.append(f"  {place} {cause}")
        raise PermeonError("\n".join([f"{path} cannot be used:", *lines])) from None
