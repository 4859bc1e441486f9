"""How fast a substance moves from contaminated sediment through the groundwater.

The sediment lies on an aquifer. Between the two there may be a clean layer of clay or peat, which together with the
sediment forms the cover. This module calculates, and `permeon.verdicts.spreading` judges the results.

References
----------
Schmidt et al. (2002), Bepaling actueel risico van verspreiding via grondwater, RIZA report 2002.025.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import Catalogue
from permeon.flags import Flag
from permeon.pathways.reference import constant
from permeon.pathways.sorption import look_up_substances
from permeon.pathways.spread_inputs import SpreadingInputs
from permeon.physics import Array, groundwater

# The relations between the pH and the Kd of a metal hold within this range.
_MIN_PH = 4
_MAX_PH = 9
_MG_PER_KG = 1e6

COVER_IS_CLEAN_LAYER = Flag("cover_is_clean_layer", "cover as thick as the clean layer")
NO_COVER = Flag("no_cover", "no cover, so horizontal flow alone")
CELL_AT_DIKE = Flag("cell_at_dike", "the cell lies at the dike")
KD_OF_WORST_SAND = Flag("kd_of_worst_sand", "Kd of the metal in the worst sand")
KD_BEYOND_PH_RANGE = Flag("kd_beyond_ph_range", f"Kd extrapolated beyond pH {_MIN_PH} to {_MAX_PH}")
ASSUMED_ABOVE_MTR = Flag("assumed_above_mtr", "pore water above the MTR")


@dataclass(frozen=True)
class Spreading:
    """The calculated quantities, with one element for each row of the input and NaN for what cannot be calculated.

    Attributes
    ----------
    substance
        The standard name of the substance.
    name_problem
        A message if the substance is unknown and its row gives no Koc, and otherwise empty.
    horizontal_velocity_m_year, vertical_velocity_m_year, water_velocity_m_year
        The velocity of the water along the aquifer, through the cover, and of the two combined.
    retardation
        The retardation factor in the aquifer.
    substance_velocity_m_year
        The velocity of the water, divided by the retardation factor.
    breakthrough_years
        The time that the substance takes to cross the clean layer.
    pore_water_ug_l, mtr_ug_l
        The concentration in the pore water of the sediment, and the maximum permissible concentration.
    by_diffusion_ug_l
        The concentration that diffusion alone gives at the distance and after the time of the criterion.
    assumptions
        The worst cases and other assumptions that took the place of missing input.
    """

    substance: Array
    name_problem: Array
    horizontal_velocity_m_year: Array
    vertical_velocity_m_year: Array
    water_velocity_m_year: Array
    retardation: Array
    substance_velocity_m_year: Array
    breakthrough_years: Array
    pore_water_ug_l: Array
    mtr_ug_l: Array
    by_diffusion_ug_l: Array
    assumptions: pd.Categorical


def calculate_spreading(cells: pd.DataFrame, catalogue: Catalogue) -> Spreading:
    """Calculate the velocities, the sorption and the pore water concentration for each cell and substance.

    Parameters
    ----------
    cells
        The table from `read_cells`. Worst cases take the place of the values that it lacks.
    catalogue
        The chemicals that the names of the substances can refer to.

    Returns
    -------
    Spreading
        The quantities on which the verdict rests.
    """
    inputs = SpreadingInputs(cells.assign(layer_kv_m_day=cells["layer_kv_m_day"].fillna(cells["kv_m_day"])))
    names = cells["substance"].cat
    substances = look_up_substances(names.categories, catalogue).iloc[names.codes]
    koc_l_kg = np.where(substances["is_metal"], np.nan, 10 ** _given_or(inputs["log_koc"], substances["log_koc"]))

    # The result lists the assumptions in the order of these steps.
    cover_m = _cover_thickness_m(inputs)
    kv_m_day = inputs.or_worst_case("kv_m_day", used=~np.isnan(cover_m))
    kh_m_day = inputs.or_worst_case("kh_m_day", depends_on="sand")
    layer_kv_m_day = inputs.or_worst_case("layer_kv_m_day", used=_has_clean_layer(inputs), depends_on="layer_type")
    vertical_m_year = _vertical_velocity_m_year(inputs, kv_m_day, cover_m)
    through_layer_m_year = _vertical_velocity_m_year(inputs, layer_kv_m_day, cover_m)
    horizontal_m_year = _horizontal_velocity_m_year(inputs, kh_m_day)
    water_m_year = groundwater.combined_velocity_m_year(horizontal_m_year, np.nan_to_num(vertical_m_year))

    aquifer_kd_l_kg = _aquifer_kd_l_kg(inputs, substances, koc_l_kg)
    layer_kd_l_kg = _layer_kd_l_kg(inputs, aquifer_kd_l_kg, koc_l_kg)
    retardation = _aquifer_retardation(inputs, aquifer_kd_l_kg, koc_l_kg)
    layer_retardation = _layer_retardation(inputs, layer_kd_l_kg, koc_l_kg)
    breakthrough_years = groundwater.breakthrough_years(
        inputs["clean_layer_m"], layer_retardation, through_layer_m_year
    )

    pore_water_ug_l = _pore_water_ug_l(inputs, koc_l_kg)
    mtr_ug_l = _given_or(inputs["mtr_ug_l"], substances["mtr_ug_l"])
    inputs.assume(ASSUMED_ABOVE_MTR, np.isnan(pore_water_ug_l) | np.isnan(mtr_ug_l))
    diffused_share = groundwater.diffused_share(
        constant("criterion_m"), constant("criterion_years"), constant("diffusion_m2_year")
    )
    return Spreading(
        substance=substances["name"].to_numpy(),
        name_problem=np.where(np.isnan(koc_l_kg), substances["name_problem"], ""),
        horizontal_velocity_m_year=horizontal_m_year,
        vertical_velocity_m_year=vertical_m_year,
        water_velocity_m_year=water_m_year,
        retardation=retardation,
        substance_velocity_m_year=water_m_year / retardation,
        breakthrough_years=breakthrough_years,
        pore_water_ug_l=pore_water_ug_l,
        mtr_ug_l=mtr_ug_l,
        by_diffusion_ug_l=pore_water_ug_l * diffused_share,
        assumptions=inputs.assumptions_as_text(),
    )


def _given_or(given: Array, fallback: Array | pd.Series) -> Array:
    """Return the given values, with the fallback where they are NaN."""
    return np.where(np.isnan(given), fallback, given)


def _has_clean_layer(inputs: SpreadingInputs) -> Array:
    """Return which rows have a clean layer under the sediment."""
    return inputs["clean_layer_m"] > 0


def _cover_thickness_m(inputs: SpreadingInputs) -> Array:
    """Return the thickness of the cover, or that of the clean layer where the cover is not given."""
    clean_layer_m = np.where(_has_clean_layer(inputs), inputs["clean_layer_m"], np.nan)
    cover_m = _given_or(inputs["cover_m"], clean_layer_m)
    inputs.assume(COVER_IS_CLEAN_LAYER, np.isnan(inputs["cover_m"]) & ~np.isnan(cover_m))
    inputs.assume(NO_COVER, np.isnan(cover_m))
    return cover_m


def _vertical_velocity_m_year(inputs: SpreadingInputs, kv_m_day: Array, cover_m: Array) -> Array:
    """Calculate the velocity of the water through the cover, for a given vertical conductivity."""
    head_difference_m = _given_or(inputs["cover_head_m"], inputs["head_difference_m"])
    return groundwater.water_velocity_m_year(kv_m_day, head_difference_m, cover_m, constant("cover_flow_porosity"))


def _horizontal_velocity_m_year(inputs: SpreadingInputs, kh_m_day: Array) -> Array:
    """Calculate the velocity of the water along the aquifer, allowing for a water divide and a clean foreshore."""
    velocity_m_year = groundwater.water_velocity_m_year(
        kh_m_day, inputs["head_difference_m"], inputs["distance_m"], constant("aquifer_flow_porosity")
    )

    # From the dike towards a water divide, the velocity falls linearly to a fixed low value.
    inputs.assume(CELL_AT_DIKE, inputs["water_divide"] & np.isnan(inputs["from_divide_m"]))
    before_dike = inputs["water_divide"] & (inputs["from_divide_m"] < inputs["divide_to_dike_m"])
    share_of_distance = inputs["from_divide_m"][before_dike] / inputs["divide_to_dike_m"][before_dike]
    at_divide_m_year = constant("divide_velocity_m_year")
    at_dike_m_year = velocity_m_year[before_dike]
    velocity_m_year[before_dike] = at_divide_m_year + (at_dike_m_year - at_divide_m_year) * share_of_distance

    # A clean foreshore that is wide enough isolates the sediment from the flow in the aquifer.
    spreading_length_m = groundwater.spreading_length_m(kh_m_day, inputs["aquifer_m"], inputs["resistance_days"])
    isolated = inputs["foreshore_m"] > constant("foreshore_spreading_lengths") * spreading_length_m
    velocity_m_year[isolated] = 0
    return velocity_m_year


def _aquifer_kd_l_kg(inputs: SpreadingInputs, substances: pd.DataFrame, koc_l_kg: Array) -> Array:
    """Return the measured Kd in the aquifer, or else estimate it from the Koc or, for a metal, from the pH."""
    unmeasured = np.isnan(inputs["kd_l_kg"])
    ph = inputs["ph"]
    from_ph_l_kg = 10 ** (substances["log_kd_at_ph_0"].to_numpy() + substances["log_kd_per_ph"].to_numpy() * ph)
    in_worst_sand_l_kg = substances["kd_l_kg"].to_numpy()
    follows_ph = ~np.isnan(from_ph_l_kg)
    inputs.assume(KD_OF_WORST_SAND, unmeasured & ~follows_ph & ~np.isnan(in_worst_sand_l_kg))
    inputs.assume(KD_BEYOND_PH_RANGE, unmeasured & follows_ph & ((ph < _MIN_PH) | (ph > _MAX_PH)))
    of_metal_l_kg = _given_or(from_ph_l_kg, in_worst_sand_l_kg)

    organic = ~np.isnan(koc_l_kg)
    foc = inputs.or_worst_case("aquifer_foc", used=organic & unmeasured)
    return _given_or(inputs["kd_l_kg"], np.where(organic, koc_l_kg * foc, of_metal_l_kg))


def _layer_kd_l_kg(inputs: SpreadingInputs, aquifer_kd_l_kg: Array, koc_l_kg: Array) -> Array:
    """Calculate the Kd in the clean layer. A metal has the same Kd there as in the aquifer."""
    organic = ~np.isnan(koc_l_kg)
    foc = inputs.or_worst_case("layer_foc", used=_has_clean_layer(inputs) & organic, depends_on="layer_type")
    return np.where(organic, koc_l_kg * foc, aquifer_kd_l_kg)


def _apparent_kd_l_kg(inputs: SpreadingInputs, kd_l_kg: Array, koc_l_kg: Array) -> Array:
    """Lower a Kd for the share that is bound to dissolved organic carbon, which moves with the water."""
    bound_over_free = np.nan_to_num(koc_l_kg * inputs["doc_mg_l"] / _MG_PER_KG)
    return kd_l_kg / (1 + bound_over_free)


def _aquifer_retardation(inputs: SpreadingInputs, kd_l_kg: Array, koc_l_kg: Array) -> Array:
    """Calculate the retardation factor in the aquifer."""
    density_kg_l = inputs.or_worst_case("aquifer_density_kg_l")
    porosity = inputs.or_worst_case("aquifer_porosity")
    return groundwater.retardation(_apparent_kd_l_kg(inputs, kd_l_kg, koc_l_kg), density_kg_l, porosity)


def _layer_retardation(inputs: SpreadingInputs, kd_l_kg: Array, koc_l_kg: Array) -> Array:
    """Calculate the retardation factor in the clean layer."""
    has_layer = _has_clean_layer(inputs)
    density_kg_l = inputs.or_worst_case("layer_density_kg_l", used=has_layer, depends_on="layer_type")
    porosity = inputs.or_worst_case("layer_porosity", used=has_layer, depends_on="layer_type")
    return groundwater.retardation(_apparent_kd_l_kg(inputs, kd_l_kg, koc_l_kg), density_kg_l, porosity)


def _pore_water_ug_l(inputs: SpreadingInputs, koc_l_kg: Array) -> Array:
    """Return the measured concentration in the pore water, or else derive it from the content of the sediment.

    A metal has no Koc, so its total content is never used.
    """
    measured_ug_l = inputs["pore_water_ug_l"]
    sediment_mg_kg = inputs["sediment_mg_kg"]
    derived = np.isnan(measured_ug_l) & ~np.isnan(sediment_mg_kg) & ~np.isnan(koc_l_kg)
    fast_fraction = inputs.or_worst_case("fast_fraction", used=derived)
    foc = inputs.or_worst_case("sediment_foc", used=derived)
    return np.where(derived, groundwater.pore_water_ug_l(sediment_mg_kg, fast_fraction, foc, koc_l_kg), measured_ug_l)
