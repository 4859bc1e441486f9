"""Whether contaminated sediment spreads more than 3 m in 30 years through the groundwater (RIZA 2002.025)."""

import numpy as np
import pandas as pd

from permeon.arguments import checked
from permeon.calculation.inputs import project_catalogue
from permeon.calculation.settings import check_choice
from permeon.errors import warn
from permeon.paths import ProjectSource, project_from
from permeon.pathways.reference import constant
from permeon.pathways.sorption import substances
from permeon.pathways.spread_table import CELLS, MEASURED, check_cells
from permeon.physics import Array, groundwater
from permeon.tables.read import TableSource, read_table
from permeon.tables.xlsx_writer import expect_rows

TIERS = ("simple", "detailed")
PH_RANGE = (4, 9)  # of the relations for Kd


class _Cells:
    """The input, which notes every default that stands in for an empty cell."""

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self._used: dict[str, Array] = {}

    def __getitem__(self, name: str) -> Array:
        return self.frame[name].to_numpy()

    def note(self, label: str, where: Array) -> None:
        self._used[label] = where

    def filled(self, name: str, matters: Array | bool = True, by: str | None = None) -> Array:
        """The column with its worst case in the empty cells; `by` names the column on which that depends."""
        values = self[name].copy()
        for kind in filter(None, self.frame[by].cat.categories) if by else [""]:
            empty = np.isnan(values) & ((self.frame[by] == kind).to_numpy() if by else True)
            values[empty] = default = constant(f"{name}/{kind}" if by else name)
            self.note(f"{name} {default:g}", (empty & matters) | self._used.get(f"{name} {default:g}", False))
        return values

    def defaults(self) -> pd.Categorical:
        bits = sum(np.asarray(used, np.int64) << position for position, used in enumerate(self._used.values()))
        codes, distinct = pd.factorize(bits)
        texts = [
            "; ".join(label for position, label in enumerate(self._used) if mix >> position & 1) for mix in distinct
        ]
        return pd.Categorical.from_codes(codes, texts)


@checked
def spread(
    cells: TableSource, *, tier: str = "simple", chemicals: TableSource | None = None, project: ProjectSource = None
) -> pd.DataFrame:
    """A verdict for each row, with the step that decided it, the velocities, and the defaults that were used.

    Parameters
    ----------
    cells
        A DataFrame or a path, with the columns of `permeon template spread`.
    tier
        `simple` uses worst cases for the ground; `detailed` takes measured values where there are any.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    """
    check_choice("tier", tier, TIERS)
    frame = read_table(cells, CELLS, check_cells)
    expect_rows(len(frame))
    if tier == "simple" and (given := [column.name for column in MEASURED if frame[column.name].notna().any()]):
        warn(f"The simple tier uses worst cases instead of {', '.join(given)}. The detailed tier takes your values.")
        frame = frame.assign(**dict.fromkeys(given, np.nan))
    data = _Cells(frame.assign(layer_kv_m_day=frame["layer_kv_m_day"].fillna(frame["kv_m_day"])))
    catalogue = project_catalogue(chemicals, project_from(project))
    known = substances(frame["substance"].cat.categories, catalogue).iloc[frame["substance"].cat.codes]
    metal = known["metal"].to_numpy()
    koc = np.where(metal, np.nan, 10 ** frame["log_koc"].fillna(pd.Series(known["log_koc"].to_numpy())).to_numpy())

    vertical, horizontal, through_layer = _water_velocities(data)
    water = groundwater.combined_velocity_m_year(horizontal, np.nan_to_num(vertical))
    retardation, layer_retardation = _retardations(data, known, koc)
    velocity = water / retardation
    breakthrough = groundwater.breakthrough_years(data["clean_layer_m"], layer_retardation, through_layer)
    pore_water = _pore_water(data, koc)
    mtr = np.where(np.isnan(data["mtr_ug_l"]), known["mtr_ug_l"], data["mtr_ug_l"])
    data.note("pore water above the MTR", np.isnan(pore_water + mtr))

    metres, years = constant("criterion_m"), constant("criterion_years")
    holds = (data["clean_layer_m"] >= constant("least_clean_layer_m")) & (breakthrough >= years)
    criterion = f"{metres:g} m in {years:g} years"
    unknown = (known["unknown"] != "").to_numpy() & np.isnan(koc)
    steps = [
        (unknown, "not assessed", None, ""),
        (
            data["protection_zone"],
            "not applicable",
            None,
            "the criterion does not apply in a drinking-water protection zone",
        ),
        (data["upward_seepage"] & data["water_divide"], "no risk", 1, "permanent upward seepage with a water divide"),
        (holds, "no risk", 2, f"a clean layer holds it back for {years:g} years"),
        (pore_water <= mtr, "no risk", 3, "the pore water is at or below the MTR"),
        (
            np.isnan(retardation),
            "not assessed",
            None,
            "no sorption figure: give log_koc, or kd_l_kg in the detailed tier",
        ),
        (velocity > metres / years, "risk", 5, f"moves more than {criterion}"),
        (
            np.isnan(vertical),
            "not assessed",
            None,
            "slow enough horizontally, so the vertical flow decides: give cover_m",
        ),
        (velocity <= metres / years, "no risk", 5, f"moves at most {criterion}"),
    ]
    conditions, verdicts, numbers, reasons = zip(*steps, strict=True)
    step = np.argmax(conditions, axis=0)
    verdict = np.array(verdicts, object)[step]
    verdict[(verdict == "risk") & ((tier == "simple") | np.isnan(pore_water + mtr))] = "possible risk"
    return pd.DataFrame(
        {
            "site": frame["site"],
            "substance": known["name"].to_numpy(),
            "substance_velocity_m_year": velocity,
            "verdict": verdict,
            "reason": np.where(unknown, known["unknown"], np.array(reasons, object)[step]),
            "step": pd.array(numbers, "Int8")[step],
            "tier": tier,
            "water_velocity_m_year": water,
            "horizontal_velocity_m_year": horizontal,
            "vertical_velocity_m_year": vertical,
            "retardation": retardation,
            "breakthrough_years": breakthrough,
            "pore_water_ug_l": pore_water,
            "mtr_ug_l": mtr,
            "by_diffusion_ug_l": pore_water * groundwater.diffused_share(metres, years, constant("diffusion_m2_year")),
            "defaults": data.defaults(),
        }
    )


def _water_velocities(data: _Cells) -> tuple[Array, Array, Array]:
    """Through the cover, along the aquifer, and through the clean layer alone."""
    cover = np.fmax(data["cover_m"], np.where(data["clean_layer_m"] > 0, data["clean_layer_m"], np.nan))
    data.note("cover as thick as the clean layer", np.isnan(data["cover_m"]) & ~np.isnan(cover))
    data.note("no cover, so horizontal flow alone", np.isnan(cover))
    head = np.where(np.isnan(data["cover_head_m"]), data["head_difference_m"], data["cover_head_m"])
    kv, kh = data.filled("kv_m_day", ~np.isnan(cover)), data.filled("kh_m_day", by="sand")
    layer_kv = data.filled("layer_kv_m_day", data["clean_layer_m"] > 0, "layer_type")
    vertical, through_layer = (
        groundwater.water_velocity_m_year(each, head, cover, constant("cover_flow_porosity")) for each in (kv, layer_kv)
    )
    horizontal = groundwater.water_velocity_m_year(
        kh, data["head_difference_m"], data["distance_m"], constant("aquifer_flow_porosity")
    )

    slowest = constant("divide_velocity_m_year")
    placed = data["water_divide"] & (data["from_divide_m"] < data["divide_to_dike_m"])
    data.note("the cell lies at the dike", data["water_divide"] & np.isnan(data["from_divide_m"]))
    share = data["from_divide_m"][placed] / data["divide_to_dike_m"][placed]
    horizontal[placed] = slowest + (horizontal[placed] - slowest) * share
    length = groundwater.spreading_length_m(kh, data["aquifer_m"], data["resistance_days"])
    isolated = data["foreshore_m"] > constant("foreshore_spreading_lengths") * length
    horizontal[isolated] = 0
    return vertical, horizontal, through_layer


def _retardations(data: _Cells, known: pd.DataFrame, koc: Array) -> tuple[Array, Array]:
    """In the aquifer, and in the clean layer. A metal has the aquifer's Kd in both."""
    organic, unmeasured, layer = ~np.isnan(koc), np.isnan(data["kd_l_kg"]), data["clean_layer_m"] > 0
    from_ph = 10 ** (known["log_kd_at_ph_0"] + known["log_kd_per_ph"] * data["ph"]).to_numpy()
    worst = known["kd_l_kg"].to_numpy()
    data.note("Kd of the metal in the worst sand", unmeasured & np.isnan(from_ph) & ~np.isnan(worst))
    beyond = (data["ph"] < PH_RANGE[0]) | (data["ph"] > PH_RANGE[1])
    data.note("Kd extrapolated beyond pH {} to {}".format(*PH_RANGE), unmeasured & beyond & ~np.isnan(from_ph))
    kd = np.where(
        organic, koc * data.filled("aquifer_foc", organic & unmeasured), np.where(np.isnan(from_ph), worst, from_ph)
    )
    kd = np.where(unmeasured, kd, data["kd_l_kg"])
    layer_kd = np.where(organic, koc * data.filled("layer_foc", layer & organic, "layer_type"), kd)
    # What is bound to dissolved organic carbon moves with the water, which lowers the Kd.
    carried = 1 + np.nan_to_num(koc * data["doc_mg_l"] / 1e6)
    aquifer = data.filled("aquifer_density_kg_l"), data.filled("aquifer_porosity")
    clean_layer = (data.filled(name, layer, "layer_type") for name in ("layer_density_kg_l", "layer_porosity"))
    return groundwater.retardation(kd / carried, *aquifer), groundwater.retardation(layer_kd / carried, *clean_layer)


def _pore_water(data: _Cells, koc: Array) -> Array:
    """A metal has no Koc, so its total content is never used."""
    derived = np.isnan(data["pore_water_ug_l"]) & ~np.isnan(data["sediment_mg_kg"] * koc)
    fast, foc = data.filled("fast_fraction", derived), data.filled("sediment_foc", derived)
    return np.where(
        derived, groundwater.pore_water_ug_l(data["sediment_mg_kg"], fast, foc, koc), data["pore_water_ug_l"]
    )
