"""The words and numbers of a screening's report in English or Dutch, and each pipe's reason in one sentence."""

import math
import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from ruamel.yaml import YAML

from permeon import flags
from permeon.chemicals.catalogue import Catalogue

LANGUAGES = ("en", "nl")
_BORROWED = re.compile(r"(\S+|group \d+) taken as (\S+|group \d+)(?: for (\w+))?")
# The flags that say why a row is not simply below its norm, or that its verdict needs a second look.
_DECIDING = flags.phrases(
    flags.ONE_LITRE | flags.LEAN_SOIL | flags.LIMIT_TOO_HIGH | flags.LOWER_BOUND | flags.BEYOND_BARRIER
    | flags.SUM_MAY_EXCEED | flags.SOLVENTS_TOGETHER | flags.OIL_ABOVE_TARGET | flags.OIL_ABOVE_INTERVENTION
    | flags.AS_WORST_MEMBER | flags.NO_NORM | flags.MEASURE_AT_THE_TAP | flags.MEASURE_AGAIN | flags.OLD_TAP_SAMPLE
    | flags.UNDATED_TAP_SAMPLE | flags.TAP_ALONE
    | flags.TAP_LIMIT_TOO_HIGH | flags.APART | flags.DIMENSIONS
)  # fmt: skip
_MEASURED, _TIGHT, _NO_ORGANICS = (
    flags.phrases(flag)[0] for flag in (flags.MEASURED, flags.NOTHING_PERMEATES, flags.NO_ORGANICS)
)
_IN_REGISTER = "in the register"


@cache
def _words() -> dict[str, Any]:
    return YAML(typ="safe").load(Path(__file__).with_name("data") / "words.yaml")


class Wording:
    """One language.

    Parameters
    ----------
    lang
        `en` or `nl`.
    catalogue
        Has the Dutch names of the chemicals.
    """

    def __init__(self, lang: str, catalogue: Catalogue) -> None:
        self.lang, self._dutch, self._side = lang, lang == "nl", LANGUAGES.index(lang)
        names = catalogue.frame[catalogue.frame["name_nl"] != ""].set_index("name")["name_nl"]
        self._names = _words()["mixtures"] | names.to_dict() if self._dutch else {}

    def __call__(self, *keys: str, **values: object) -> str:
        """The text at these keys of `words.yaml`, with `values` filled in."""
        entry: Any = _words()
        for key in keys:
            entry = entry[key]
        return entry[self._side].format(**values)

    def sentences(self, key: str) -> list[str]:
        return [pair[self._side] for pair in _words()[key]]

    def column(self, name: str) -> str:
        return _words()["columns"][name] if self._dutch else name

    def chemical(self, names: str) -> str:
        """One name, or several between semicolons."""
        return "; ".join(self._names.get(name, name) for name in names.split("; "))

    def phrases(self, text: str) -> str:
        """A cell of `flags` or `defaults`."""
        return "; ".join(map(self._phrase, text.split("; "))) if self._dutch else text

    @staticmethod
    def _phrase(phrase: str) -> str:
        if borrowed := _BORROWED.fullmatch(phrase):
            asked, taken, quantity = (part and part.replace("group ", "groep ") for part in borrowed.groups())
            return f"{asked} gerekend als {taken}" + (f" voor {quantity}" if quantity else "")
        return _words()["phrases"].get(phrase, phrase)

    def number(self, value: float, digits: int = 3) -> str:
        """Without an exponent. Thousands are parted by a narrow space, which means the same in both languages."""
        if not math.isfinite(value):
            return ""
        if 0 < abs(value) < 1e-6:
            return "≈ 0"
        if abs(value) >= 10**digits:
            return f"{value:,.0f}".replace(",", "\u202f" * (abs(value) >= 10_000))
        text = np.format_float_positional(value, digits, unique=True, fractional=False, trim="-")
        return text.replace(".", ",") if self._dutch else text

    def reason(self, row: Any, radius_m: float | None) -> str:
        """For a row of the decisions, as `itertuples` gives it. Without a map there is no radius."""
        said = row.flags.split("; ")
        text = self._of_result(row, said) if row.chemical else self._without_result(row, said, radius_m)
        deciding = [phrase for phrase in said if phrase in _DECIDING or phrase.startswith(_IN_REGISTER)]
        if row.verdict == "not assessed" and row.chemical:
            deciding.insert(0, said[0])  # why its cell or its name cannot be used
        if deciding:
            text += f" ({self.phrases('; '.join(dict.fromkeys(deciding))).rstrip('.')})"
        # The first letter of `cis-` or `o-` is part of a name.
        return (text if re.match(r"\w{1,5}-|m\+p", text) else text[0].upper() + text[1:]) + "."

    def _without_result(self, row: Any, said: list[str], radius_m: float | None) -> str:
        if said[0].startswith(_IN_REGISTER):
            return self("reason", "register")
        if _NO_ORGANICS in said or radius_m is None:
            return self("reason", "no organics" if _NO_ORGANICS in said else "no samples")
        nearest = self("reason", "nearest", distance=self.number(row.nearest_well_m))
        return self("reason", "no well", radius=self.number(radius_m)) + nearest * math.isfinite(row.nearest_well_m)

    def _of_result(self, row: Any, said: list[str]) -> str:
        chemical, norm = self.chemical(row.chemical), self.number(row.norm_ug_l)
        # Rounding may not put a result on the other side of its norm.
        digits = 5 if abs(row.norm_ratio - 1) < 0.01 else 3
        in_sum = self("reason", "in a sum", ratio=self.number(row.sum_ratio)) * (row.sum_ratio > max(1, row.norm_ratio))
        if row.verdict == "pipe fails":
            return self("reason", "softens", found=self._found(row))
        if _MEASURED in said:
            peak = "<" * (flags.phrases(flags.NON_DETECT)[0] in said) + self.number(row.peak_ug_l, digits)
            return self("reason", "measured", chemical=chemical, peak=peak, norm=norm) + in_sum
        if row.verdict == "below norm" and row.below_limit and row.norm_ratio < 0.5:
            return self("reason", "under limits", chemical=chemical, site=row.site)
        if row.verdict == "below norm" and _TIGHT in said and row.value:
            return self("reason", "tight", found=self._found(row))
        if math.isnan(row.norm_ratio):
            return self("reason", "cleared" if row.action == "none" else "screened", found=self._found(row))
        highest = row.peak_ug_l if row.verdict == "exceeds" else row.peak_litre_ug_l
        by_mean = math.isclose(row.norm_ratio * row.norm_ug_l, row.mean_ug_l) and row.mean_ug_l != row.peak_ug_l
        by_mean &= row.mean_ug_l > highest or row.peak_ug_l > row.mean_ug_l  # the latter if only the mean is judged
        value = self.number(row.mean_ug_l if by_mean else highest, digits)
        kind = "on average" if by_mean else "calculated"
        return self("reason", kind, found=self._found(row), peak=value, norm=norm) + in_sum

    def _found(self, row: Any) -> str:
        unit = row.unit.replace("ug/l", "µg/l" if self._dutch else "µg/L")
        amount = f"{'<' * row.below_limit}{self.number(row.value)} {unit}" if unit and row.value >= 0 else "?"
        details = ", ".join(filter(None, [row.date, row.filter and self("reason", "filter", filter=row.filter)]))
        site = f"{row.site} ({details})" if details else row.site
        found = self("reason", "found", chemical=self.chemical(row.chemical), amount=amount, site=site)
        return found + self("reason", "along", length=self.number(row.exposed_length_m))

    def reasons(self, decisions: pd.DataFrame, radius_m: float | None) -> list[str]:
        return [self.reason(row, radius_m) for row in decisions.itertuples(index=False)]
