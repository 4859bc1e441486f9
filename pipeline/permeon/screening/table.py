"""The tables of a screening."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon import flags, schemas
from permeon.calculation.assessment import Assessment
from permeon.calculation.pairing import NO_POSITION
from permeon.flags import Flag
from permeon.lab_reports.parsing.units import IN_SOIL, IN_WATER
from permeon.physics import Array
from permeon.row_flags import Combination, RowFlags
from permeon.screening.register import Register
from permeon.verdicts.outcomes import Outcomes
from permeon.verdicts.table import all_flags, shared_columns, take_texts


@dataclass(frozen=True)
class ScreeningTable:
    """A table of a screening, with the flags of its rows as records, so that a report can word them in any language.

    Parameters
    ----------
    frame
        The table. Its columns `flags`, `defaults` and `evidence_needed` are in English.
    flags, defaults, needs
        The records behind those columns, in the order of the rows.
    """

    frame: pd.DataFrame
    flags: RowFlags
    defaults: RowFlags
    needs: RowFlags


def screening_table(assessment: Assessment, register: Register, outcomes: Outcomes, needs: RowFlags) -> ScreeningTable:
    """Put the names, the lab result and the flags beside the numbers of some rows.

    Parameters
    ----------
    assessment, register
        The model and the lab results, and the pipes.
    outcomes, needs
        The rows in their final order, and what would settle each.

    Returns
    -------
    ScreeningTable
        A table with the columns of the schema `SCREEN_BY_CHEMICAL`.
    """
    row_flags = _register_faults(register, outcomes["pipe"]).followed_by(all_flags(assessment, outcomes))
    columns = shared_columns(assessment, outcomes, schemas.SCREEN_BY_CHEMICAL)
    columns["site"] = pd.Categorical(np.asarray(columns["site"], object))
    columns["flags"] = row_flags.as_text()
    columns |= _describe_results(assessment.results.frame, outcomes["result"])
    columns["evidence_needed"] = needs.as_text()
    columns["as_of"] = pd.Categorical.from_codes(np.zeros(len(outcomes), np.int8), [str(assessment.criteria.as_of)])
    frame = schemas.SCREEN_BY_CHEMICAL.arrange(pd.DataFrame(columns))
    return ScreeningTable(frame, row_flags, outcomes.defaults, needs)


def _register_faults(register: Register, pipe: Array) -> RowFlags:
    """Flag the rows of the pipes that have a fault in the register."""
    codes, faults = pd.factorize(register.faults)
    combinations: list[Combination] = [
        (Flag(flags.REGISTER_FAULT, flags.IN_THE_REGISTER + fault, explains_verdict=True),) if fault else ()
        for fault in faults
    ]
    return RowFlags(codes[pipe].astype(np.int32), combinations)


def _describe_results(results: pd.DataFrame, result: Array) -> dict[str, Array | pd.Categorical]:
    """Make the columns that show the lab result behind each row. They are empty for `NO_POSITION`."""
    has_result = result != NO_POSITION
    rows = results[["top_m", "bottom_m", "unit", "value", "below"]].iloc[result]
    filters = np.asarray(take_texts(results["filter"].array, result), object)
    has_only_depths = has_result & (filters == "") & rows[["top_m", "bottom_m"]].notna().all(axis=1).to_numpy()
    depths = rows[has_only_depths]
    filters[has_only_depths] = [f"{row.top_m:g}-{row.bottom_m:g} m" for row in depths.itertuples()]
    unit = np.where(has_result, rows["unit"], NO_POSITION)
    return {
        "date": pd.Categorical(np.asarray(take_texts(results["date"].array, result), object)),
        "filter": pd.Categorical(filters),
        "value": np.where(has_result, rows["value"], np.nan),
        "unit": pd.Categorical(np.select([unit == IN_WATER, unit == IN_SOIL], ["ug/l", "mg/kg"], "")),
        "below_limit": has_result & rows["below"].to_numpy(),
    }
