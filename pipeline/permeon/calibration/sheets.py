"""Where things stand in the KWR workbook."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sheet:
    table: str
    rows: range
    key: str  # the column that is filled in every row of data
    columns: dict[str, str]  # letter -> column of the table

    def column(self, letter: str, row: int) -> str | None:
        if self.table == "temperature_series" and row == 49:  # this row is shifted by a cell
            letter = {"CM": "CO", "CE": "CD", "CH": "CG", "CO": "", "CD": "", "CG": ""}.get(letter, letter)
        return self.columns.get(letter)


def _letters(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


# The workbook's own look-ups, selections and regressions are not read: they are what we recompute.
SHEETS = {
    "PermDbase": Sheet(
        "measurements",
        range(47, 1089),
        "A",
        _letters(
            "A=measurement B=study C=cited_in D=chemical E=chemical_id L=polymer M=density_g_m3 N=assumed_density_g_m3 "
            "O=experiment P=temperature_k Q=solvent R=concentration_kind S=concentration_g_l T=saturation "
            "U=in_polymer_g_l V=in_polymer_g_g W=kpw X=log_kpw Y=dp_m2_s Z=log_dp_m2_s "
            "AC=repeat_for_kpw AD=repeat_for_dp AE=thicker_repeat"
        ),
    ),
    "CompDbase": Sheet(
        "chemicals",
        range(14, 382),
        "B",
        _letters(
            "B=chemical_id D=name_nl E=name F=other_name H=cas I=molar_mass_g_mol J=solubility_g_m3 K=log_kow "
            "L=molar_volume_cm3_mol M=category"
        ),
    ),
    "TEMP": Sheet(
        "temperature_series",
        range(49, 115),
        "I",
        _letters(
            "B=study C=chemical D=chemical_id I=molar_mass_g_mol K=solubility_g_m3 "
            "CD=polymer_kj_mol CG=water_kj_mol CJ=ek_kj_mol CO=ed_kj_mol"
        ),
    ),
    "CONC": Sheet(
        "concentration_series", range(8, 117), "D", _letters("B=study D=chemical K=saturation O=log_kpw Q=log_dp_m2_s")
    ),
    "Age": Sheet(
        "ageing_series",
        range(5, 38),
        "A",
        _letters("A=study D=chemical N=new_log_k O=new_log_dp_m2_s Q=aged_log_k R=aged_log_dp_m2_s"),
    ),
}

# The first and last row of each series in CONC that the authors counted.
CONCENTRATION_SERIES = (
    *((8, 21), (24, 49), (52, 63), (68, 69), (74, 75), (84, 85)),
    *((87, 88), (95, 98), (101, 103), (104, 107), (110, 112), (113, 116)),
)
