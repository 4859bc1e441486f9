"""The words and numbers of a report, in English or in Dutch.

The English texts stand in the code and the templates, as arguments of `words(...)`. Their translations are in the
gettext catalogue `data/nl.po`. A flag is looked up there with its code as the context, a warning or an
error with the context `message`, and what a reader says of a cell with the context `remark`.

Some messages name an option or a command, which users of the app do not have. Such a message has a second entry, with
` in the app` after its context. The English of those entries is in `data/en.po`.
"""

import datetime
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path

import numpy as np
from babel.dates import format_date
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po

from permeon import schemas
from permeon.chemicals.catalogue import Catalogue
from permeon.errors import Message, Remark
from permeon.flags import ALL_FLAGS, IN_THE_REGISTER, LAB_REMARK, MATERIAL_NOTE, REGISTER_FAULT, Flag
from permeon.row_flags import SEPARATOR

LANGUAGES = ("en", "nl")
LABEL_WORDS = ("shipped", "candidate", "as_recorded", "synthetic", "own table")
IN_THE_APP = " in the app"
_NARROW_SPACE = "\u202f"
_NAME_WITH_A_SMALL_LETTER = re.compile(r"\w{1,5}-|m\+p")  # such as cis-1,2-dichloroethene and m+p-xylene
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NUMBER_FORMAT = re.compile(r":[,.\d]*[fg]?}")  # as in {count:,}. A translation gets its numbers as texts.
_IS_FOR_THE_APP = ContextVar("the wording is for the app", default=False)


@contextmanager
def for_the_app() -> Iterator[None]:
    """Let each `Wording` that is made within the block speak of the app's pages instead of options and commands."""
    token = _IS_FOR_THE_APP.set(True)
    try:
        yield
    finally:
        _IS_FOR_THE_APP.reset(token)


@cache
def translations(lang: str) -> Catalog:
    """Read the gettext catalogue of a language."""
    with (Path(__file__).with_name("data") / f"{lang}.po").open("rb") as file:
        return read_po(file)


@cache
def _patterns(lang: str, *contexts: str) -> list[tuple[re.Pattern[str], str]]:
    """Pair each translation in some contexts with a pattern that finds its fields in the English text.

    A remark is a cell in a table of millions of results, so unlike a warning it is only a text. So are the flags in a
    finished table.
    """
    return [
        (re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>.*?)", re.escape(str(message.id)))), str(message.string))
        for context in contexts
        for message in translations(lang)
        if message.context == context
    ]


class Wording:
    """Puts texts, flags, names and numbers into one language. What has no translation stays in English.

    Parameters
    ----------
    lang
        `en` or `nl`.
    catalogue
        The chemicals, with their Dutch names.
    """

    def __init__(self, lang: str, catalogue: Catalogue) -> None:
        self.lang = lang
        self._translations = translations(lang)
        self._context_endings = (IN_THE_APP, "") if _IS_FOR_THE_APP.get() else ("",)
        self._chemical_names = {}
        self._headers = {}
        if lang == "nl":
            has_dutch_name = catalogue.frame["name_nl"] != ""
            self._chemical_names = catalogue.frame[has_dutch_name].set_index("name")["name_nl"].to_dict()
            self._headers = schemas.SCREEN_BY_PIPE.dutch_headers

    def __call__(self, text: str, **values: object) -> str:
        """Translate an English text, and fill in the fields that it has in braces."""
        return self.term(None, text).format(**values)

    def term(self, context: str | None, text: str) -> str:
        """Translate one of a family of words, such as a `verdict` or an `action`."""
        return self._look_up(context, text) or text

    def _look_up(self, context: str | None, text: str) -> str:
        """Return the translation of a text, or an empty text if the catalogue has none."""
        for ending in self._context_endings:
            if message := self._translations.get(text, context and context + ending):
                return str(message.string)
        return ""

    def flag(self, flag: Flag) -> str:
        """Translate a flag by its code."""
        if flag.code == LAB_REMARK:
            return self.remark(flag.text)
        if flag.code == REGISTER_FAULT:
            return self.term(REGISTER_FAULT, IN_THE_REGISTER) + self.remark(flag.text.removeprefix(IN_THE_REGISTER))
        text = self.term(flag.code, flag.text)
        values = {name: self.chemical(value) if name == "chemical" else value for name, value in flag.values}
        return text.format_map(values) if values else text

    def flags_in(self, cell: str) -> list[str]:
        """Translate each of the flags in a cell of a result's column `flags` or `defaults`."""
        patterns = _patterns(self.lang, MATERIAL_NOTE, *(flag.code for flag in ALL_FLAGS))
        return [self._by_pattern(text, patterns) or self.remark(text) for text in cell.split(SEPARATOR) if text]

    def column(self, name: str) -> str:
        """Return the header of a column of a screening."""
        return self._headers.get(name, name)

    def chemical(self, names: str) -> str:
        """Translate the name of a chemical or a mixture, or several names between semicolons."""
        return SEPARATOR.join(
            self._chemical_names.get(name) or self.term("mixture", name) for name in names.split(SEPARATOR)
        )

    def materials(self, label: str) -> str:
        """Translate the materials of a pipe, as in `PE40+metal`. Most are codes, which stay."""
        return "+".join(self.term("pipe material", name) for name in label.split("+"))

    def message(self, text: str) -> str:
        """Translate a warning or an error. One that is not in the catalogue stays in English, and is not lost."""
        if self.lang == "en" and IN_THE_APP not in self._context_endings:
            return text
        if isinstance(text, Remark):
            return self.remark(text)
        template = text.template if isinstance(text, Message) else text
        translation = self._look_up("message", template)
        if not (isinstance(text, Message) and text.values):
            return translation or text
        values = {name: self._in_a_message(name, value) for name, value in text.values.items()}
        return (translation or _NUMBER_FORMAT.sub("}", template)).format(**values)

    def _in_a_message(self, name: str, value: object) -> str:
        """Translate one value of a warning. Any plain text in it is the user's own, and stays as it is."""
        if isinstance(value, Message):
            return self.message(value)
        if isinstance(value, Real):
            return self.number(float(value), 4)
        return self.chemical(str(value)) if name == "chemical" else str(value)

    def set_label(self, label: str) -> str:
        """Translate the words in the label of a set or of the law. The id in it stays."""
        for word in LABEL_WORDS:
            label = label.replace(word, self.term("set label", word))
        return label

    def remark(self, text: str) -> str:
        """Translate what a reader says of a cell. A laboratory's own remark is not in the catalogue, and stays."""
        contexts = (f"remark{ending}" for ending in self._context_endings)
        patterns = _patterns(self.lang, *contexts)
        clause = text.removesuffix(".")
        return self._by_pattern(text, patterns) or (self._by_pattern(clause, patterns) or clause) + text[len(clause) :]

    def _by_pattern(self, text: str, patterns: list[tuple[re.Pattern[str], str]]) -> str:
        """Translate a text by the first pattern that fits it, or return an empty text."""
        for pattern, translation in patterns:
            if found := pattern.fullmatch(text):
                return translation.format_map({name: self.remark(part) for name, part in found.groupdict().items()})
        return ""

    def concentration(self, chemical: str, concentration_ug_l: float, sign: str = "") -> str:
        """Write a chemical with its concentration, which may have a `sign` such as `>` before it."""
        return f"{self.chemical(chemical)} {sign}{self.number(concentration_ug_l)} {self('µg/L')}"

    def date(self, date: datetime.date) -> str:
        """Write a date with the name of its month, as in 25 December 2026."""
        return format_date(date, "d MMMM y", self.lang)

    def percentage(self, chance: float) -> str:
        """Write a chance in whole percents, which is as precise as the field data allow."""
        if not math.isfinite(chance):
            return ""
        return "< 1%" if chance < 0.005 else f"{chance:.0%}"

    def change(self, ratio: float) -> str:
        """Write a new value over an old one: in percent if it is near 1, and otherwise as a factor."""
        if not 0 < ratio < math.inf:
            return ""
        if 0.5 < ratio < 2:
            return f"{'+' if ratio >= 1 else '−'}{self.number(abs(100 * (ratio - 1)), 2)}%"
        return (
            f"×{_NARROW_SPACE}{self.number(ratio, 2)}" if ratio > 1 else f"÷{_NARROW_SPACE}{self.number(1 / ratio, 2)}"
        )

    def decimals(self, value: float, places: int = 2, sign: str = "") -> str:
        """Write a number with a fixed number of decimals. With `sign` as `+`, a positive one gets its sign too."""
        text = f"{value:{sign}z.{places}f}" if math.isfinite(value) else ""
        return text.replace(".", ",") if self.lang == "nl" else text

    def scientific(self, value: float) -> str:
        """Write a number with four significant digits, and with an exponent if it is very small."""
        if not 0 < abs(value) < 1e-3:
            return self.number(value, 4)
        factor, exponent = f"{value:.3e}".split("e")
        return f"{self.number(float(factor), 4)}·10{str(int(exponent)).translate(_SUPERSCRIPTS)}"

    def number(self, value: float, digits: int = 3) -> str:
        """Write a number without an exponent, with at least this many significant digits.

        From 10,000 on, a narrow space parts the thousands, since a point or a comma means something else in Dutch.
        """
        if not math.isfinite(value):
            return ""
        if 0 < abs(value) < 1e-6:
            return "≈ 0"
        if abs(value) >= 10**digits:
            return f"{value:,.0f}".replace(",", _NARROW_SPACE if abs(value) >= 10_000 else "")
        text = np.format_float_positional(value, digits, unique=True, fractional=False, trim="-")
        return text.replace(".", ",") if self.lang == "nl" else text


def capitalise(text: str) -> str:
    """Give a text a capital, and leave its other letters as they are."""
    if _NAME_WITH_A_SMALL_LETTER.match(text):
        return text
    return text[:1].upper() + text[1:]
