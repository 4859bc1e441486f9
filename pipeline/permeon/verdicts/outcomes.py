"""What is kept of a judgement once the rules have been applied."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from permeon.calculation.defaults import defaults_used
from permeon.physics import Array
from permeon.row_flags import RowFlags, Rows
from permeon.verdicts.grades import Verdict
from permeon.verdicts.judgement import Judgement


@dataclass
class Outcomes:
    """The numbers, verdicts and flags of some rows of a result.

    Parameters
    ----------
    columns
        Arrays by name. An array of numbers goes into each result table whose schema has a column of its name.
    flags, defaults
        The flags of each row, and the defaults that went into it.
    """

    columns: dict[str, Array]
    flags: RowFlags
    defaults: RowFlags

    @classmethod
    def of(cls, judgement: Judgement, **more_columns: Array) -> "Outcomes":
        """Keep what a result table needs of a judgement.

        Parameters
        ----------
        judgement
            The pairs, after all rules.
        **more_columns
            Other arrays with an element per pair. They replace those of the same name.

        Returns
        -------
        Outcomes
            A row for each pair.
        """
        pairs = judgement.pairs
        tap = judgement.tap
        calculated_ug_l = np.where(judgement.is_measured, np.nan, tap.peak_litre_ug_l)
        columns = {
            "result": pairs.result,
            "pipe": pairs.pipe,
            "verdict": judgement.verdict,
            "action": judgement.action,
            "legal_sum": judgement.legal_sum,
            "mean_ug_l": np.where(judgement.is_measured, np.nan, tap.mean_ug_l),
            "peak_ug_l": tap.peak_ug_l,
            "peak_litre_ug_l": tap.peak_litre_ug_l,
            "groundwater_ug_l": judgement.ground.groundwater_ug_l,
            "norm_ug_l": judgement.norm_ug_l,
            "norm_ratio": judgement.norm_ratio,
            "sum_ratio": judgement.sum_ratio,
            "chance_at_tap": judgement.model.chance_at_tap(pairs.chemical, calculated_ug_l / judgement.norm_ug_l),
        }
        defaults = defaults_used(
            judgement.model,
            judgement.assessment.network,
            pairs.pipe,
            lacks_temperature=np.isnan(pairs.temperature_c),
            lacks_organic_matter=judgement.ground.depends_on_organic_matter,
        )
        defaults.clear(np.isnan(tap.peak_lower_ug_l) | (judgement.verdict == Verdict.NOT_ASSESSED))
        if not judgement.assessment.is_screening:  # A screening shows a pipe's defaults, whichever result decides.
            defaults.clear(pairs.is_tap_result)
        return cls(columns | more_columns, judgement.flags, defaults)

    @classmethod
    def collect(cls, parts: Iterable["Outcomes"], row_count: int) -> "Outcomes":
        """Put parts with `row_count` rows in all below each other. They need not be in memory at the same time."""
        columns: dict[str, Array] = {}
        flags = []
        defaults = []
        start = 0
        for part in parts:
            for name, values in part.columns.items():
                if name not in columns:
                    columns[name] = np.empty(row_count, values.dtype)
                columns[name][start : start + len(part)] = values
            flags.append(part.flags)
            defaults.append(part.defaults)
            start += len(part)
        return cls(columns, RowFlags.concatenate(flags), RowFlags.concatenate(defaults))

    def __len__(self) -> int:
        return len(self.flags)

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def take(self, rows: Rows) -> "Outcomes":
        """Return some of the rows."""
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Outcomes(columns, self.flags.take(rows), self.defaults.take(rows))

    def reorder(self, order: Array) -> None:
        """Put the rows in another order. It goes column by column, so that a large result is not held twice."""
        for name in self.columns:
            self.columns[name] = self.columns[name][order]
        self.flags = self.flags.take(order)
        self.defaults = self.defaults.take(order)
