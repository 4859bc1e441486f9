"""Where things stand in the KWR workbook. Columns are fixed; rows are found from the sheet itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]  # the filled cells, by the letter of their column


@dataclass(frozen=True)
class Sheet:
    """One sheet that is read.

    Parameters
    ----------
    table
        The table of the dataset that it fills.
    columns
        For each letter, the column of that table.
    header
        How some cells of the header row begin. They find that row, and show a column that was put in or taken out.
    is_data
        Tells a row of data from the captions, summaries and scribbles that stand between and below them.
    identity
        The columns by which a row is known again in a later version.
    """

    table: str
    columns: dict[str, str]
    header: dict[str, str]
    is_data: Callable[[Row], bool]
    identity: tuple[str, ...] = ("study", "chemical")

    def column(self, letter: str, *, shifted: bool = False) -> str | None:
        """The column that a cell belongs to, if it is read."""
        return self.columns.get(_SHIFTED.get(letter, letter) if shifted else letter)


LOG_OF = {"kpw": "log_kpw", "dp_m2_s": "log_dp_m2_s"}
_SHIFTED = {"CM": "CO", "CE": "CD", "CH": "CG", "CO": "", "CD": "", "CG": ""}
SERIES_START = "T"  # in CONC, the authors put a slope beside the first row of each series that they counted


def is_number(row: Row, letter: str) -> bool:
    return isinstance(row.get(letter), int | float)


def _is_text(row: Row, letter: str) -> bool:
    return isinstance(row.get(letter), str)


def is_shifted(row: Row) -> bool:
    """In one row of TEMP the energies stand off their columns, and push the name of a source into CI."""
    return is_number(row, "CH") and _is_text(row, "CI")


def _is_measurement(row: Row) -> bool:
    # One of the three alone is a caption. The summary tables below the data have none, and no results.
    return len(row.keys() & {"A", "B", "D"}) > 1 or is_number(row, "X") or is_number(row, "Z")


def _is_temperature_series(row: Row) -> bool:
    return _is_text(row, "B") and _is_text(row, "C") and any(is_number(row, key) for key in ("D", "I", "CJ", "CO"))


def _letters(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


# The workbook's own look-ups, selections and regressions are not read: they are what we recompute.
SHEETS = {
    "PermDbase": Sheet(
        "measurements",
        _letters(
            "A=measurement B=study C=cited_in D=chemical E=chemical_id L=polymer M=density_g_m3 N=assumed_density_g_m3 "
            "O=experiment P=temperature_k Q=solvent R=concentration_kind S=concentration_g_l T=saturation "
            "U=in_polymer_g_l V=in_polymer_g_g W=kpw X=log_kpw Y=dp_m2_s Z=log_dp_m2_s "
            "AC=repeat_for_kpw AD=repeat_for_dp AE=thicker_repeat"
        ),
        _letters("A=ID B=Ref D=Compound E=Compound_ID L=PE_type O=Type P=Tw T=Cw/ W=Kpw X=logKpw Y=D_m2/s Z=logD_m2/s")
        | {"AC": "remove lowest", "AD": "remove conc", "AE": "remove thickest"},
        _is_measurement,
        identity=("measurement",),
    ),
    "CompDbase": Sheet(
        "chemicals",
        _letters(
            "B=chemical_id D=name_nl E=name F=other_name H=cas I=molar_mass_g_mol J=solubility_g_m3 K=log_kow "
            "L=molar_volume_cm3_mol M=category"
        ),
        _letters("B=ID_NAAM D=NAAM E=NAAM H=cas I=Molgewicht J=Oplosbaarheid K=Parti L=Vm M=categorie"),
        lambda row: "D" in row or "E" in row or is_number(row, "B"),
        identity=("chemical_id",),
    ),
    "TEMP": Sheet(
        "temperature_series",
        _letters(
            "B=study C=chemical D=chemical_id I=molar_mass_g_mol K=solubility_g_m3 "
            "CD=polymer_kj_mol CG=water_kj_mol CJ=ek_kj_mol CO=ed_kj_mol"
        ),
        _letters("A=ID B=Referentie C=Compound I=M_g/mol K=Cw,sat CD=Heat CG=ΔHS CI=ΔHS CK=ED CP=ED"),
        _is_temperature_series,
    ),
    "CONC": Sheet(
        "concentration_series",
        _letters("B=study D=chemical I=polymer K=saturation O=log_kpw Q=log_dp_m2_s"),
        _letters("B=Ref D=contaminant K=Cw/Sw O=logK Q=logD T=Cw/Sw"),
        lambda row: "D" in row and ("B" in row or is_number(row, "K")),
    ),
    "Age": Sheet(
        "ageing_series",
        _letters("A=study B=polymer D=chemical N=new_log_k O=new_log_dp_m2_s Q=aged_log_k R=aged_log_dp_m2_s"),
        {"N": "log K", "O": "log D", "Q": "log K", "R": "log D"},
        lambda row: "A" in row and "D" in row,
    ),
}
