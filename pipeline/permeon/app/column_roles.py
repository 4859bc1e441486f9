"""What a user can say that a column is, in each kind of file."""

from permeon.api.presentation import Wording

OF_ONE_CHEMICAL = "results of one chemical"  # With this choice, the user types the chemical and its unit.


def name_kinds(words: Wording) -> dict[str, str]:
    """Give the name of each kind of file that a site can hold."""
    return {
        "pipes": words("Pipe register"),
        "reports": words("Lab reports of wells"),
        "tap": words("Samples at the tap"),
        "plumes": words("Plumes"),
        "background": words("Streets or buildings"),
        "law": words("Own legal values"),
        "chemicals": words("Own chemicals"),
    }


def name_roles(kind: str, words: Wording) -> dict[str, str]:
    """Give the label of each role that is on offer for the columns of one kind of file."""
    of_any_result = {
        "chemical": words("chemical"),
        "cas": words("CAS number"),
        "value": words("result"),
        "unit": words("unit of the result"),
        "qualifier": words("sign or qualifier, such as <"),
        "detection_limit": words("detection limit"),
        "date": words("date of sampling"),
        "date_day_first": words("date of sampling, day first"),
        "date_month_first": words("date of sampling, month first"),
        "sample_id": words("the lab's sample number"),
        "sample_type": words("type of sample"),
        OF_ONE_CHEMICAL: words("results of one chemical…"),
    }
    roles = {
        "reports": {
            "site": words("site or well"),
            "well": words("well"),
            "sample": words("name of the sample"),
            "place": words("address"),
            **of_any_result,
            "groundwater_ug_l": words("result in groundwater (µg/L)"),
            "soil_mg_kg": words("result in soil (mg/kg)"),
            "matrix": words("groundwater or soil"),
            "filter": words("filter or depth, in any words"),
            "top_m": words("top of the filter (m below ground level)"),
            "bottom_m": words("bottom of the filter (m below ground level)"),
            "x": words("x coordinate"),
            "y": words("y coordinate"),
            "lon": words("longitude"),
            "lat": words("latitude"),
            "temperature_c": words("temperature (°C)"),
            "organic_matter_pct": words("organic matter (%)"),
        },
        "tap": {
            "site": words("pipe or address"),
            "place": words("address"),
            **of_any_result,
            "drinking_water_ug_l": words("result in drinking water (µg/L)"),
        },
        "pipes": {
            "pipe": words("name of the pipe"),
            "site": words("address, or the well at which it lies"),
            "material": words("material"),
            "outer_diameter_mm": words("outer diameter (mm)"),
            "outer_diameter_inch": words("outer diameter (inch)"),
            "inner_diameter_mm": words("inner diameter (mm)"),
            "wall_mm": words("wall thickness (mm)"),
            "sdr": "SDR",
            "pn": words("pressure class (PN)"),
            "length_m": words("length (m)"),
            "water_use_m3_day": words("water use (m³/day)"),
            "kind": words("service pipe or main"),
            "fed_by": words("the pipe that feeds it"),
            "joint": words("kind of joint"),
            "joint_spacing_m": words("distance between joints (m)"),
            "replaced_on": words("date of replacement"),
        },
        "plumes": {
            "plume": words("name of the plume"),
            "chemical": words("chemical"),
            "groundwater_ug_l": words("result in groundwater (µg/L)"),
            "date": words("date of sampling"),
            "top_m": words("top (m below ground level)"),
        },
    }
    return roles.get(kind, {}) | {"ignore": words("has no bearing on any result")}
