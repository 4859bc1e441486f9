"""The columns of a table of raw readings. It has a row for each reading, and so several rows for each run."""

from dataclasses import replace

from permeon.calibration.sources.lab_table import DOI, LAB, MAX_ROWS
from permeon.tables.columns import Column, Table

# The columns that hold what the lab has read.
WATER = "water_mg_l"
PERMEATED = "permeated_ug_cm2"
IN_POLYMER = ("polymer_mg_l", "polymer_mg_kg")
READ_QUANTITIES = (WATER, *IN_POLYMER, PERMEATED)
_NEGATIVE_READING_HINT = "Write a reading that lies under the blank as a non-detect, such as <0.05."


def _reading(name: str, meaning: str, unit: str, *aliases: str) -> Column:
    """Describe a column of readings, which may hold non-detects."""
    return Column(name, meaning, unit=unit, aliases=aliases, low=0, censored=True, hint=_NEGATIVE_READING_HINT)


def _required_per_run(column: Column) -> Column:
    """Make a column required, while allowing empty cells, because one cell may serve a whole run."""
    return replace(column, required=True, sparse=True)


CURVES = Table(
    "curves",
    (
        _required_per_run(
            Column("run", "name of the run; an empty cell continues the run above", "text", aliases=("meting",))
        ),
        _required_per_run(LAB["study"]),
        _required_per_run(LAB["chemical"]),
        # Unlike in a lab table, the header `polymer` stands for a concentration or an amount here.
        _required_per_run(replace(LAB["material"], aliases=("materiaal",))),
        _required_per_run(LAB["experiment"]),
        _required_per_run(LAB["temperature_c"]),
        _required_per_run(
            Column(
                "thickness_mm",
                "of the sheet, of the pipe's wall, or of one film",
                unit="mm",
                aliases=("dikte",),
                low=0.001,
                high=50,
            )
        ),
        _required_per_run(Column("time_h", "since the run began", unit="h", aliases=("tijd", "t"), low=0, high=1e6)),
        _reading(WATER, "in the water: kept constant, in a closed vial, or on the donor side", "mg/l"),
        _reading("polymer_mg_l", "in the polymer, per volume", "mg/l", "polymeer"),
        _reading("polymer_mg_kg", "in the polymer, per mass", "mg/kg", "polymeer"),
        _reading(PERMEATED, "all that has come through, per area of the sheet or the bore", "ug/cm2", "gepermeëerd"),
        Column("water_ml", "water in the vial; giving it makes the run a closed vial", unit="ml", positive=True),
        Column("polymer_ml", "polymer in the vial", unit="ml", aliases=("polymeer",), positive=True),
        Column("polymer_g", "the same as a mass", unit="g", aliases=("polymeer",), positive=True),
        replace(LAB["density_kg_l"], meaning="of the polymer; default 0.92 for LDPE and 0.95 for HDPE"),
        Column(
            "inner_diameter_mm",
            "giving it makes a permeation run one through a pipe",
            unit="mm",
            aliases=("binnendiameter",),
            low=0.1,
            high=3000,
        ),
        Column("film", "its place in a stack, from 1", aliases=("folie",), low=1, high=100),
        Column("loaded", "whether that film was loaded at the start", "flag", aliases=("beladen",)),
        replace(LAB["saturation"], meaning="concentration over solubility, for a run without water_mg_l"),
        LAB["series"],
        LAB["aged"],
        DOI,
    ),
    one_of=(READ_QUANTITIES,),
    max_rows=MAX_ROWS,
)
