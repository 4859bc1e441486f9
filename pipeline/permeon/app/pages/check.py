"""The quick check of one address."""

from typing import Any

from flask import Blueprint, render_template, request

import permeon
from permeon.api import one_pipe
from permeon.app.pages.choices import list_choices
from permeon.app.tasks import known_set

blueprint = Blueprint("check", __name__)

_SIZES = ("length_m", "outer_diameter_mm", "wall_mm", "water_use_m3_day")
_CONDITIONS = ("temperature_c", "organic_matter_pct")


@blueprint.get("/check")
def page() -> str:
    """Show the form, and the verdict once it is filled in. The address of the page holds all that was typed."""
    values: dict[str, Any] = {}
    if "amount" in request.args:
        try:
            with permeon.collect_warnings() as warnings:
                values = {"check": _check(), "warnings": warnings}
        except permeon.PermeonError as error:
            values = {"error": error.message}
    return render_template("check.html.j2", **list_choices(), **values)


def _check() -> one_pipe.QuickCheck:
    """Read the form, and assess what it describes."""
    unit = request.args.get("unit", "")
    amount = one_pipe.read_number("groundwater_ug_l" if unit != "soil_mg_kg" else unit, request.args["amount"])
    chemical = request.args.get("chemical", "").strip()
    if unit not in ("groundwater_ug_l", "soil_mg_kg") or amount is None or not chemical:
        raise permeon.PermeonError("Give a chemical, its concentration and the unit of that.")
    return one_pipe.quick_check(
        chemical,
        request.args.get("material", ""),
        amount={unit: amount},
        sizes=_numbers(_SIZES),
        conditions=_numbers(_CONDITIONS),
        coefficient_set=known_set(request.args.get("set", "")),
    )


def _numbers(names: tuple[str, ...]) -> dict[str, float]:
    """Read those of some fields that are filled in."""
    numbers = {name: one_pipe.read_number(name, request.args.get(name, "")) for name in names}
    return {name: number for name, number in numbers.items() if number is not None}
