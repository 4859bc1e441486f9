"""Holds the arguments of public functions against their annotations, so that a slip gives a clear error.

A value that plainly means the right thing is converted: 10.0 to 10, a NumPy number to Python's, a Series to a list.
"""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from numbers import Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

from permeon.errors import PermeonError

_P = ParamSpec("_P")
_R = TypeVar("_R")
_UNFIT = object()
_IN_WORDS: dict[Any, str] = {
    int: "a whole number",
    float: "a number",
    bool: "True or False",
    str: "a text",
    Path: "a path",
    NoneType: "None",
    Mapping: "a dict",
    Callable: "a function",
}


def _converted(value: Any, hint: Any) -> Any:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return next((found for part in parts if (found := _converted(value, part)) is not _UNFIT), _UNFIT)
    if kind is bool:
        return bool(value) if value is None or isinstance(value, Real) or type(value).__name__ == "bool" else _UNFIT
    if kind in (int, float):
        if not isinstance(value, Real) or (kind is int and not float(value).is_integer()):
            return _UNFIT
        return kind(value)
    if kind is Path:
        return Path(value) if isinstance(value, os.PathLike) else _UNFIT
    if kind is Mapping and isinstance(value, Mapping):
        items = {key: _converted(item, parts[1]) for key, item in value.items()}
        return _UNFIT if any(item is _UNFIT for item in items.values()) else items
    if kind in (Sequence, tuple):
        if isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) != 1:
            return _UNFIT
        each = [_converted(item, parts[0]) for item in value]
        is_pair = kind is tuple and Ellipsis not in parts
        if any(item is _UNFIT for item in each) or (is_pair and len(each) != len(parts)):
            return _UNFIT
        return tuple(each) if kind is tuple else each
    return value if kind is Any or isinstance(value, kind) else _UNFIT


def _described(hint: Any) -> str:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType):
        return " or ".join(dict.fromkeys(map(_described, parts)))
    if kind in (Sequence, tuple):
        return f"a list in which each is {_described(parts[0])}"
    if kind is Mapping:
        return f"a dict in which each value is {_described(parts[1])}"
    return _IN_WORDS.get(kind) or f"a {kind.__name__}".replace("HasRoot", "Project")


def fitted(name: str, value: Any, hint: Any) -> Any:
    """`value` as the type `hint` has it, or an error that says what the argument `name` takes."""
    if (found := _converted(value, hint)) is _UNFIT:
        shown = repr(value) if isinstance(value, str | Real | NoneType) else f"a {type(value).__name__}"
        raise PermeonError(f"{name} is {shown[:60]}. Give {_described(hint)}.")
    return found


def checked(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """For a public function."""
    signature, hints = inspect.signature(function), get_type_hints(function)

    @functools.wraps(function)
    def call(*positional: _P.args, **named: _P.kwargs) -> _R:
        given = signature.bind(*positional, **named)
        given.arguments.update({name: fitted(name, value, hints[name]) for name, value in given.arguments.items()})
        return function(*given.args, **given.kwargs)

    return call


def check_fields(instance: Any) -> None:
    """The same for a frozen dataclass, from its `__post_init__`."""
    for field in fields(instance):
        object.__setattr__(instance, field.name, fitted(field.name, getattr(instance, field.name), field.type))
