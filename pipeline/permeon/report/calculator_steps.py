"""The formulas of the calculating workbook. They restate the method `steady`, and a test holds them against `assess`.

A formula names other cells in braces. It uses only functions that Excel 2010 and LibreOffice both have, and writes no
number as text, so that it means the same in every language.
"""

from typing import NamedTuple

import numpy as np

from permeon.calculation.by_chemical import SetByChemical
from permeon.physics import DAY_S, HOUR_S
from permeon.physics.conditions import GAS_CONSTANT_KJ_MOL_K, ZERO_C_K, Response
from permeon.physics.segments import STANDARD_LENGTH_M, STANDARD_WATER_USE_M3_DAY, stagnation_factor, standard_segments
from permeon.transport.flat_wall import undepleted_ratios
from permeon.transport.method import Exposure

EXAMPLE_GROUNDWATER_UG_L = 100.0


class Input(NamedTuple):
    """A cell that the user fills in, with the lowest and the highest number that it takes."""

    name: str
    label: str
    unit: str
    low: float
    high: float
    may_be_empty: bool = False


class Step(NamedTuple):
    """A cell with a formula, and the words beside it."""

    name: str
    label: str
    unit: str
    formula: str
    how: str = ""


INPUTS = (
    Input("groundwater", "Concentration in the groundwater", "µg/L", 0, 1e10),
    Input("temperature", "Temperature of the ground", "°C", -5, 60),
    Input("length", "Length in the contamination", "m", 0.001, 100_000),
    Input("own_bore", "Inner diameter (empty: that of the material)", "mm", 1, 3000, may_be_empty=True),
    Input("own_wall", "Wall thickness (empty: that of the material)", "mm", 0.1, 300, may_be_empty=True),
    Input("water_use", "Water use", "m³/day", 0.0001, 1e6),
    Input("stagnation", "Time that the water stands still", "h", 0.1, 1000),
)

RESULTS = (
    Step(
        "ratio",
        "Ratio to the norm",
        "",
        "MAX({mean},{peak})/{norm}",
        "The higher of the mean and the peak, over the norm.",
    ),
    Step(
        "mean",
        "Daily mean at the tap",
        "µg/L",
        "{groundwater}*{daily}/(1+{daily})",
        "What the water already holds slows the flux.",
    ),
    Step("peak", "Peak after stagnation", "µg/L", "{groundwater}*{nightly}"),
    Step("norm", "Drinking-water norm", "µg/L", "{data:norm_ug_l}"),
    Step("kpw", "Kpw", "", "10^{log_k}", "The polymer-water partition coefficient."),
    Step("dp", "Dp", "m²/s", "10^{log_d}", "The diffusion coefficient in the polymer."),
    Step(
        "limit_mean",
        "Limit for the mean, in the standard pipe",
        "µg/L",
        "{data:limit_mean_ug_l}",
        "In groundwater, at 12 °C. It does not follow your sizes.",
    ),
    Step("limit_peak", "Limit for the peak, in the standard pipe", "µg/L", "{data:limit_peak_ug_l}"),
)


def _coefficient_steps(letter: str, symbol: str, unit: str) -> tuple[Step, ...]:
    """Return the steps from the reference value of log Kpw or log Dp to its value in the ground."""
    arrhenius = f"(1/{{data:{letter}_reference_k}}-1/({{temperature}}+{ZERO_C_K}))/({GAS_CONSTANT_KJ_MOL_K}*LN(10))"
    distance = f"({{saturation}}-{{data:{letter}_reference_saturation}})"
    return (
        Step(
            f"{letter}_reference",
            f"log {symbol} at the reference conditions",
            unit,
            f"{{data:{letter}_reference}}",
            "From the set's line; see the sheets Data and Set.",
        ),
        Step(f"{letter}_energy", f"Activation energy of {symbol}", "kJ/mol", f"{{data:{letter}_energy_kj_mol}}"),
        Step(
            f"{letter}_temperature",
            f"Effect of the temperature on log {symbol}",
            "",
            f"{{{letter}_energy}}*{arrhenius}",
            "By the equation of Arrhenius.",
        ),
        Step(
            f"{letter}_concentration",
            f"Effect of the concentration on log {symbol}",
            "",
            f"{{data:{letter}_saturation_slope}}*{distance}",
            "The slope times the distance from the reference saturation.",
        ),
        Step(
            f"log_{letter}",
            f"log {symbol}",
            unit,
            f"{{{letter}_reference}}+{{{letter}_temperature}}+{{{letter}_concentration}}",
            "The reference value plus the two effects.",
        ),
    )


STEPS = (
    Step("solubility", "Solubility", "µg/L", "{data:solubility_ug_l}"),
    Step(
        "saturation",
        "Saturation",
        "",
        "MIN({groundwater}/{solubility},1)",
        "The concentration over the solubility, up to 1.",
    ),
    *_coefficient_steps("k", "Kpw", ""),
    *_coefficient_steps("d", "Dp", "log m²/s"),
    Step("bore", "Inner diameter", "mm", "IF(ISNUMBER({own_bore}),{own_bore},{data:inner_diameter_mm})"),
    Step("wall", "Wall thickness", "mm", "IF(ISNUMBER({own_wall}),{own_wall},{data:wall_mm})"),
    Step("area", "Inner surface", "m²", "PI()*{bore}/1000*{length}"),
    Step("volume", "Water in the pipe", "m³", "PI()*({bore}/2000)^2*{length}"),
    Step(
        "conductance",
        "Flux over concentration",
        "m³/s",
        "{kpw}*{dp}*{area}/({wall}/1000)",
        "Kpw times Dp times the surface, over the wall.",
    ),
    Step(
        "night_factor",
        "Stagnation factor",
        "",
        "10^MAX(0,0.73611*({log_k}+0.5*{log_d}+6.25)-1.03574)",
        "KWR 2016.056, equation 6-1.",
    ),
    Step("factor", "Assessment factor", "", "{data:assessment_factor}", "Both results are divided by it."),
    Step("daily", "A day's flux over a day's water", "", f"{{conductance}}*{DAY_S}/{{water_use}}/{{factor}}"),
    Step(
        "nightly",
        "A night's flux over the water in the pipe",
        "",
        f"{{conductance}}/{{night_factor}}*{{stagnation}}*{HOUR_S}/{{volume}}/{{factor}}",
    ),
)

# Each of these conditions puts its text among the remarks.
REMARKS = {
    "OR({temperature}<0,{temperature}>30)": "the temperature lies outside 0 to 30 °C",
    "{groundwater}>{solubility}": "the concentration exceeds the solubility, and the model knows no pure product",
    "{nightly}>1": "the peak exceeds the concentration in the groundwater, so the method does not hold",
    "OR(ABS({bore}-21)>8,ABS({wall}-2.6)>1.1,{stagnation}<>8,AND({log_k}>=0.5,OR({log_k}>4.5,ABS({log_d}+12.5)>1)))": (
        "the stagnation factor is used outside the range in which it was fitted"
    ),
}


def example_values(worked_out: SetByChemical, row: int) -> dict[str, float]:
    """Calculate every cell for one row in its standard pipe. Excel shows these values until editing is enabled."""
    model = worked_out.model
    material = model.materials[worked_out.material[row]]
    chemical = worked_out.chemical[row]
    temperature_c = model.settings.temperature_c
    saturation = min(EXAMPLE_GROUNDWATER_UG_L / model.solubility_ug_l[chemical], 1)

    def of_coefficient(letter: str, response: Response) -> dict[str, float]:
        return {
            f"{letter}_reference": np.asarray(response.reference)[row],
            f"{letter}_energy": np.asarray(response.energy_kj_mol)[row],
            f"{letter}_temperature": response.temperature_effect(temperature_c)[row],
            f"{letter}_concentration": response.concentration_effect(saturation)[row],
            f"log_{letter}": response.at(temperature_c, saturation)[row],
        }

    values = of_coefficient("k", worked_out.log_k) | of_coefficient("d", worked_out.log_d)
    bore_mm = float(material.inner_diameter_mm or np.nan)
    wall_mm = float(material.wall_mm or np.nan)
    segments = standard_segments(bore_mm, wall_mm, 1)
    exposure = Exposure(
        segments, np.array([values["log_k"]]), np.array([values["log_d"]]), assessment_factor=model.assessment_factor
    )
    daily, nightly = undepleted_ratios(exposure)
    mean_ug_l, peak_ug_l = (EXAMPLE_GROUNDWATER_UG_L * ratio.item() for ratio in model.method.ratios(exposure))
    return values | {
        "groundwater": EXAMPLE_GROUNDWATER_UG_L,
        "temperature": temperature_c,
        "length": STANDARD_LENGTH_M,
        "water_use": STANDARD_WATER_USE_M3_DAY,
        "stagnation": model.settings.stagnation_h,
        "ratio": max(mean_ug_l, peak_ug_l) / model.norm_ug_l[chemical],
        "mean": mean_ug_l,
        "peak": peak_ug_l,
        "norm": model.norm_ug_l[chemical],
        "kpw": 10 ** values["log_k"],
        "dp": 10 ** values["log_d"],
        "limit_mean": worked_out.limits["limit_mean_ug_l"][row],
        "limit_peak": worked_out.limits["limit_peak_ug_l"][row],
        "solubility": model.solubility_ug_l[chemical],
        "saturation": saturation,
        "bore": bore_mm,
        "wall": wall_mm,
        "area": segments.area_m2.item(),
        "volume": segments.volume_m3.item(),
        "conductance": exposure.conductance_m3_s.item(),
        "night_factor": stagnation_factor(values["log_k"], values["log_d"]).item(),
        "factor": model.assessment_factor,
        "daily": daily.item(),
        "nightly": nightly.item(),
    }
