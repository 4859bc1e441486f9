"""Translate the codes of SIKB0101, which BRO shares, and those of Aquo into cells that `parsing` can read."""

import re
from functools import cache
from typing import Literal

from permeon.chemicals.code_lists import code_list
from permeon.lab_reports.batch import Record

CodeSystem = Literal["sikb", "aquo"]
TEMPERATURE_NAME = "Temperatuur"

# Each of these has the codes of both systems. A "condition" is the basis or the fraction that a result refers to.
_CONCENTRATION_QUANTITIES = ("", "2720", "2725", "CONCTTE", "MASSFTE")
_ORDINARY_CONDITIONS = ("", "1", "8", "9", "386", "dg", "NVT", "nf")  # on dry weight, as it is, or filtered
_MINERAL_OIL = ("1200", "5531", "minrlole", "minrlolidx")
_GRAIN_SIZE = ("1118", "KGF")


@cache
def _official_names(table: str) -> dict[tuple[str, str], str]:
    """Return the official names of a code list, by system and code."""
    return {(row["system"], row["code"]): row["official_name"] for row in code_list(table)}


def code_of_urn(urn: str) -> str:
    """Return the code at the end of a URN: `urn:immetingen:Eenheid:id:14` gives `14`."""
    match = re.search(r"(\d+)\s*$", urn)
    return match[1] if match else urn.strip()


@cache
def parameter_cells(
    system: CodeSystem, code: str, quantity: str = "", condition: str = "", written_name: str = ""
) -> Record:
    """Translate the codes that say what was measured.

    Parameters
    ----------
    system
        The standard that the codes belong to.
    code
        The parameter, such as benzene. It is empty for a bare quantity, such as the temperature.
    quantity
        What was measured of the parameter, such as its concentration.
    condition
        The basis or the fraction that the result refers to, such as dry weight or C10-C40.
    written_name
        The file's own name for the parameter, which is used if the code is not in the list.

    Returns
    -------
    Record
        The cell `chemical`, and `not_applicable` or `missing` if the result does not count. The record is shared
        between calls, so it must not be changed.
    """
    official_name = _official_names("parameters").get((system, code or quantity))
    name = official_name or written_name or f"{system.upper()} parameter {code or quantity}"
    if not code and name == TEMPERATURE_NAME:
        return {"chemical": name}
    if not code:
        return {"chemical": name, "not_applicable": "not a chemical"}
    if quantity not in _CONCENTRATION_QUANTITIES:
        return {"chemical": name, "not_applicable": f"quantity {quantity} is no concentration"}

    condition_name = _official_names("conditions").get((system, condition), "")
    if code in _MINERAL_OIL and (fraction := re.match(r"koolwaterstoffractie (\S+)", condition_name)):
        return {"chemical": f"minerale olie {fraction[1]}"}
    if code in _GRAIN_SIZE or condition in _ORDINARY_CONDITIONS:
        return {"chemical": name}
    reason = f"its condition '{condition_name or condition}' is not one that Permeon can use"
    return {"chemical": name, "missing": reason}


def gar_parameter_cells(code: str, written_name: str = "", *, in_the_field: bool) -> Record:
    """Translate the parameter of a result in a groundwater analysis report (GAR) of BRO, as XML or CSV.

    Parameters
    ----------
    code
        The SIKB id of the parameter.
    written_name
        The file's own name for it.
    in_the_field
        Whether it was measured at the well, and not in the lab.

    Returns
    -------
    Record
        The cells that say what was measured, and how the result is to be read.
    """
    # The reporting limit can equal a detected value, so only the symbol marks a non-detect.
    cells = parameter_cells("sikb", code, written_name=written_name) | {"reporting_limit_only": "yes"}
    if cells["chemical"] == TEMPERATURE_NAME and not in_the_field:
        cells["not_applicable"] = "the temperature in the lab, not in the ground"
    return cells


@cache
def sikb_unit(code: str) -> str:
    """Return the unit that a SIKB code stands for. An unknown code gives a text that is no unit."""
    for row in code_list("units"):
        if row["sikb"] == code:
            return row["unit"]
    return f"SIKB unit {code}" if code else ""


@cache
def matrix_name(system: CodeSystem, code: str) -> str:
    """Return the official name of a matrix, or the code itself if it is not in the list."""
    for row in code_list("matrices"):
        if code and row[system] == code:
            return row["official_name"]
    return code
