"""The columns of added lab and field data, and their reading."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.dataset import EXPERIMENTS
from permeon.chemicals.catalogue import Catalogue
from permeon.physics.conditions import ZERO_C_K
from permeon.pipe_materials.inventory import ADD_IT, Materials, shipped_materials
from permeon.tables.columns import BELOW_DETECTION, CHEMICAL, DETECTION_LIMIT, TEMPERATURE, Column, Table
from permeon.tables.problems import Problems
from permeon.tables.read import read_table

MAX_ROWS = 200_000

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
        Column("kpw", "instead of log_kpw", low=1e-7, high=1e12),
        Column(
            "dp_m2_s", "instead of log_dp_m2_s", unit="m2/s", low=1e-20, high=1e-8, hint="Is it in cm²/s, or a log10?"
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
    ),
    one_of=(("log_kpw", "log_dp_m2_s", "kpw", "dp_m2_s"),),
    max_rows=MAX_ROWS,
)
FIELD = Table(
    "field",
    (
        Column("id", "tells apart observations with equal values", "text", aliases=("nr", "nummer")),
        Column("site", "observations that share a contamination; default: the location", "text"),
        Column("utility", "the water company", "text", aliases=("bedrijf", "waterbedrijf", "drinkwaterbedrijf")),
        Column("location", "town or address", "text", aliases=("locatie", "plaats")),
        CHEMICAL,
        Column("sampled", "date or month", "date", aliases=("datum", "date", "bemonsterd", "monsterdatum")),
        replace(TEMPERATURE, required=True),
        Column(
            "groundwater_ug_l",
            "concentration at the pipe",
            unit="ug/l",
            aliases=("grondwater",),
            required=True,
            positive=True,
            high=1e9,
        ),
        Column(
            "drinking_water_ug_l",
            "concentration at the tap after a night, or the detection limit",
            unit="ug/l",
            aliases=("drinkwater", "kraanwater"),
            required=True,
            positive=True,
            high=1e9,
            censored=True,
            hint="Write a non-detect with its limit, as <0.05.",
        ),
        BELOW_DETECTION,
        DETECTION_LIMIT,
        Column("report_model_ug_l", "the model value printed in 2016", unit="ug/l", positive=True),
        Column("source", "where the figures come from", "text", aliases=("bron",)),
    ),
    one_of=(("site", "location"),),
    max_rows=MAX_ROWS,
)


def read_lab(path: Path, catalogue: Catalogue, materials: Materials) -> pd.DataFrame:
    """Read a lab table, a row per run.

    Parameters
    ----------
    path
        The file.
    catalogue, materials
        The chemicals and materials that it may name.
    """

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        rows = frame["row"]
        empty = frame[list(LAB.one_of[0])].isna().all(axis=1) & problems.clean(rows)
        problems.add(rows[empty], "", "has no result. Fill in log_kpw or log_dp_m2_s.")
        for name in ("kpw", "dp_m2_s"):
            differs = (np.log10(frame[name]) - frame[f"log_{name}"]).abs() > 0.06
            problems.add(rows[differs], name, f"disagrees with log_{name}. Keep one of them.")
            frame[f"log_{name}"] = frame[f"log_{name}"].fillna(np.log10(frame[name]))
        catalogue.check_names(frame, problems)

    frame = read_table(path, LAB.choosing("material", materials.spellings(without="barrier")), check)
    return frame.rename(columns={"material": "polymer"}).assign(temperature_k=frame["temperature_c"] + ZERO_C_K)


def read_field(path: Path, catalogue: Catalogue) -> pd.DataFrame:
    """Read a field table, a row per pair of groundwater and tap water.

    Parameters
    ----------
    path
        The file.
    catalogue
        The chemicals that it may name.
    """

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        frame["site"] = frame["site"].astype(str).where(frame["site"] != "", frame["location"].astype(str))
        problems.add(frame["row"][frame["site"] == ""], "site", "is empty. Fill in a site or a location.")
        catalogue.check_names(frame, problems)

    return read_table(path, FIELD, check)
