"""Reading a YAML file into a pydantic model, and editing one without losing its comments."""

import io
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from permeon.errors import PermeonError, did_you_mean

NEWEST_FORMAT = 1
# The sections of params.yaml that a misplaced key is sent to. The model of each has the section's name.
_SECTIONS = ("select", "fit", "workbook", "corrections")


class StrictModel(BaseModel):
    """A part of a YAML file. It cannot be changed, and it refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


ModelT = TypeVar("ModelT", bound=StrictModel)


def read_model(path: Path, model: type[ModelT]) -> ModelT:
    """Read a YAML file and validate it.

    Parameters
    ----------
    path
        The file, in UTF-8.
    model
        The model that its content must satisfy.

    Returns
    -------
    StrictModel
        The content, as an instance of `model`.
    """
    content = _read_yaml(path)
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > NEWEST_FORMAT:
        raise PermeonError(
            f"{path} has format {version}; this Permeon reads up to {NEWEST_FORMAT}. Install a newer Permeon."
        )
    try:
        return model.model_validate(content)
    except ValidationError as invalid:
        lines = [f"  {_describe_error(error)}" for error in invalid.errors()]
        raise PermeonError("\n".join([f"{path} cannot be used:", *lines])) from None


def _read_yaml(path: Path) -> Any:
    """Parse a file as YAML 1.2, as DVC does. PyYAML would read 1e-3 as text."""
    try:
        return YAML(typ="safe").load(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise PermeonError(f"Cannot read {path}: {error.strerror}. Restore it from git.") from error
    except (YAMLError, ValueError) as error:
        hint = "\nPut a Windows path in single quotes." if "escape" in str(error) else ""
        raise PermeonError(f"{path} is not valid YAML in UTF-8. Correct it here:\n{error}{hint}") from error


def _describe_error(error: Mapping[str, Any]) -> str:
    """Say for one of pydantic's errors which key is wrong, and what to do about it."""
    key_path = ".".join(map(str, error["loc"])) or "the file"
    if error["type"] == "extra_forbidden":
        return f"{key_path} is not a known key. {_remedy_for_unknown_key(str(error['loc'][-1]))}"
    if error["type"] == "missing":
        return f"{key_path} is missing. Add it."
    return f"{key_path} is {error['input']!r:.80}. {error['msg'].removeprefix('Value error, ')}."


def _remedy_for_unknown_key(key: str) -> str:
    """Name the section in which a key belongs, or else suggest a known key that resembles it."""
    models = StrictModel.__subclasses__()
    sections = [model.__name__.lower() for model in models if key in model.model_fields]
    if sections and sections[0] in _SECTIONS:
        return f"It belongs under {sections[0]}."
    known_keys = {name for model in models for name in model.model_fields}
    return did_you_mean(key, known_keys - {key}).lstrip() or "Remove it."


def edit_yaml(text: str, change: Callable[[Any], None]) -> str:
    """Edit a YAML document, and keep its comments, its quotes and the order of its keys.

    Parameters
    ----------
    text
        The document.
    change
        A function that takes the parsed content and changes it in place.

    Returns
    -------
    str
        The changed document.
    """
    yaml = YAML()
    yaml.width = 120
    yaml.preserve_quotes = True
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.representer.add_representer(type(None), _represent_null)

    content = yaml.load(text)
    change(content)
    output = io.StringIO()
    yaml.dump(content, output)
    return re.sub(r" +\n", "\n", output.getvalue())


def _represent_null(representer: Any, _: None) -> Any:
    """Write None as `null`, where ruamel.yaml would leave the value empty."""
    return representer.represent_scalar("tag:yaml.org,2002:null", "null")
