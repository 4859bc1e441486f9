"""Checks of the arguments of public functions against their annotations, so that a mistake gives a clear error.

Pydantic does the checking, in its strict mode: the text "10" is no number. A value that plainly means the right
thing is converted first: 10.0 to 10, a NumPy number to a Python number, a Series or a set to a list.
"""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from numbers import Real
from pathlib import Path
from types import GenericAlias, NoneType, UnionType
from typing import Annotated, Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

from pydantic import BeforeValidator, ConfigDict, InstanceOf, TypeAdapter, ValidationError, validate_call

from permeon.errors import PermeonError

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")
_STRICT = ConfigDict(strict=True, arbitrary_types_allowed=True)
_TYPES_IN_WORDS: dict[Any, str] = {
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    str: "a text",
    Path: "a path",
    NoneType: "None",
    Callable: "a function",
}


def checked(function: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
    """Make a public function check and convert its arguments before it runs.

    Parameters
    ----------
    function
        A function or a method whose parameters all have an annotation, and can all be given by name.

    Returns
    -------
    Callable
        The same function, which raises a `PermeonError` that names the first argument of a wrong type.
    """
    signature = inspect.signature(function)
    hints = get_type_hints(function)
    parameters = {name: parameter for name, parameter in signature.parameters.items() if name != "self"}

    # Pydantic validates a stand-in, so that a ValidationError from within the function is not blamed on an argument.
    @functools.wraps(function)
    def return_arguments(**arguments: Any) -> dict[str, Any]:
        return arguments

    return_arguments.__annotations__ = {name: _with_conversions(hints[name]) for name in parameters}
    return_arguments.__signature__ = signature.replace(parameters=list(parameters.values()))  # type: ignore[attr-defined]
    validate = validate_call(config=_STRICT)(return_arguments)

    @functools.wraps(function)
    def call(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> _Result:
        given = signature.bind(*args, **kwargs)
        try:
            given.arguments |= validate(
                **{name: value for name, value in given.arguments.items() if name in parameters}
            )
        except ValidationError as error:
            name = str(error.errors()[0]["loc"][0])
            raise _wrong_type(name, given.arguments[name], hints[name]) from None
        return function(*given.args, **given.kwargs)

    return call


def fitted(name: str, value: Any, hint: Any) -> Any:
    """Check and convert a single argument, where `checked` cannot be used.

    Parameters
    ----------
    name
        The name of the argument, for the error.
    value
        What the caller gave.
    hint
        The type that it should have.

    Returns
    -------
    Any
        The value in that type.
    """
    try:
        return _adapter(hint).validate_python(value)
    except ValidationError:
        raise _wrong_type(name, value, hint) from None


def check_fields(instance: Any) -> None:
    """Check and convert the fields of a frozen dataclass. Call it from `__post_init__`."""
    for field in fields(instance):
        value = fitted(field.name, getattr(instance, field.name), field.type)
        object.__setattr__(instance, field.name, value)


@functools.cache
def _adapter(hint: Any) -> TypeAdapter[Any]:
    return TypeAdapter(_with_conversions(hint), config=_STRICT)


def _to_bool(value: Any) -> Any:
    # NumPy's bool is known by its name, because commands that only run DVC start without NumPy.
    if value is None or isinstance(value, Real) or type(value).__name__ == "bool":
        return bool(value)
    return value


def _to_int(value: Any) -> Any:
    is_whole = isinstance(value, Real) and float(value).is_integer()
    return int(value) if is_whole else value


def _to_float(value: Any) -> float:
    if not isinstance(value, Real):  # even in strict mode, Pydantic takes anything that has `__float__`
        raise ValueError("not a real number")
    return float(value)


def _to_path(value: Any) -> Any:
    return Path(value) if isinstance(value, os.PathLike) else value


def _is_one_dimensional(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) == 1


def _to_list(value: Any) -> Any:
    return list(value) if _is_one_dimensional(value) else value


def _to_tuple(value: Any) -> Any:
    return tuple(value) if _is_one_dimensional(value) else value


def _to_dict(value: Any) -> Any:
    return dict(value) if isinstance(value, Mapping) else value


_SCALAR_CONVERSIONS = {bool: _to_bool, int: _to_int, float: _to_float, Path: _to_path}


def _with_conversions(hint: Any) -> Any:
    """Rewrite an annotation so that Pydantic makes our conversions, also within unions and containers."""
    kind = get_origin(hint) or hint
    if kind in (Any, NoneType, Ellipsis, Callable, Literal):
        return hint
    if kind in _SCALAR_CONVERSIONS:
        return Annotated[kind, BeforeValidator(_SCALAR_CONVERSIONS[kind])]

    parts = tuple(_with_conversions(part) for part in get_args(hint))
    if kind in (Union, UnionType):
        return Union[parts]  # noqa: UP007
    if kind is Sequence:
        return Annotated[GenericAlias(list, parts), BeforeValidator(_to_list)]
    if kind is tuple:
        return Annotated[GenericAlias(tuple, parts), BeforeValidator(_to_tuple)]
    if kind is Mapping:
        return Annotated[GenericAlias(dict, (Any, parts[1])), BeforeValidator(_to_dict)]
    return InstanceOf[kind]  # type: ignore[valid-type,misc]


def _wrong_type(name: str, value: Any, hint: Any) -> PermeonError:
    """Make the error that says what an argument is, and what it should be."""
    shown = repr(value) if isinstance(value, str | Real | NoneType) else f"a {type(value).__name__}"
    return PermeonError(f"{name} is {shown[:60]}. Give {_in_words(hint)}.")


def _in_words(hint: Any) -> str:
    """Describe a type to someone who does not read annotations."""
    kind = get_origin(hint) or hint
    parts = get_args(hint)
    if kind in (Union, UnionType):
        return " or ".join(dict.fromkeys(_in_words(part) for part in parts))
    if kind is Literal:
        return " or ".join(repr(part) for part in parts)
    if kind in (Sequence, tuple):
        return f"a list in which each is {_in_words(parts[0])}"
    if kind is Mapping:
        return f"a dict in which each value is {_in_words(parts[1])}"
    return _TYPES_IN_WORDS.get(kind) or f"a {kind.__name__}".replace("HasRoot", "Project")
