"""The options that several commands share, as annotations for Typer."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from permeon.api import front_end

DEFAULT_METHOD = front_end.DEFAULT_METHOD
# These are the defaults of `permeon.Settings`, which `--help` cannot import without NumPy.
DEFAULT_TEMPERATURE_C = 12.0
DEFAULT_STAGNATION_H = 8.0
SET_NAMES = "A release number, candidate, kwr2016, pipepermcalc-0.9 or a path."
LAB_REPORTS = "Lab reports: CSV, xlsx or XML, in any of the layouts of the manual."


def _number(meaning: str) -> Any:
    return Option(help=meaning, metavar="NUMBER")


# Output
Format = Annotated[Literal["table", "csv", "json"], Option("--format", help="csv and json print only the data.")]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write a .csv, .xlsx or .parquet file.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Where to save the plot: .png, .svg or .pdf.")]

# Input
CoefficientSet = Annotated[str | None, Option("--set", metavar="SET", help=f"{SET_NAMES} Default: the newest release.")]
Chemicals = Annotated[Path | None, Option(metavar="FILE", help="Your own chemicals, or changes to ours.")]
Law = Annotated[Path | None, Option(metavar="FILE", help="Your own legal values and sums. See `permeon template law`.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="Read this sheet alone. Default: every visible one.")]
Columns = Annotated[
    list[str] | None,
    Option(
        "--column", metavar="NAME=ROLE", help="Say what a column is, as in Stof=chemical or Notes=ignore. Repeat it."
    ),
]
Keep = Annotated[
    list[str] | None, Option(metavar="NAME=VALUE", help="Keep only the rows with this value in that column. Repeat it.")
]
Profile = Annotated[Path | None, Option(metavar="FILE", help="A YAML file with a laboratory's columns and keep.")]

# Releases
By = Annotated[str, Option(metavar="NAME", help="Who does this. It is recorded with the date.")]

# The transport method. A type checker cannot follow choices that are looked up when the program runs.
if TYPE_CHECKING:
    Method = str
    LimitMethod = str
else:
    Method = Annotated[Literal[front_end.METHODS], Option(help="How to compute.")]
    LimitMethod = Annotated[
        Literal[front_end.LIMIT_METHODS], Option(help="How to compute; report is as printed in 2016.")
    ]

# Settings
Temperature = Annotated[float, _number("Temperature of the ground, where a sample gives none.")]
OrganicMatter = Annotated[float | None, _number("Organic matter of the soil in %, where a sample gives none.")]
Basis = Annotated[Literal["both", "mean", "peak"], Option(help="What must stay within the norm.")]
Stagnation = Annotated[float, _number("Hours that the water stands still.")]
AssessmentFactor = Annotated[
    float | None, _number("Results are divided by it, so higher is laxer. Default: the set's.")
]
Source = Annotated[Literal["regression", "measured", "van-den-berg", "piringer"], Option(help="Source of K and D.")]
LogK = Annotated[float | None, _number("Your own log Kpw.")]
LogD = Annotated[float | None, _number("Your own log Dp, in m2/s.")]
LogKd = Annotated[float | None, _number("Your own log Kd of the soil, in L/kg.")]
Norm = Annotated[float | None, _number("Your own drinking-water norm.")]

# Pipes
Pipes = Annotated[Path | None, Option(metavar="FILE", help="Pipes, a row per segment. Default: the standard pipe.")]
Material = Annotated[str | None, Option(metavar="NAME", help="PE40 (default), PE80, PE100, PEX, your own, and so on.")]
Materials = Annotated[list[str] | None, Option(metavar="NAME", help="Repeat it. Default: PE40 and PE80.")]
Length = Annotated[float | None, _number("Length in the contamination. Default: 25.")]
InnerDiameter = Annotated[float | None, _number("Default: the material's; 19.6 for PE40, 21 for PE80.")]
Wall = Annotated[float | None, _number("Default: the material's; 2.7 for PE40, 2 for PE80.")]
WaterUse = Annotated[float | None, _number("Default: 0.5.")]

# Uncertainty
WithUncertainty = Annotated[bool, Option("--uncertainty", help="Add percentiles and a probability, by Monte Carlo.")]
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

# A screening, and the rules of clearance
AsOf = Annotated[str | None, Option(metavar="DATE", help="The day of the decision, as 2026-12-25; default: today.")]
MaxAge = Annotated[float, _number("An older result clears nothing.")]
MaxDepth = Annotated[float, _number("A result with a deeper top clears nothing.")]
PvcSoftening = Annotated[float, _number("Of its softening point, from which PVC is in doubt.")]
PvcOtherSolvents = Annotated[float, _number("From which any other solvent puts PVC in doubt.")]
RingSwelling = Annotated[float, _number("Of the solubility, from which rings may swell.")]
Radius = Annotated[float, _number("How far a well reaches.")]
Rounds = Annotated[Literal["newest", "highest"], Option(help="Which result of a filter counts.")]
RowsBy = Annotated[Literal["pipe", "chemical"], Option(help="chemical gives a row for each at each pipe.")]
Language = Annotated[Literal["en", "nl"], Option(help="Of the reports.")]
ContaminatedSince = Annotated[
    str | None, Option(metavar="DATE", help="When it arrived; default: its first detection in reach.")
]
MinCoverage = Annotated[float, _number("Of a pipe that must be in reach.")]
SourceRadiusFactor = Annotated[float, _number("How much further a source counts.")]
MaxLead = Annotated[float, _number("Of a clean result on a source.")]
Trace = Annotated[float, _number("Below this share, a result is a trace.")]
TapTimeLags = Annotated[float, _number("Before a clean tap sample counts.")]
MaxTapLead = Annotated[float, _number("Of a tap sample on the ground's.")]
RepeatTap = Annotated[float, _number("Between two clean tap samples.")]
MainDiameter = Annotated[float, _number("Above this, a pipe is a main.")]
JointSpacing = Annotated[float, _number("Where the register gives none.")]
Crs = Annotated[
    str | None, Option(metavar="CODE", help="Of x and y (default EPSG:28992), and of a layer that names none.")
]
Layers = Annotated[list[str] | None, Option(metavar="NAME", help="Of the pipes; default: all lines. Repeat it.")]
ScreeningFiles = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="Write .html, .xlsx, .gpkg, .geojson, .csv or .parquet. Repeat it."),
]
SiteFolder = Annotated[Path, Argument(metavar="DIR", help="The folder of the site.")]
