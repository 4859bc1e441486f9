"""Columns that several result tables have."""

from permeon.schemas.schema import ResultColumn as Column

SITE = Column("site", "text", "Name of the place or sample.")
PIPE = Column("pipe", "text", "Name of the pipe.", dutch="leiding")
CHEMICAL = Column("chemical", "text", "Name of the chemical.", dutch="stof")
MATERIAL = Column("material", "text", "Material of the pipe.")
DATE = Column("date", "text", "Date of sampling.", dutch="datum")
TEMPERATURE = Column("temperature_c", "number", "Temperature of the polymer.", "°C")
SATURATION = Column("saturation", "number", "Concentration divided by the solubility; 0 is dilute.")

VERDICT = Column("verdict", "text", "How the concentration at the tap compares with the norm.", dutch="oordeel")
ACTION = Column("action", "text", "What to do about the pipe.", dutch="actie")
MEAN = Column(
    "mean_ug_l",
    "number",
    "Daily mean at the tap: the day's mass over the day's water.",
    "µg/L",
    dutch="daggemiddelde (µg/l)",
)
PEAK = Column("peak_ug_l", "number", "Concentration in the pipe after the stagnation.", "µg/L", dutch="piek (µg/l)")
PEAK_LITRE = Column(
    "peak_litre_ug_l", "number", "Peak in the worst litre of the pipe.", "µg/L", dutch="piek in één liter (µg/l)"
)
NORM = Column("norm_ug_l", "number", "Drinking-water norm.", "µg/L", dutch="norm (µg/l)")
NORM_RATIO = Column("norm_ratio", "number", "The governing concentration divided by the norm.", dutch="keer de norm")
SUM_NAME = Column("sum_name", "text", "The worst legal sum that the chemical counts in.", dutch="somparameter")
SUM_RATIO = Column("sum_ratio", "number", "That sum at the tap, divided by its norm.", dutch="som, keer de norm")
AS_OF = Column("as_of", "text", "The day for which the evidence was judged.", hidden=True, dutch="peildatum")
CHANCE_AT_TAP = Column(
    "chance_at_tap",
    "number",
    "The chance that a sample after stagnation exceeds the norm, from the field data. It orders the work, and changes "
    "no verdict. It is empty with a set or a method that has none.",
    hidden=True,
    shown_if=lambda result: bool(result["chance_at_tap"].notna().any()),
    dutch="kans aan de kraan",
)
INTERVENTION_VALUE = Column("intervention_value_ug_l", "number", "Intervention value for groundwater.", "µg/L")

LOG_KPW = Column("log_kpw", "number", "log10 of the polymer-water partition coefficient.")
LOG_DP = Column("log_dp_m2_s", "number", "log10 of the diffusion coefficient in the polymer.", "log m²/s")
LOG_KD = Column("log_kd", "number", "log10 of the soil-water partition coefficient.", "log L/kg")

FLAGS = Column("flags", "text", "Remarks on the result, separated by semicolons.", dutch="opmerkingen")
DEFAULTS = Column("defaults", "text", "The defaults that stood in for missing input.", dutch="standaardwaarden")
SET = Column("set", "text", "The coefficient set, with its id.", dutch="coëfficiëntenset")
METHOD = Column("method", "text", "The transport method.", dutch="methode")
LAW = Column("law", "text", "The version of the legal values.", dutch="regelgeving")


def interval_of(column: Column) -> tuple[Column, Column]:
    """Describe the two columns that hold the 90% interval of another."""
    return (
        column.with_changes(name=f"{column.name}_low", meaning=f"Lower end of the 90% interval of `{column.name}`."),
        column.with_changes(name=f"{column.name}_high", meaning=f"Upper end of the 90% interval of `{column.name}`."),
    )


def hidden(*columns: Column) -> tuple[Column, ...]:
    """Mark columns as left out of a table for reading."""
    return tuple(column.with_changes(hidden=True) for column in columns)


def optional(*columns: Column) -> tuple[Column, ...]:
    """Mark columns as present only in some results."""
    return tuple(column.with_changes(optional=True) for column in columns)
