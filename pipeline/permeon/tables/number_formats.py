"""What Excel shows of a number, as far as that changes its meaning: a `<`, a percent sign, a unit, or a word."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from permeon.tables import units
from permeon.tables.cells import NATIVE

BUILT_IN = {9: "0%", 10: "0.00%"}  # the other formats that Excel numbers itself change no meaning

# Quoted text, an escaped character, a bracket, padding, the word General, or any single character.
_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|general|standaard|e[+-]|.', re.IGNORECASE | re.DOTALL)
_DIGITS = re.compile(r"[0#?@]|general|standaard", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d*\.?\d+)\]")
_COMPARE: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SIGN = re.compile(r"[<>≤≥]")


@dataclass(frozen=True)
class _Section:
    """One of the parts that semicolons divide a format into."""

    condition: tuple[str, float] | None
    sign: str = ""
    suffix: str = ""
    percent: bool = False
    words: str = ""  # shown in place of the number

    @property
    def matters(self) -> bool:
        return bool(self.sign or self.suffix or self.words)

    def show(self, value: float) -> str:
        if self.words:
            return self.words
        number = float(f"{100 * value:.15g}") if self.percent else float(value)
        return f"{self.sign}{NATIVE}{number!r}{self.suffix}"


def _section(tokens: list[str]) -> _Section:
    conditions = [(match[1], float(match[2])) for token in tokens if (match := _CONDITION.fullmatch(token))]
    condition = conditions[0] if conditions else None
    tokens = [token for token in tokens if token[0] not in "[_*"]
    texts = [token.strip('"') if token[0] == '"' else token.removeprefix("\\") for token in tokens]
    # Digits that the format spells out, as in "<0,2", are words too.
    places = [place for place, token in enumerate(tokens) if _DIGITS.fullmatch(token)]
    if not places:
        words = "".join(texts).strip()
        return _Section(condition, words=words if re.search(r"[<>≤≥]|n\.? ?[ad]|bdl", words, re.IGNORECASE) else "")
    before, after = "".join(texts[: places[0]]), "".join(texts[places[-1] + 1 :]).strip()
    sign = found[0] if (found := _SIGN.search(before)) else ""
    is_unit = units.squash(after) in units.KNOWN or after in ("U", "UJ", "J")
    return _Section(condition, sign, f" {after}" if is_unit else "", "%" in tokens)


@cache
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts[:3]))


def changes_meaning(code: str) -> bool:
    """Whether any number reads otherwise in this format than it is stored."""
    return any(section.matters for section in _sections(code))


def as_shown(value: float, code: str) -> str | float:
    """The text of a cell that holds `value` in the format `code`; the value itself if the format adds nothing."""
    sections = _sections(code)
    if any(section.condition for section in sections):
        fitting = (
            section
            for section in sections
            if section.condition is None or _COMPARE[section.condition[0]](value, section.condition[1])
        )
        section = next(fitting, None)
    else:
        place = 1 if value < 0 else 2 if value == 0 else 0
        section = sections[place if place < len(sections) else 0]
    if section is None or not section.matters:
        return value
    # Some labs store a non-detect as a negative number, and let the format turn its minus into a `<`.
    return section.show(abs(value) if section.sign and section is not sections[0] else value)
