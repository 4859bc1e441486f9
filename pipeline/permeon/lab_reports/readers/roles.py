"""What each column of a user's own table of results is for."""

from dataclasses import dataclass, field
from functools import cache

from permeon.lab_reports.batch import Batch, Cells
from permeon.lab_reports.columns import CONDITIONS, FILTER, NAMES, POSITION, RESULTS, SAMPLES
from permeon.tables import units
from permeon.tables.columns import Column
from permeon.tables.header import UNIT_HEADERS, Headers
from permeon.tables.problems import Problems
from permeon.tables.units import squash

HEADERS = Headers(SAMPLES)
_LIMIT_STEMS = SAMPLES["detection_limit"].stems
_RESULT_STEMS = {stem for column in RESULTS for stem in column.stems} | {"meet"}
_MATRIX_IN_HEADER = {"groundwater": ("groundwater", "grondwater"), "soil": ("soil", "grond", "bodem")}


@cache
def role_of(label: str) -> tuple[str, str]:
    """The name of the cells that a header stands above, and the unit that it states. "" if it is the user's own."""
    word = squash(label)
    for unit_word in UNIT_HEADERS:
        if word.startswith(unit_word) or word.endswith(unit_word):
            rest = word.removeprefix(unit_word).removesuffix(unit_word)
            if rest in _LIMIT_STEMS or rest in _RESULT_STEMS or not rest:
                return "limit_unit" if rest in _LIMIT_STEMS else "unit", ""
    targets, unit = HEADERS.match(label)
    if not targets:
        return "", ""
    return "value" if targets[0] in RESULTS else targets[0].name, unit


def matrix_in_header(label: str) -> str:
    """`grondwater (µg/l)` says that it is about groundwater."""
    return next((name for name, words in _MATRIX_IN_HEADER.items() if squash(label).startswith(words)), "")


def _rank(label: str, role: str) -> int:
    """Of two headers for one role, that whose name is listed first is taken."""
    return 0 if role in ("unit", "limit_unit") else SAMPLES[role].rank(label)


@dataclass
class Roles:
    """The positions of columns, or for a certificate those of rows, by what they say of a sample or a result.

    Parameters
    ----------
    labels
        The header of each.
    described
        By the name of the cells.
    units
        The unit that the header or the units row gives for some of those.
    others
        Positions that are carried along and nothing more.
    """

    labels: dict[int, str]
    described: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    others: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, labels: dict[int, str], units_row: dict[int, str], number: int, problems: Problems) -> "Roles":
        """Give each header its role.

        Parameters
        ----------
        labels, units_row
            By position, without the columns that hold results.
        number, problems
            The row of the header, and what hears of two columns that contradict each other.
        """
        roles = cls(labels)
        rivals: dict[str, list[int]] = {}
        for index, label in labels.items():
            rivals.setdefault(role_of(label)[0], []).append(index)
        roles.others = [index for index in rivals.pop("", []) + rivals.pop("value", []) if labels[index]]
        for role, indices in rivals.items():
            first, *rest = sorted(indices, key=lambda index: _rank(labels[index], role))
            if rest and role in ("unit", "matrix", *(column.name for column in CONDITIONS)):
                both = " and ".join(labels[index] for index in indices)
                problems.add(number, both, f"each could be {role}. Rename or remove all but one.")
            roles.others += rest
            roles.described[role] = first
            roles.units[role] = role_of(labels[first])[1] or squash(units_row.get(first, ""))
        for column in (*CONDITIONS, *POSITION):
            roles._check_unit(column, number, problems)
        roles.others.sort()
        return roles

    def _check_unit(self, column: Column, number: int, problems: Problems) -> None:
        if column.name not in self.described or not column.unit:
            return
        if self.units[column.name] not in units.conversions(column.unit):
            index = self.described.pop(column.name)
            if column in CONDITIONS:
                remedy = f"Name it {column.name}, or give one in brackets: {units.alternatives(column.unit)}."
                problems.add(number, self.labels[index], f"no unit, or an unknown one. {remedy}")
            self.others.append(index)

    @property
    def site(self) -> str:
        """The role of the column that names the site; "" if there is none."""
        return next((column.name for column in NAMES if column.name in self.described), "")

    def fill(self, batch: Batch, cells_at: dict[int, Cells]) -> Batch:
        """Add to a batch the cells that these roles describe, and carry the user's own along."""
        batch.cells |= {role: cells_at[index] for role, index in self.described.items()}
        batch.units |= self.units
        if self.units.get("detection_limit") and "limit_unit" not in self.described:
            batch.cells["limit_unit"] = self.units["detection_limit"]
        shown = [column.name for column in (*NAMES[1:], FILTER) if column.name in self.described]
        if self.site:
            batch.cells["site"] = batch.cells.pop(self.site)
            batch.local_names = self.site != "site"
            # Beside an address the site may get a longer name, so the well's own stays in view.
            shown = [role for role in shown if role != self.site or (role != "place" and "place" in shown)]
        for index in sorted([*self.others, *(self.described[role] for role in shown)]):
            label = self.labels[index]
            batch.carried[label if label not in batch.carried else f"{label} {index + 1}"] = cells_at[index]
        return batch
