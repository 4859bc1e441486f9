"""What a name in a lab report stands for."""

from functools import cache
from typing import NamedTuple

from permeon.chemicals.catalogue import MOST_SUGGESTIONS, UNKNOWN, Catalogue
from permeon.chemicals.other_substances import other_substance


class Identity(NamedTuple):
    name: str  # in English if it is known, else as it was written
    position: int = UNKNOWN  # in the catalogue
    kind: str = ""  # `chemical`, a kind of the other substances, or "" if it is not known
    note: str = ""
    fault: str = ""


class Names:
    """Resolves each name once.

    Parameters
    ----------
    catalogue
        The chemicals that are known.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self._english = catalogue.frame["name"].tolist()
        self._suggestions = 0
        self.identify = cache(self._identify)
        self.why_unknown = cache(self._why_unknown)

    def kind_of(self, written: str) -> str:
        return self.identify(" ".join(written.split()), "").kind

    def suggest(self, written: str) -> str:
        """A sentence, with a leading space, that offers the nearest names; or nothing."""
        return self.catalogue.why_unknown(written).partition(".")[2]

    def _why_unknown(self, written: str) -> str:
        self._suggestions += 1
        return self.catalogue.why_unknown(written, suggest=self._suggestions <= MOST_SUGGESTIONS).rstrip(".")

    def _identify(self, written: str, cas: str) -> Identity:
        position = self.catalogue.find(written) if written else UNKNOWN
        by_cas = self.catalogue.find_literally(cas) if cas else UNKNOWN
        if position != UNKNOWN:
            name, known_cas = self._english[position], self.catalogue.frame["cas"].iat[position] if cas else ""
            # A lab may give a sum of isomers the number of one of them, and then we have none to set against it.
            differs = known_cas and by_cas not in (position, UNKNOWN)
            fault = f"its CAS number {cas} is that of {self._english[by_cas]}. Correct one of them" if differs else ""
            return Identity(name, position, "chemical", fault=fault)
        name, kind = other_substance(written)
        if kind:
            return Identity(name, kind=kind)
        if by_cas != UNKNOWN:
            return Identity(self._english[by_cas], by_cas, "chemical", f"'{written}' is known by its CAS number")
        return Identity(written or cas, fault="" if written or cas else "it names no chemical. Fill it in")
