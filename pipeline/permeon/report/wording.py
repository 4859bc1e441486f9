"""The words and numbers of a report, in English or in Dutch.

The English texts stand in the code and the templates, as arguments of `words(...)`. Their translations are in the
gettext catalogue `data/nl.po`. A flag is looked up there with its code as the context, a warning with the context
`message`, and what a reader says of a cell with the context `remark`.
"""

import datetime
import math
import re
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
from permeon.flags import IN_THE_REGISTER, LAB_REMARK, REGISTER_FAULT, Flag
from permeon.row_flags import SEPARATOR

LANGUAGES = ("en", "nl")
LABEL_WORDS = ("shipped", "candidate", "as_recorded", "synthetic", "own table")
_NARROW_SPACE = "\u202f"


@cache
def translations(lang: str) -> Catalog:
    """Read the gettext catalogue of a language. That of English is empty."""
    if lang == "en":
        return Catalog()
    with (Path(__file__).with_name("data") / f"{lang}.po").open("rb") as file:
        return read_po(file)


@cache
def _remark_patterns(lang: str) -> list[tuple[re.Pattern[str], str]]:
    """Pair the translation of each remark with a pattern that finds its fields in the English text.

    A remark is a cell in a table of millions of results, so unlike a flag or a warning it is only a text.
    """
    return [
        (re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>.*?)", re.escape(str(message.id)))), str(message.string))
        for message in translations(lang)
        if message.context == "remark"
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
        message = self._translations.get(text, context)
        return str(message.string) if message else text

    def flag(self, flag: Flag) -> str:
        """Translate a flag by its code."""
        if flag.code == LAB_REMARK:
            return self.remark(flag.text)
        if flag.code == REGISTER_FAULT:
            return self.term(REGISTER_FAULT, IN_THE_REGISTER) + self.remark(flag.text.removeprefix(IN_THE_REGISTER))
        text = self.term(flag.code, flag.text)
        values = {name: self.chemical(value) if name == "chemical" else value for name, value in flag.values}
        return text.format_map(values) if values else text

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
        """Translate a warning. One that is not in the catalogue stays in English, since it must not be lost."""
        if self.lang == "en":
            return text
        if not (isinstance(text, Message) and text.values):
            return self.remark(text) if isinstance(text, Remark) else self.term("message", text)
        values = {name: self._in_a_message(name, value) for name, value in text.values.items()}
        return self.term("message", text.template).format(**values)

    def _in_a_message(self, name: str, value: object) -> str:
        """Translate one value of a warning. Any plain text in it is the user's own, and stays as it is."""
        if isinstance(value, Message):
            return self.message(value)
        if isinstance(value, Real):
            return self.number(float(value))
        return self.chemical(str(value)) if name == "chemical" else str(value)

    def set_label(self, label: str) -> str:
        """Translate the words in the label of a set or of the law. The id in it stays."""
        for word in LABEL_WORDS:
            label = label.replace(word, self.term("set label", word))
        return label

    def remark(self, text: str) -> str:
        """Translate what a reader says of a cell. A laboratory's own remark is not in the catalogue, and stays."""
        for pattern, translation in _remark_patterns(self.lang):
            if found := pattern.fullmatch(text):
                return translation.format_map({name: self.remark(part) for name, part in found.groupdict().items()})
        return text

    def concentration(self, chemical: str, concentration_ug_l: float) -> str:
        """Write a chemical with its concentration."""
        return f"{self.chemical(chemical)} {self.number(concentration_ug_l)} {self('µg/L')}"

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
    return text[:1].upper() + text[1:]
