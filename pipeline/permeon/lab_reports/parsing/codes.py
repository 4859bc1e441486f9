"""The code lists of SIKB0101, which BRO shares, and of Aquo."""

import re
from functools import cache
from typing import Literal

from permeon.chemicals.code_lists import code_list
from permeon.lab_reports.batch import Record

System = Literal["sikb", "aquo"]
TEMPERATURE = "Temperatuur"

_AMOUNTS = ("", "2720", "2725", "CONCTTE", "MASSFTE")  # the quantities that are a concentration or a content
_PLAIN = ("", "1", "8", "9", "dg", "NVT", "nf")  # on dry weight, as it is, or filtered
_OIL = ("1200", "5531", "minrlole", "minrlolidx")
_GRAIN_SIZE = ("1118", "KGF")


@cache
def _names(table: str) -> dict[tuple[str, str], str]:
    return {(row["system"], row["code"]): row["official_name"] for row in code_list(table)}


def last_number(urn: str) -> str:
    """`urn:immetingen:Eenheid:id:14` gives `14`."""
    return match[1] if (match := re.search(r"(\d+)\s*$", urn)) else urn.strip()


@cache
def parameter(system: System, code: str, quantity: str = "", condition: str = "", written: str = "") -> Record:
    """The cells that say what was measured: `chemical`, and if it does not count `aside` or `missing`.

    Parameters
    ----------
    system
        Whose codes these are.
    code, quantity, condition
        The parameter, what was measured of it, and on which basis or of which fraction.
    written
        The file's own name for it, which serves if the code is not in our lists.
    """
    names = _names("parameters")
    name = names.get((system, code or quantity)) or written or f"{system.upper()} parameter {code or quantity}"
    if not code:
        return {"chemical": name} | ({} if name == TEMPERATURE else {"aside": "not a chemical"})
    if quantity not in _AMOUNTS:
        return {"chemical": name, "aside": f"quantity {quantity} is no concentration"}
    described = _names("conditions").get((system, condition), "")
    if code in _OIL and (fraction := re.match(r"koolwaterstoffractie (\S+)", described)):
        return {"chemical": f"minerale olie {fraction[1]}"}
    if code in _GRAIN_SIZE or condition in _PLAIN:
        return {"chemical": name}
    return {"chemical": name, "missing": f"its condition '{described or condition}' is not one that Permeon can use"}


def bro_result(cells: Record, code: str, written: str = "", *, in_the_field: bool) -> Record:
    """One result of a GAR, in XML or CSV.

    Parameters
    ----------
    cells
        Its value, unit, symbol, status and limit.
    code, written
        The SIKB id of the parameter, and the file's name for it.
    in_the_field
        Whether it was measured at the well.
    """
    # The reporting limit can equal a detected value, so only the symbol marks a non-detect.
    cells = cells | parameter("sikb", code, written=written) | {"reporting_limit_only": "yes"}
    if cells["chemical"] == TEMPERATURE and not in_the_field:
        cells["aside"] = "the temperature in the lab, not in the ground"
    return cells


@cache
def sikb_unit(code: str) -> str:
    return next((row["unit"] for row in code_list("units") if row["sikb"] == code), code and f"SIKB unit {code}")


@cache
def matrix_name(system: System, code: str) -> str:
    """The official name; the code itself if it is not in the list."""
    return next((row["official_name"] for row in code_list("matrices") if row[system] == code and code), code)
