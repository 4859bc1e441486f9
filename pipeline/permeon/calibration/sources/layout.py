"""The layout of the KWR workbook. Its columns are fixed, and its rows of data are recognised by their content."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]  # The filled cells of one row, by the letter of their column.

LOGARITHM_COLUMN = {"kpw": "log_kpw", "dp_m2_s": "log_dp_m2_s"}
# In the sheet CONC, the authors put a slope in this column beside the first row of each series that they counted.
SERIES_START_LETTER = "T"
# For a shifted row of the sheet TEMP: the column in which each cell belongs, or "" if the cell is not read.
_UNSHIFTED_LETTER = {"CM": "CO", "CE": "CD", "CH": "CG", "CO": "", "CD": "", "CG": ""}


@dataclass(frozen=True)
class Sheet:
    """The layout of one sheet of the workbook.

    Parameters
    ----------
    table
        The table of the dataset that the sheet fills.
    columns
        For each column letter that is read, the column of that table.
    header
        How some cells of the header row begin. They identify that row, and reveal an inserted or deleted column.
    is_data
        A function that tells a row of data from the captions, summaries and notes between and below the data.
    identity
        The columns by which a changed row is recognised in a later version of the workbook.
    """

    table: str
    columns: dict[str, str]
    header: dict[str, str]
    is_data: Callable[[Row], bool]
    identity: tuple[str, ...] = ("study", "chemical")

    def column(self, letter: str, *, shifted: bool = False) -> str | None:
        """Return the column of the table that a cell belongs to, or None if the cell is not read."""
        if shifted:
            letter = _UNSHIFTED_LETTER.get(letter, letter)
        return self.columns.get(letter)


def is_number(row: Row, letter: str) -> bool:
    """Check whether a cell holds a number."""
    return isinstance(row.get(letter), int | float)


def _is_text(row: Row, letter: str) -> bool:
    """Check whether a cell holds text."""
    return isinstance(row.get(letter), str)


def is_shifted(row: Row) -> bool:
    """Check whether a row of TEMP has its energies off their columns, which pushes the name of a source into CI."""
    return is_number(row, "CH") and _is_text(row, "CI")


def _is_measurement(row: Row) -> bool:
    """Check whether a row of PermDbase has a result, or at least two of an ID, a study and a chemical."""
    # A row with only one of the three is a caption. The summary tables below the data have none, and no results.
    return len(row.keys() & {"A", "B", "D"}) > 1 or is_number(row, "X") or is_number(row, "Z")


def _is_chemical(row: Row) -> bool:
    """Check whether a row of CompDbase has a name or an ID."""
    return "D" in row or "E" in row or is_number(row, "B")


def _is_temperature_series(row: Row) -> bool:
    """Check whether a row of TEMP has a study, a chemical, and a link, a molar mass or an energy."""
    has_number = any(is_number(row, letter) for letter in ("D", "I", "CJ", "CO"))
    return _is_text(row, "B") and _is_text(row, "C") and has_number


def _is_concentration_run(row: Row) -> bool:
    """Check whether a row of CONC has a chemical, and a study or a saturation."""
    return "D" in row and ("B" in row or is_number(row, "K"))


def _is_ageing_series(row: Row) -> bool:
    """Check whether a row of Age has a study and a chemical."""
    return "A" in row and "D" in row


# The workbook's own look-ups, selections and regressions are not read, because Permeon recalculates them.
SHEETS = {
    "PermDbase": Sheet(
        table="measurements",
        columns={
            "A": "measurement",
            "B": "study",
            "C": "cited_in",
            "D": "chemical",
            "E": "chemical_id",
            "L": "polymer",
            "M": "density_g_m3",
            "N": "assumed_density_g_m3",
            "O": "experiment",
            "P": "temperature_k",
            "Q": "solvent",
            "R": "concentration_kind",
            "S": "concentration_g_l",
            "T": "saturation",
            "U": "in_polymer_g_l",
            "V": "in_polymer_g_g",
            "W": "kpw",
            "X": "log_kpw",
            "Y": "dp_m2_s",
            "Z": "log_dp_m2_s",
            "AC": "repeat_for_kpw",
            "AD": "repeat_for_dp",
            "AE": "thicker_repeat",
        },
        header={
            "A": "ID",
            "B": "Ref",
            "D": "Compound",
            "E": "Compound_ID",
            "L": "PE_type",
            "O": "Type",
            "P": "Tw",
            "T": "Cw/",
            "W": "Kpw",
            "X": "logKpw",
            "Y": "D_m2/s",
            "Z": "logD_m2/s",
            "AC": "remove lowest",
            "AD": "remove conc",
            "AE": "remove thickest",
        },
        is_data=_is_measurement,
        identity=("measurement",),
    ),
    "CompDbase": Sheet(
        table="chemicals",
        columns={
            "B": "chemical_id",
            "D": "name_nl",
            "E": "name",
            "F": "other_name",
            "H": "cas",
            "I": "molar_mass_g_mol",
            "J": "solubility_g_m3",
            "K": "log_kow",
            "L": "molar_volume_cm3_mol",
            "M": "category",
        },
        header={
            "B": "ID_NAAM",
            "D": "NAAM",
            "E": "NAAM",
            "H": "cas",
            "I": "Molgewicht",
            "J": "Oplosbaarheid",
            "K": "Parti",
            "L": "Vm",
            "M": "categorie",
        },
        is_data=_is_chemical,
        identity=("chemical_id",),
    ),
    "TEMP": Sheet(
        table="temperature_series",
        columns={
            "B": "study",
            "C": "chemical",
            "D": "chemical_id",
            "I": "molar_mass_g_mol",
            "K": "solubility_g_m3",
            "CD": "polymer_kj_mol",
            "CG": "water_kj_mol",
            "CJ": "ek_kj_mol",
            "CO": "ed_kj_mol",
        },
        header={
            "A": "ID",
            "B": "Referentie",
            "C": "Compound",
            "I": "M_g/mol",
            "K": "Cw,sat",
            "CD": "Heat",
            "CG": "ΔHS",
            "CI": "ΔHS",
            "CK": "ED",
            "CP": "ED",
        },
        is_data=_is_temperature_series,
    ),
    "CONC": Sheet(
        table="concentration_series",
        columns={"B": "study", "D": "chemical", "I": "polymer", "K": "saturation", "O": "log_kpw", "Q": "log_dp_m2_s"},
        header={"B": "Ref", "D": "contaminant", "K": "Cw/Sw", "O": "logK", "Q": "logD", "T": "Cw/Sw"},
        is_data=_is_concentration_run,
    ),
    "Age": Sheet(
        table="ageing_series",
        columns={
            "A": "study",
            "B": "polymer",
            "D": "chemical",
            "N": "new_log_k",
            "O": "new_log_dp_m2_s",
            "Q": "aged_log_k",
            "R": "aged_log_dp_m2_s",
        },
        header={"N": "log K", "O": "log D", "Q": "log K", "R": "log D"},
        is_data=_is_ageing_series,
    ),
}
