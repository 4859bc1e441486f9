"""The table of finished lab results that a user can add: its columns and its reader."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.columns import EXPERIMENTS
from permeon.chemicals.catalogue import Catalogue
from permeon.errors import warn
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.materials import ADD_MATERIAL_ADVICE, Materials, shipped_materials
from permeon.tables.columns import CHEMICAL, TEMPERATURE, Column, Table
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import read_table

MAX_ROWS = 200_000
DOI = Column("doi", "of the paper or report; it goes into the set", "text")
_DENSITY = "density_kg_l"
_RESULT_COLUMNS = ("log_kpw", "log_dp_m2_s", "kpw", "dp_m2_s")
_MAX_DISAGREEMENT_LOG = 0.06  # A logarithm that is rounded to one decimal still agrees with its value.

LAB = Table(
    "lab",
    (
        Column(
            "study",
            "the study or lab; validation leaves out one at a time",
            "text",
            aliases=("studie", "onderzoek", "referentie", "reference"),
            required=True,
        ),
        CHEMICAL,
        Column(
            "material",
            "the polymer; one that you added, or",
            "text",
            aliases=("materiaal", "polymer"),
            required=True,
            choices=shipped_materials().spellings(without="barrier"),
            unlisted=ADD_MATERIAL_ADVICE,
        ),
        Column(
            "experiment",
            "the type of experiment",
            "text",
            aliases=("proef", "type proef", "proeftype", "experiment type", "type experiment"),
            required=True,
            choices=EXPERIMENTS,
        ),
        replace(TEMPERATURE, meaning="temperature of the run", required=True, high=120),
        Column(
            "log_kpw",
            "log10 of the polymer-water partition coefficient",
            aliases=("log k",),
            low=-7,
            high=12,
            hint="If this is Kpw itself and not its log10, name the column kpw.",
        ),
        Column(
            "log_dp_m2_s",
            "log10 of the diffusion coefficient",
            unit="log m2/s",
            aliases=("log d",),
            low=-20,
            high=-8,
            hint="If it is in cm²/s, name the column log_dp_cm2_s; if it is not a log10, dp_m2_s.",
        ),
        Column(
            "kpw",
            "instead of log_kpw; with `(L/kg)` in the header of either, give the density",
            low=1e-7,
            high=1e12,
            loose=("K", "Kp", "partition coefficient", "verdelingscoëfficiënt"),
            yields_to=("log_kpw",),
        ),
        Column(
            "dp_m2_s",
            "instead of log_dp_m2_s",
            unit="m2/s",
            low=1e-20,
            high=1e-8,
            hint="Is it in cm²/s, or a log10?",
            loose=("D", "diffusion coefficient", "diffusiecoëfficiënt"),
            yields_to=("log_dp_m2_s",),
        ),
        Column(
            _DENSITY,
            "density of the polymer, for a K in L/kg",
            unit="kg/l",
            low=0.8,
            high=1.5,
            loose=("dichtheid", "rho", "polymer density"),
        ),
        Column(
            "saturation",
            "concentration over solubility",
            unit="fraction",
            aliases=("verzadiging", "verzadigingsgraad"),
            low=0,
            high=1,
        ),
        Column("series", "label shared by runs that differ in one condition", "text", aliases=("reeks", "serie")),
        Column("aged", "whether the polymer was aged", "flag", aliases=("verouderd",)),
        DOI,
    ),
    one_of=(_RESULT_COLUMNS,),
    max_rows=MAX_ROWS,
)

# A release of format 1 must be read as it was made: without the density, the DOI and the loosely matched headers.
_LAB_OF_FORMAT_1 = replace(
    LAB, columns=tuple(replace(column, loose=()) for column in LAB.columns if column.name not in (_DENSITY, DOI.name))
)


def read_lab(
    path: Path, catalogue: Catalogue, materials: Materials, *, is_new: bool = False, format_1: bool = False
) -> pd.DataFrame:
    """Read a table of lab results, with a row for each run.

    Parameters
    ----------
    path
        The file.
    catalogue, materials
        The chemicals and materials that the table may name.
    is_new
        Whether the table is about to be added. A K in L/kg without a density is then refused. In a table that the
        project already has, it only gives a warning.
    format_1
        Whether to read the table by the rules of format 1.

    Returns
    -------
    DataFrame
        The columns of `LAB`, with `material` renamed to `polymer`, and `row` and `temperature_k`. The logarithms are
        filled in wherever Kpw or Dp itself is given.
    """

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        has_no_result = frame[list(_RESULT_COLUMNS)].isna().all(axis="columns") & problems.clean(frame["row"])
        problems.add(frame["row"][has_no_result], "", "has no result. Fill in log_kpw or log_dp_m2_s.")
        if not format_1:
            _convert_kpw_to_volume_basis(frame, problems, is_new)
        _fill_logarithms(frame, problems)
        catalogue.check_names(frame, problems)

    table = _LAB_OF_FORMAT_1 if format_1 else LAB
    table = table.with_choices("material", materials.spellings(without="barrier"))
    frame = read_table(path, table, check, as_shown=not format_1)
    return frame.rename(columns={"material": "polymer"}).assign(temperature_k=frame["temperature_c"] + ZERO_C_K)


def _convert_kpw_to_volume_basis(frame: pd.DataFrame, problems: Problems, is_new: bool) -> None:
    """Multiply a K in L/kg by the density, in place, because Kpw compares a litre of polymer with a litre of water."""
    message = f"is in L/kg, and needs the density of the polymer. Give it in a column {_DENSITY}."
    for name in ("kpw", "log_kpw"):
        if frame.attrs["units"].get(name) != "lkg":
            continue
        header = frame.attrs["labels"][name]
        without_density = frame["row"][frame[name].notna() & frame[_DENSITY].isna()]
        if is_new:
            problems.add(without_density, header, message)
        elif len(without_density):
            warn(f"{problems.source}, {row_ranges(without_density)}: {header} {message} It is now taken as 1 kg/L.")

        density_kg_l = frame[_DENSITY].fillna(1)
        if name == "kpw":
            frame[name] = frame[name] * density_kg_l
        else:
            frame[name] = frame[name] + np.log10(density_kg_l)


def _fill_logarithms(frame: pd.DataFrame, problems: Problems) -> None:
    """Calculate the missing logarithms of Kpw and Dp in place, and check those that are given beside their value."""
    for name in ("kpw", "dp_m2_s"):
        calculated = np.log10(frame[name])
        given = frame[f"log_{name}"]
        disagrees = (calculated - given).abs() > _MAX_DISAGREEMENT_LOG
        problems.add(frame["row"][disagrees], name, f"disagrees with log_{name}. Keep one of them.")
        frame[f"log_{name}"] = given.fillna(calculated)
