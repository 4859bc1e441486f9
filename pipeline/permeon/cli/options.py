"""Options that several commands share, and the objects that they stand for."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from permeon.errors import PermeonError
from permeon.paths import project_from
from permeon.transport import LIMIT_METHODS, METHODS, method_named

if TYPE_CHECKING:
    import pandas as pd

    from permeon.calculation.settings import Settings, Uncertainty


def _number(meaning: str) -> Any:
    return Option(help=meaning, metavar="NUMBER")


SET_NAMES = "A release number, candidate, kwr2016, pipepermcalc-0.9 or a path."
Format = Annotated[Literal["table", "csv", "json"], Option("--format", help="csv and json print only the data.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write a .csv, .xlsx or .parquet file.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Where to save the plot: .png, .svg or .pdf.")]
Set = Annotated[str | None, Option("--set", metavar="SET", help=f"{SET_NAMES} Default: the newest release.")]
Chemicals = Annotated[Path | None, Option(metavar="FILE", help="Your own chemicals, or changes to ours.")]
LAB_REPORTS = "Lab reports: CSV, xlsx or XML, in any of the layouts of the manual."
Sheet = Annotated[str | None, Option(metavar="NAME", help="Read this sheet alone. Default: every visible one.")]
if TYPE_CHECKING:
    Method = str
    LimitMethod = str
else:  # the choices are those of the registry
    Method = Annotated[Literal[METHODS], Option(help="How to compute.")]
    LimitMethod = Annotated[Literal[LIMIT_METHODS], Option(help="How to compute; report is as printed in 2016.")]

Temperature = Annotated[float, _number("Temperature of the ground, where a sample gives none.")]
OrganicMatter = Annotated[float | None, _number("Organic matter of the soil in %, where a sample gives none.")]
Basis = Annotated[Literal["both", "mean", "peak"], Option(help="What must stay within the norm.")]
Law = Annotated[Path | None, Option(metavar="FILE", help="Your own legal values and sums. See `permeon template law`.")]
Stagnation = Annotated[float, _number("Hours that the water stands still.")]
Factor = Annotated[float | None, _number("Results are divided by it, so higher is laxer. Default: the set's.")]
Source = Annotated[Literal["regression", "measured", "van-den-berg", "piringer"], Option(help="Source of K and D.")]
LogK = Annotated[float | None, _number("Your own log Kpw.")]
LogD = Annotated[float | None, _number("Your own log Dp, in m2/s.")]
LogKd = Annotated[float | None, _number("Your own log Kd of the soil, in L/kg.")]
Norm = Annotated[float | None, _number("Your own drinking-water norm.")]

Pipes = Annotated[Path | None, Option(metavar="FILE", help="Pipes, a row per segment. Default: the standard pipe.")]
Material = Annotated[str | None, Option(metavar="NAME", help="PE40 (default), PE80, PE100, PEX, your own, and so on.")]
Materials = Annotated[list[str] | None, Option(metavar="NAME", help="Repeat it. Default: PE40 and PE80.")]
Length = Annotated[float | None, _number("Length in the contamination. Default: 25.")]
Diameter = Annotated[float | None, _number("Default: the material's; 19.6 for PE40, 21 for PE80.")]
Wall = Annotated[float | None, _number("Default: the material's; 2.7 for PE40, 2 for PE80.")]
WaterUse = Annotated[float | None, _number("Default: 0.5.")]

Uncertain = Annotated[bool, Option("--uncertainty", help="Add percentiles and a probability, by Monte Carlo.")]
Draws = Annotated[int | None, _number("Draws per row. Default: 10000, or 1000 for the transient method.")]
Seed = Annotated[int, _number("Seed of the draws.")]
Percentiles = Annotated[
    list[float] | None, Option("--percentile", metavar="NUMBER", help="Repeat it. Default: 10, 50, 90.")
]
Vary = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=LOW:HIGH",
        help="Also draw concentration_factor, groundwater_ug_l, length_m, water_use_m3_day or temperature_c.",
    ),
]


def settings_from(arguments: dict[str, Any]) -> "Settings":
    """From a command's arguments, which carry the names of the settings."""
    from dataclasses import fields

    from permeon.calculation.settings import Settings

    arguments = arguments | {"log_d_m2_s": arguments.get("log_d")}
    return Settings(**{field.name: arguments[field.name] for field in fields(Settings) if field.name in arguments})


def uncertainty_from(arguments: dict[str, Any]) -> "Uncertainty | None":
    from permeon.calculation.settings import Uncertainty

    if not any(arguments[name] for name in ("uncertainty", "vary", "percentiles")) and arguments["draws"] is None:
        return None
    ranges = {}
    for text in arguments["vary"] or ():
        try:
            name, span = text.split("=")
            low, high = map(float, span.split(":"))
        except ValueError:
            raise PermeonError(
                f"--vary {text} is not NAME=LOW:HIGH. Write it like length_m=10:40, with decimal points."
            ) from None
        ranges[name.replace("-", "_")] = (low, high)
    if (draws := arguments["draws"]) is None:
        draws = 1000 if method_named(arguments["method"]).slow else Uncertainty.draws
    percentiles = tuple(dict.fromkeys(arguments["percentiles"] or Uncertainty.percentiles))
    return Uncertainty(draws=draws, seed=arguments["seed"], percentiles=percentiles, ranges=ranges)


def pipes_from(arguments: dict[str, Any], materials: list[str]) -> "Path | pd.DataFrame":
    """The pipes file, or the standard pipes as the options change them."""
    from permeon.calculation.inputs import materials_for
    from permeon.calculation.settings import check_range
    from permeon.coefficients.registry import find_set
    from permeon.pipes.network import STANDARD, standard_pipes

    names = ("length_m", "inner_diameter_mm", "wall_mm", "water_use_m3_day")
    sizes = {name: arguments[name] for name in names if arguments[name] is not None}
    if arguments.get("pipes"):
        if sizes or arguments["material"]:
            raise PermeonError("Give --pipes, or the options for one pipe, not both.")
        return arguments["pipes"]
    for name, value in sizes.items():
        check_range(f"--{name.replace('_', '-')}", value, 1e-9, 1e6)
    project = project_from(None)
    known = materials_for(find_set(arguments["coefficient_set"], project), project)
    pipes = standard_pipes(known, *materials).assign(**sizes)
    pipes.attrs[STANDARD] = not sizes.keys() >= set(names[:3])
    return pipes.assign(pipe=pipes["material"]) if sizes else pipes
