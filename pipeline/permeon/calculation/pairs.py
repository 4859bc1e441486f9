"""Results of the lab, each at one pipe: what the calculation starts from."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from permeon.calculation.pairing import NONE
from permeon.chemicals.catalogue import UNKNOWN
from permeon.lab_reports.results import LabResults
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.pipes.stretches import Stretches


@dataclass(frozen=True)
class SamplePipePairs:
    """An element for each row of the results.

    Parameters
    ----------
    pipe
        Its position in the network, or NONE.
    group
        The same for the results of one sample at one pipe, which are added up.
    substance, chemical
        Its position among the names of the lab results, and in the catalogue. Either may be -1.
    water_ug_l, soil_mg_kg
        One of them, or neither if the result does not count.
    below, above
        Whether it is a non-detect, or a lower bound.
    status
        As in `ResultStatus`.
    temperature_c, log_kd, organic_matter_pct
        NaN where the sample gives none.
    stretches
        If the concentration differs along the pipes.
    measured_ug_l, measured_below
        If some pipes were sampled at the tap: what was found, or NaN, and whether that is a non-detect.
    """

    pipe: Array
    group: Array
    substance: Array
    chemical: Array
    water_ug_l: Array
    soil_mg_kg: Array
    below: Array
    above: Array
    status: Array
    temperature_c: Array
    log_kd: Array
    organic_matter_pct: Array
    stretches: Stretches | None = None
    measured_ug_l: Array | None = None
    measured_below: Array | None = None

    @classmethod
    def of(cls, results: LabResults, sample: Array, pipe: Array) -> "SamplePipePairs":
        """From the positions of the results and of the pipes, either of which may be NONE."""
        frame, unsampled = results.frame, np.flatnonzero(sample == NONE)

        def picked(values: Array, missing: float) -> Array:
            # A column that no sample fills is stored as one value.
            found = np.full(len(sample), values[0]) if values.strides == (0,) else values[sample]
            found[unsampled] = missing
            return found

        water, soil = results.amounts(sample)
        water[unsampled] = soil[unsampled] = np.nan
        group = picked(frame["sample_number"].to_numpy(), NONE).astype(np.int64) << 32 | pipe.astype(np.uint32)
        others: dict[str, float] = {"position": UNKNOWN, "below": False, "above": False, "status": ResultStatus.MISSING}
        others |= dict.fromkeys(("temperature_c", "log_kd", "organic_matter_pct"), np.nan)
        columns: dict[str, Any] = {name: picked(frame[name].to_numpy(), missing) for name, missing in others.items()}
        substance = picked(frame["chemical"].array.codes, NONE)
        return cls(pipe, group, substance, columns.pop("position"), water, soil, **columns)

    def __len__(self) -> int:
        return len(self.pipe)

    def take(self, rows: Array) -> "SamplePipePairs":
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        return SamplePipePairs(**{name: part[rows] for name, part in parts.items() if part is not None})

    @cached_property
    def counts(self) -> Array:
        """Whether there is an amount, and a pipe to meet it."""
        return (
            (self.status == ResultStatus.USABLE)
            & (self.pipe != NONE)
            & ~(np.isnan(self.water_ug_l) & np.isnan(self.soil_mg_kg))
        )
