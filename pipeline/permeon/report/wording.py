"""The words and numbers of a report, in English or in Dutch.

The English texts stand in the code and the templates, as arguments of `words(...)`. Their translations are in the
gettext catalogue `data/nl.po`. A flag is looked up there with its code as the context.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po

from permeon import schemas
from permeon.chemicals.catalogue import Catalogue
from permeon.flags import Flag
from permeon.row_flags import SEPARATOR

LANGUAGES = ("en", "nl")
_NARROW_SPACE = "\u202f"


@cache
def translations(lang: str) -> Catalog:
    """Read the gettext catalogue of a language. That of English is empty."""
    if lang == "en":
        return Catalog()
    with (Path(__file__).with_name("data") / f"{lang}.po").open("rb") as file:
        return read_po(file)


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
