"""The translation of options into arguments of the API."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from typer import Context

import permeon

if TYPE_CHECKING:
    import pandas as pd

_Options = TypeVar("_Options", "permeon.Settings", "permeon.Clearance")


@contextmanager
def errors_name_options(*arguments: str) -> Iterator[None]:
    """Make an error about one of these arguments name its option: `--wall-mm is 0`, not `wall_mm is 0`."""
    try:
        yield
    except permeon.PermeonError as error:
        subject, _, rest = str(error).partition(" ")
        if subject in arguments:
            raise permeon.PermeonError(f"--{subject.replace('_', '-')} {rest}") from None
        raise


def given_options(context: Context) -> dict[str, Any]:
    """Return the values of the options that the user typed, without those that have their default."""
    sources = {name: context.get_parameter_source(name) for name in context.params}
    return {name: context.params[name] for name, source in sources.items() if source and source.name == "COMMANDLINE"}


def with_given_options(start: _Options, context: Context) -> _Options:
    """Change the fields of the settings or of the rules of clearance for which the user typed an option."""
    given = given_options(context)
    return replace(start, **{field.name: given[field.name] for field in fields(start) if field.name in given})


def parse_columns(pairs: list[str] | None) -> dict[str, str]:
    """Turn the options such as `--column Stof=chemical` into the role of each column."""
    columns: dict[str, str] = {}
    for pair in pairs or ():
        name, equals_sign, role = pair.rpartition("=")
        if not (name and equals_sign and role):
            raise permeon.PermeonError(f"--column {pair} is not NAME=ROLE. Write it like DIAM=outer_diameter_mm.")
        if columns.setdefault(name, role) != role:
            raise permeon.PermeonError(f"--column gives {name} two roles, {columns[name]} and {role}. Keep one.")
    return columns


def parse_keep(pairs: list[str] | None) -> dict[str, list[str]]:
    """Turn the options such as `--keep Type=N` into the values that each column may have."""
    keep: dict[str, list[str]] = {}
    for pair in pairs or ():
        name, equals_sign, value = pair.partition("=")
        if not (name and equals_sign):
            raise permeon.PermeonError(f"--keep {pair} is not NAME=VALUE. Write it like Matrix=Groundwater.")
        keep.setdefault(name, []).append(value)
    return keep


def parse_pipes(
    file: Path | None,
    material: list[str] | str | None,
    coefficient_set: str | None,
    *,
    length_m: float | None,
    inner_diameter_mm: float | None,
    wall_mm: float | None,
    water_use_m3_day: float | None,
    default_materials: tuple[str, ...] = ("PE40",),
) -> "Path | pd.DataFrame":
    """Return the file of `--pipes`, or else the standard pipe as the other options change it."""
    if file:
        sizes = (length_m, inner_diameter_mm, wall_mm, water_use_m3_day)
        if material or any(size is not None for size in sizes):
            raise permeon.PermeonError("Give --pipes, or the options for one pipe, not both.")
        return file
    with errors_name_options("length_m", "inner_diameter_mm", "wall_mm", "water_use_m3_day"):
        return permeon.standard_pipe(
            material or default_materials,
            length_m=length_m,
            inner_diameter_mm=inner_diameter_mm,
            wall_mm=wall_mm,
            water_use_m3_day=water_use_m3_day,
            coefficient_set=coefficient_set,
        )


def parse_uncertainty(
    asked: bool,
    method: str,
    *,
    draws: int | None,
    seed: int,
    percentiles: list[float] | None,
    vary: list[str] | None,
) -> "permeon.Uncertainty | None":
    """Return the options of the Monte Carlo run, if any. `--draws`, `--percentile` and `--vary` each ask for one."""
    from permeon.api.default_draws import default_draws

    if not (asked or vary or percentiles or draws is not None):
        return None
    ranges = dict(_parse_range(text) for text in vary or ())
    return permeon.Uncertainty(
        draws=default_draws(method) if draws is None else draws,
        seed=seed,
        percentiles=tuple(dict.fromkeys(percentiles or permeon.Uncertainty.percentiles)),
        ranges=ranges,
    )


def _parse_range(text: str) -> tuple[str, tuple[float, float]]:
    """Split `length_m=10:40` into the name and its two ends."""
    try:
        name, ends = text.split("=")
        low, high = ends.split(":")
        return name.replace("-", "_"), (float(low), float(high))
    except ValueError:
        raise permeon.PermeonError(
            f"--vary {text} is not NAME=LOW:HIGH. Write it like length_m=10:40, with decimal points."
        ) from None
