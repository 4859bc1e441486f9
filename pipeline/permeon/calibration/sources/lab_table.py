"""The table of finished lab results that a user can add: its columns and its reader."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from permeon.calibration.columns import EXPERIMENTS
from permeon.chemicals.catalogue import Catalogue
from permeon.coefficients.coefficient_set import FORMAT
from permeon.errors import warn
from permeon.physics import Array
from permeon.physics.conditions import ZERO_C_K
from permeon.pipes.materials import ADD_MATERIAL_ADVICE, Materials, shipped_materials
from permeon.tables.columns import CHEMICAL, TEMPERATURE, Column, Table
from permeon.tables.convert import above_limit, below_limit
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.read import RawTable, read_table
from permeon.tables.stored import read_stored
from permeon.tables.units import alternatives, conversions

MAX_ROWS = 200_000
DOI = Column("doi", "of the paper or report; it goes into the set", "text")
_DENSITY = "density_kg_l"
_RESULT_COLUMNS = ("log_kpw", "log_dp_m2_s", "kpw", "dp_m2_s")
_MAX_LOG_SE = 1.0
_MAX_DISAGREEMENT_LOG = 0.06  # A logarithm that is rounded to one decimal still agrees with its value.

_COLUMNS_OF_FORMAT_3 = (
    Column("log_kpw_se", "standard error of log_kpw", aliases=("log k se", "se log kpw"), low=0, high=_MAX_LOG_SE),
    Column("log_dp_se", "standard error of log_dp_m2_s", aliases=("log d se", "se log dp"), low=0, high=_MAX_LOG_SE),
    Column("kpw_se", "standard error of kpw, in its unit", aliases=("k se", "se kpw"), low=0),
    Column(
        "dp_se",
        "standard error of dp_m2_s, in the unit of that column unless the header gives one",
        aliases=("d se", "se dp"),
        any_unit=True,
        low=0,
    ),
    Column("replicate", "label that tells repeats of one run apart", "text", aliases=("herhaling", "replicaat")),
    Column("n", "number of determinations behind the value", aliases=("replicates", "aantal"), low=1, high=1e6),
    Column(
        "crystallinity_pct", "crystallinity of the polymer", unit="%", aliases=("kristalliniteit",), low=0, high=100
    ),
)
_NAMES_OF_FORMAT_3 = [column.name for column in _COLUMNS_OF_FORMAT_3]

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
            censored=True,
            lower_bounds=True,
            low=-7,
            high=12,
            hint="If this is Kpw itself and not its log10, name the column kpw.",
        ),
        Column(
            "log_dp_m2_s",
            "log10 of the diffusion coefficient",
            unit="log m2/s",
            aliases=("log d",),
            censored=True,
            lower_bounds=True,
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
            censored=True,
            lower_bounds=True,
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
            censored=True,
            lower_bounds=True,
        ),
        Column(
            _DENSITY,
            "density of the polymer; a K in L/kg needs it",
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
        *_COLUMNS_OF_FORMAT_3,
    ),
    one_of=(_RESULT_COLUMNS,),
    max_rows=MAX_ROWS,
)

# A release must be read as it was made. Format 1 also lacked the density, the DOI and the loosely matched headers.
_LAB_OF_FORMAT_2 = LAB.without(_NAMES_OF_FORMAT_3)
_LAB_OF_FORMAT_1 = replace(
    LAB, columns=tuple(replace(column, loose=()) for column in _LAB_OF_FORMAT_2.without([_DENSITY, DOI.name]).columns)
)


def read_lab(
    path: Path, catalogue: Catalogue, materials: Materials, *, is_new: bool = False, set_format: int = FORMAT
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
    set_format
        The format by whose rules the table is read.

    Returns
    -------
    DataFrame
        The columns of `LAB`, with `material` renamed to `polymer`, and `row` and `temperature_k`. The logarithms are
        filled in wherever Kpw or Dp itself is given, and so are their standard errors. A bound stands in the columns
        that a dataset has for it.
    """

    def check(frame: pd.DataFrame, problems: Problems) -> None:
        for name in (_DENSITY, "kpw_se", "dp_se", "log_kpw_se", "log_dp_se"):
            frame[name] = frame.get(name, np.nan)
        has_no_result = frame[list(_RESULT_COLUMNS)].isna().all(axis="columns") & problems.clean(frame["row"])
        problems.add(frame["row"][has_no_result], "", "has no result. Fill in log_kpw or log_dp_m2_s.")
        _fill_logarithmic_errors(frame, problems)
        if set_format > 1:
            _convert_kpw_to_volume_basis(frame, problems, is_new)
        _fill_logarithms(frame, problems)
        if set_format > 2:
            _set_bounds_apart(frame, problems)
        catalogue.check_names(frame, problems)

    def read(table: Table) -> pd.DataFrame:
        table = table.with_choices("material", materials.spellings(without="barrier"))
        return read_table(path, table, check, interpret=_read_signs, as_shown=set_format > 1)

    if set_format < 3:
        frame = read(_LAB_OF_FORMAT_1 if set_format == 1 else _LAB_OF_FORMAT_2)
    else:
        frame = read(LAB) if is_new else read_stored(read, LAB, _NAMES_OF_FORMAT_3)
    return frame.rename(columns={"material": "polymer"}).assign(
        temperature_k=frame["temperature_c"] + ZERO_C_K, density_g_m3=1e6 * frame[_DENSITY]
    )


def _read_signs(table: RawTable, _: Problems) -> dict[str, Array]:
    """Return a column `<name>_sign` for each result, which is `<` or `>` for a bound and empty for a value."""
    signs = {}
    for name in _RESULT_COLUMNS:
        is_bound = [find(table.layout, table.block, name) for find in (below_limit, above_limit)]
        signs[f"{name}_sign"] = np.select(is_bound, ["<", ">"], "")
    return signs


def _set_bounds_apart(frame: pd.DataFrame, problems: Problems) -> None:
    """Move each bound from the column of its value to that of a limit, in place, so that no fit can take it."""
    for quantity, name in (("kpw", "kpw"), ("dp", "dp_m2_s")):
        logarithm = f"log_{name}"
        of_value = frame[f"{name}_sign"]
        of_logarithm = frame[f"{logarithm}_sign"]
        is_contradicted = (of_value != "") & (of_logarithm != "") & (of_value != of_logarithm)
        problems.add(frame["row"][is_contradicted], name, f"has another sign than {logarithm}. Keep one of them.")

        sign = of_value.where(of_value != "", of_logarithm).where(frame[logarithm].notna(), "")
        is_bound = sign != ""
        frame[f"{quantity}_bound"] = sign
        frame[f"log_{quantity}_limit"] = frame[logarithm].where(is_bound)
        frame[f"left_out_{quantity}"] = np.where(is_bound, "only a bound", "")
        frame[[name, logarithm]] = frame[[name, logarithm]].mask(is_bound)


def _fill_logarithmic_errors(frame: pd.DataFrame, problems: Problems) -> None:
    """Turn the standard error of a plain Kpw or Dp into that of its logarithm, in place, unless that is given too."""
    for quantity, name, scale in (("kpw", "kpw", 1.0), ("dp", "dp_m2_s", _scale_of_dp_error(frame, problems))):
        plain_error = frame[f"{quantity}_se"]
        header = frame.attrs["labels"].get(f"{quantity}_se", "")
        lacks_value = plain_error.notna() & frame[name].isna() & problems.clean(frame["row"])
        problems.add(frame["row"][lacks_value], header, f"has no {name} beside it. Of a log10, give log_{quantity}_se.")
        log_error = scale * plain_error / frame[name] / np.log(10)
        problems.add(frame["row"][log_error > _MAX_LOG_SE], header, "is over twice its value. Is it in another unit?")
        frame[f"log_{quantity}_se"] = frame[f"log_{quantity}_se"].fillna(log_error)


def _scale_of_dp_error(frame: pd.DataFrame, problems: Problems) -> float:
    """Return the factor that converts `dp_se` to m²/s, by the unit in its own header or else in that of Dp."""
    units = frame.attrs["units"]
    scale, _ = conversions("m2/s").get(units.get("dp_se") or units.get("dp_m2_s", ""), (np.nan, 0))
    if np.isnan(scale):
        rows = frame["row"][frame["dp_se"].notna() & frame["dp_m2_s"].notna()]
        message = f"needs a unit in its header: {alternatives('m2/s')}."
        problems.add(rows, frame.attrs["labels"].get("dp_se", ""), message)
    return scale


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
