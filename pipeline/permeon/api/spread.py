"""The public function `spread`."""

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.inputs import project_catalogue
from permeon.calculation.settings import check_choice
from permeon.paths import ProjectSource, project_from
from permeon.pathways.reference import constant
from permeon.pathways.spread_table import read_cells, without_detailed_measurements
from permeon.pathways.spreading import Spreading, calculate_spreading
from permeon.tables.read import TableSource
from permeon.tables.xlsx_writer import expect_rows
from permeon.verdicts.spreading import SpreadingCriterion, SpreadingEvidence, judge_spreading

TIERS = ("simple", "detailed")


@checked
def spread(
    cells: TableSource, *, tier: str = "simple", chemicals: TableSource | None = None, project: ProjectSource = None
) -> pd.DataFrame:
    """Assess whether substances in contaminated sediment spread more than 3 m in 30 years through the groundwater.

    Parameters
    ----------
    cells
        A DataFrame or the path of a file, with one row for each sub-area or grid cell and substance.
        `permeon template spread` lists the columns.
    tier
        `simple` uses worst cases for the properties of the ground. `detailed` uses measured values where there are any.
    chemicals
        A table with your own chemicals, or with changes to Permeon's.
    project
        A project or its folder. The default is the project that holds the working directory, if there is one.

    Returns
    -------
    pandas.DataFrame
        One row for each row of `cells`, with the verdict, its reason, the step of the procedure that decided it, the
        velocities, and the defaults that took the place of missing values.

    References
    ----------
    Schmidt et al. (2002), Bepaling actueel risico van verspreiding via grondwater, RIZA report 2002.025.
    """
    check_choice("tier", tier, TIERS)
    table = read_cells(cells)
    expect_rows(len(table))
    if tier == "simple":
        table = without_detailed_measurements(table)
    spreading = calculate_spreading(table, project_catalogue(chemicals, project_from(project)))
    verdicts = judge_spreading(_evidence(table, spreading, tier))
    result = pd.DataFrame(
        {
            "site": table["site"],
            "substance": spreading.substance,
            "substance_velocity_m_year": spreading.substance_velocity_m_year,
            "verdict": verdicts["verdict"],
            "reason": verdicts["reason"],
            "step": verdicts["step"],
            "tier": tier,
            "water_velocity_m_year": spreading.water_velocity_m_year,
            "horizontal_velocity_m_year": spreading.horizontal_velocity_m_year,
            "vertical_velocity_m_year": spreading.vertical_velocity_m_year,
            "retardation": spreading.retardation,
            "breakthrough_years": spreading.breakthrough_years,
            "pore_water_ug_l": spreading.pore_water_ug_l,
            "mtr_ug_l": spreading.mtr_ug_l,
            "by_diffusion_ug_l": spreading.by_diffusion_ug_l,
            "defaults": spreading.assumptions,
        }
    )
    return schemas.SPREAD.arrange(result)


def _evidence(cells: pd.DataFrame, spreading: Spreading, tier: str) -> SpreadingEvidence:
    """Collect the given and the calculated values that the rules look at."""
    return SpreadingEvidence(
        criterion=SpreadingCriterion(
            distance_m=constant("criterion_m"),
            years=constant("criterion_years"),
            min_clean_layer_m=constant("least_clean_layer_m"),
        ),
        simple_tier=tier == "simple",
        name_problem=spreading.name_problem,
        protection_zone=cells["protection_zone"].to_numpy(),
        upward_seepage=cells["upward_seepage"].to_numpy(),
        water_divide=cells["water_divide"].to_numpy(),
        clean_layer_m=cells["clean_layer_m"].to_numpy(),
        breakthrough_years=spreading.breakthrough_years,
        pore_water_ug_l=spreading.pore_water_ug_l,
        mtr_ug_l=spreading.mtr_ug_l,
        retardation=spreading.retardation,
        substance_velocity_m_year=spreading.substance_velocity_m_year,
        vertical_velocity_m_year=spreading.vertical_velocity_m_year,
    )
