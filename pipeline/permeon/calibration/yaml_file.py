"""Reads a YAML file into a pydantic model, and edits one without losing its comments."""

import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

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


def _unknown_key(key: str) -> str:
    homes = [model.__name__.lower() for model in Strict.__subclasses__() if key in model.model_fields]
    if homes and homes[0] in ("select", "fit", "workbook", "corrections"):
        return f"It belongs under {homes[0]}."
    return did_you_mean(key, _keys() - {key}).lstrip() or "Remove it."


def read_model(path: Path, model: type[Model]) -> Model:
    try:
        # YAML 1.2, as DVC reads it. PyYAML would take 1e-3 for text.
        content = YAML(typ="safe").load(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise PermeonError(f"Cannot read {path}: {error.strerror}. Restore it from git.") from error
    except (YAMLError, ValueError) as error:
        hint = "\nPut a Windows path in single quotes." if "escape" in str(error) else ""
        raise PermeonError(f"{path} is not valid YAML in UTF-8. Correct it here:\n{error}{hint}") from error
    if isinstance(content, dict) and isinstance(version := content.get("format"), int) and version > FORMAT:
        raise PermeonError(f"{path} has format {version}; this Permeon reads up to {FORMAT}. Install a newer Permeon.")
    try:
        return model.model_validate(content)
    except ValidationError as errors:
        lines = []
        for fault in errors.errors():
            place = ".".join(map(str, fault["loc"])) or "the file"
            if fault["type"] == "extra_forbidden":
                cause = f"is not a known key. {_unknown_key(str(fault['loc'][-1]))}"
            elif fault["type"] == "missing":
                cause = "is missing. Add it."
            else:
                cause = f"is {fault['input']!r:.80}. {fault['msg'].removeprefix('Value error, ')}."
            lines.append(f"  {place} {cause}")
        raise PermeonError("\n".join([f"{path} cannot be used:", *lines])) from None


def edited(text: str, change: Callable[[Any], None]) -> str:
    """A YAML text after `change` has worked on its content, with the comments and the order kept."""
    yaml = YAML()
    yaml.width, yaml.preserve_quotes = 120, True
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.representer.add_representer(type(None), lambda to, _: to.represent_scalar("tag:yaml.org,2002:null", "null"))
    content, result = yaml.load(text), io.StringIO()
    change(content)
    yaml.dump(content, result)
    return re.sub(r" +\n", "\n", result.getvalue())
