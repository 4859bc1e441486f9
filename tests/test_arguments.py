"""Arguments that plainly mean the right thing are converted, and any other gives a clear error."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path, PurePosixPath
from types import MappingProxyType

import numpy as np
import pandas as pd
import pydantic
import pytest

from permeon import PermeonError
from permeon.arguments import checked, fitted


def through_the_decorator(name, value, hint):
    def function(size):
        return size

    function.__annotations__ = {name: hint}
    return checked(function)(value)


both_ways = pytest.mark.parametrize("convert", [fitted, through_the_decorator])


@both_ways
@pytest.mark.parametrize(
    ("value", "hint", "expected"),
    [
        (10.0, int, 10),
        (np.int64(3), int, 3),
        (True, int, 1),
        (2**63, int, 2**63),
        (3, float, 3.0),
        (np.float32(0.5), float | None, 0.5),
        (Fraction(1, 4), float, 0.25),
        (np.inf, float, np.inf),
        (np.True_, bool, True),
        (0, bool, False),
        (None, bool, False),
        (None, int | None, None),
        ("1", Path | str | int | None, "1"),
        (np.float64(1), Path | str | int | None, 1),
        ("caf\udce9.csv", Path | str, "caf\udce9.csv"),
        (PurePosixPath("a.csv"), Path | str, Path("a.csv")),
        ("benzene", Sequence[str] | str, "benzene"),
        (pd.Series(["a", "b"]), Sequence[str] | str, ["a", "b"]),
        (np.array(["a"]), Sequence[str], ["a"]),
        ({"a"}, Sequence[str], ["a"]),
        ({"a": 1}.keys(), Sequence[str], ["a"]),
        (range(2), tuple[float, ...], (0.0, 1.0)),
        (MappingProxyType({"a": [1, 2]}), Mapping[str, tuple[float, float]], {"a": (1.0, 2.0)}),
        (print, Callable[[str], None] | None, print),
    ],
)
def test_a_value_that_means_the_right_thing_is_converted(convert, value, hint, expected):
    found = convert("size", value, hint)
    assert found == expected and type(found) is type(expected)


@both_ways
def test_tables_are_passed_as_they_are(convert):
    table = pd.DataFrame({"a": [1]})
    hint = pd.DataFrame | Path | str | Sequence[pd.DataFrame | Path | str]
    assert convert("size", table, hint) is table
    first, second = convert("size", (item for item in (table, "a.csv")), hint)
    assert first is table and second == "a.csv"


@both_ways
@pytest.mark.parametrize(
    ("value", "hint", "message"),
    [
        ("10", int, "size is '10'. Give a whole number."),
        (2.5, int | None, "size is 2.5. Give a whole number or None."),
        (float("nan"), int, "size is nan. Give a whole number."),
        ("1.5", float, "size is '1.5'. Give a number."),
        (Decimal(1), float, "size is a Decimal. Give a number."),
        ("no", bool, "size is 'no'. Give True or False."),
        (b"a", Path | str, "size is a bytes. Give a path or a text."),
        ("ab", Sequence[str], "size is 'ab'. Give a list in which each is a text."),
        (pd.DataFrame({"a": [1]}), Sequence[str], "size is a DataFrame. Give a list in which each is a text."),
        ([1, 2, 3], tuple[float, float], "size is a list. Give a list in which each is a number."),
        ({"a": 1}, Mapping[str, str], "size is a dict. Give a dict in which each value is a text."),
    ],
)
def test_any_other_value_is_refused_in_plain_words(convert, value, hint, message):
    with pytest.raises(PermeonError) as caught:
        convert("size", value, hint)
    assert str(caught.value) == message


def test_only_the_arguments_are_checked():
    @checked
    def parse(text: str, *, times: int = 1) -> int:
        return pydantic.TypeAdapter(int).validate_python(text) * times

    assert parse("4") == 4 and parse(text="4", times=2.0) == 8
    with pytest.raises(pydantic.ValidationError):
        parse("four")
    with pytest.raises(TypeError, match="missing a required argument"):
        parse()
