"""Apply an Excel number format where it changes the meaning: a `<` or `>`, a percent sign, a unit or a word."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from permeon.tables import units
from permeon.tables.cells import STORED_NUMBER_MARK

# A token is quoted text, an escaped character, a bracket, padding, the word General, or any single character.
_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|general|standaard|e[+-]|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDER = re.compile(r"[0#?@]|general|standaard", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d*\.?\d+)\]")
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SIGN = re.compile(r"[<>≤≥]")
_CENSORING_WORDS = re.compile(r"[<>≤≥]|n\.? ?[ad]|bdl", re.IGNORECASE)
_LAB_QUALIFIERS = ("U", "UJ", "J")


@dataclass(frozen=True)
class _Condition:
    """A condition such as `[<0.2]`, which says to which numbers a section applies."""

    comparison: str
    threshold: float

    def holds(self, value: float) -> bool:
        return _COMPARISONS[self.comparison](value, self.threshold)


@dataclass(frozen=True)
class _Section:
    """One of the parts into which semicolons divide a format."""

    condition: _Condition | None
    sign: str = ""
    suffix: str = ""
    percent: bool = False
    words: str = ""  # These are shown instead of the number.

    @property
    def changes_meaning(self) -> bool:
        return bool(self.sign or self.suffix or self.words)

    def show(self, value: float) -> str:
        if self.words:
            return self.words
        number = float(f"{100 * value:.15g}") if self.percent else float(value)
        return f"{self.sign}{STORED_NUMBER_MARK}{number!r}{self.suffix}"


def changes_meaning(code: str) -> bool:
    """Check whether any number reads differently in the format `code` than it is stored."""
    return any(section.changes_meaning for section in _parse_format(code))


def as_shown(value: float, code: str) -> str | float:
    """Apply a number format to a stored number.

    Parameters
    ----------
    value
        The stored number.
    code
        The format, such as `"<"0.0`.

    Returns
    -------
    str or float
        The cell's text with all of the number's digits, or `value` itself if the format adds no meaning.
    """
    sections = _parse_format(code)
    section = _section_for(value, sections)
    if section is None or not section.changes_meaning:
        return value
    if section.sign and section is not sections[0]:
        # Some labs store a non-detect as a negative number, and let the format turn its minus into a `<`.
        value = abs(value)
    return section.show(value)


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section | None:
    """Choose a section by its condition, or else by Excel's order of positive, negative and zero."""
    if any(section.condition for section in sections):
        for section in sections:
            if section.condition is None or section.condition.holds(value):
                return section
        return None
    if value < 0 and len(sections) > 1:
        return sections[1]
    if value == 0 and len(sections) > 2:
        return sections[2]
    return sections[0]


@cache
def _parse_format(code: str) -> tuple[_Section, ...]:
    """Parse the first three sections of a format. The fourth applies only to text."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return tuple(map(_parse_section, sections[:3]))


def _parse_section(tokens: list[str]) -> _Section:
    """Work out what one section shows around the number, or instead of it."""
    match = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = _Condition(match[1], float(match[2])) if match else None
    visible = [token for token in tokens if token[0] not in "[_*"]
    texts = [_unquote(token) for token in visible]
    placeholders = [position for position, token in enumerate(visible) if _PLACEHOLDER.fullmatch(token)]
    if not placeholders:
        # Digits that the format spells out, as in "<0,2", count as words too.
        words = "".join(texts).strip()
        return _Section(condition, words=words if _CENSORING_WORDS.search(words) else "")

    sign = _SIGN.search("".join(texts[: placeholders[0]]))
    after = "".join(texts[placeholders[-1] + 1 :]).strip()
    has_suffix = units.normalise_text(after) in units.KNOWN or after in _LAB_QUALIFIERS
    return _Section(
        condition, sign=sign[0] if sign else "", suffix=f" {after}" if has_suffix else "", percent="%" in visible
    )


def _unquote(token: str) -> str:
    """Return the text that a token shows."""
    if token.startswith('"'):
        return token.strip('"')
    return token.removeprefix("\\")
