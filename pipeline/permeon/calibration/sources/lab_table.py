"""The columns of added lab data, and their reading."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.dataset import EXPERIMENTS
from permeon.chemicals.catalogue import Catalogue
from permeon.errors import warn
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.materials import ADD_IT, Materials, shipped_materials
from permeon.tables.columns import CHEMICAL, TEMPERATURE, Column, Table
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import read_table

MAX_ROWS = 200_000
DOI = Column("doi", "of the paper or report; it goes into the set", "text")
_DENSITY = "density_kg_l"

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
            unlisted=ADD_IT,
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
    one_of=(("log_kpw", "log_dp_m2_s", "kpw", "dp_m2_s"),),
    max_rows=MAX_ROWS,
)


_FORMAT_1 = replace(
    LAB, columns=tuple(replace(column, loose=()) for column in LAB.columns if column.name not in (_DENSITY, DOI.name))
)


def read_lab(
    path: Path, catalogue: Catalogue, materials: Materials, *, is_new: bool = False, format_1: bool = False
) -> pd.DataFrame:
    """Read a lab table, a row per run.

    Parameters
    ----------
    path
        The file.
    catalogue, materials
        The chemicals and materials that it may name.
    is_new
        Whether it is yet to be stored. One that is stored gets a warning for what would now be refused.
    format_1
        Whether to read it as format 1 did.
    """

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        rows = frame["row"]
        empty = frame[list(LAB.one_of[0])].isna().all(axis=1) & problems.clean(rows)
        problems.add(rows[empty], "", "has no result. Fill in log_kpw or log_dp_m2_s.")
        if not format_1:
            _per_volume(frame, problems, is_new)
        for name in ("kpw", "dp_m2_s"):
            differs = (np.log10(frame[name]) - frame[f"log_{name}"]).abs() > 0.06
            problems.add(rows[differs], name, f"disagrees with log_{name}. Keep one of them.")
            frame[f"log_{name}"] = frame[f"log_{name}"].fillna(np.log10(frame[name]))
        catalogue.check_names(frame, problems)

    table = (_FORMAT_1 if format_1 else LAB).choosing("material", materials.spellings(without="barrier"))
    frame = read_table(path, table, check, as_shown=not format_1)
    return frame.rename(columns={"material": "polymer"}).assign(temperature_k=frame["temperature_c"] + ZERO_C_K)


def _per_volume(frame: pd.DataFrame, problems: Problems, is_new: bool) -> None:
    """Kpw compares a litre of polymer with a litre of water. A K in L/kg becomes that, times the density."""
    for name in (name for name in ("kpw", "log_kpw") if frame.attrs["units"].get(name) == "lkg"):
        density, label = frame[_DENSITY], frame.attrs["labels"][name]
        lacking = frame["row"][frame[name].notna() & density.isna()]
        message = f"is in L/kg, and needs the density of the polymer. Give it in a column {_DENSITY}."
        if is_new:
            problems.add(lacking, label, message)
        elif len(lacking):
            warn(f"{problems.source}, {row_ranges(lacking)}: {label} {message} It is now taken as 1 kg/L.")
        density = density.fillna(1)
        frame[name] = frame[name] * density if name == "kpw" else frame[name] + np.log10(density)
