"""Decide what each column of a user's own table is for. Every layout of such a table goes through here."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from permeon.errors import Message
from permeon.lab_reports.batch import Batch, Cells, ReaderContext
from permeon.lab_reports.columns import CONDITIONS, NAME_ROLES, POSITION
from permeon.lab_reports.readers.grid_rows import cell_at
from permeon.tables import units
from permeon.tables.columns import Column
from permeon.tables.instructions import IGNORE, column_option
from permeon.tables.problems import Problems

# Two columns with one of these roles could give different numbers, so the user has to choose between them.
_ROLES_FOR_ONE_COLUMN = ("unit", "matrix", *(column.name for column in CONDITIONS))


def unnamed_column(position: int) -> str:
    """Return the name by which messages and the user's options refer to a column without a header."""
    return f"column {position + 1}"


def with_stated_names(header: list[str], context: ReaderContext) -> list[str]:
    """Fill each empty cell of a header for whose column the user has given a role."""
    return [label.strip() or context.headers.stated(unnamed_column(position)) for position, label in enumerate(header)]


@dataclass
class ColumnRoles:
    """The role of each column that describes a sample or a result. In a certificate, rows take the place of columns.

    Parameters
    ----------
    labels
        The header of each column, by its position.
    position_of
        The position of the column that has each role.
    units
        The squashed unit that the header or the units row gives, by role.
    unused
        The positions of the columns that have a header but no role. They are carried to the output as they are.
    ignored
        Those of them of which the user says that they do not matter.
    """

    labels: dict[int, str]
    position_of: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    unused: list[int] = field(default_factory=list)
    ignored: set[int] = field(default_factory=set)

    @classmethod
    def from_headers(
        cls, labels: dict[int, str], units_row: list[str], header_number: int, context: ReaderContext
    ) -> "ColumnRoles":
        """Give each column its role.

        Parameters
        ----------
        labels
            The headers by position, without those of the columns that hold results.
        units_row
            The row of units below the header, which may be empty.
        header_number
            The row number of the header, for messages.
        context
            Tells the role of a header, and collects the columns that contradict each other or lack a unit.

        Returns
        -------
        ColumnRoles
            Of several columns with one role, the one that the user named gets it, or else the one with the preferred
            header.
        """
        headers = context.headers
        roles = cls(labels)
        candidates: dict[str, list[int]] = {}
        for position, label in labels.items():
            role = headers.role(label or unnamed_column(position))
            if role == IGNORE:
                roles.ignored.add(position)
            if role not in ("", "value", IGNORE):
                candidates.setdefault(role, []).append(position)
            elif label:
                roles.unused.append(position)

        for role, positions in candidates.items():
            chosen, *others = sorted(positions, key=lambda position: headers.rank(roles.header_at(position)))
            rivals = [position for position in positions if headers.stated(labels[position])] or positions
            if len(rivals) > 1 and role in _ROLES_FOR_ONE_COLUMN:
                remedy = Message(
                    "Rename or remove all but one, or choose with {option}.", option=column_option(labels[chosen], role)
                )
                both = " and ".join(labels[position] for position in rivals)
                context.problems.add(
                    header_number, both, Message("each could be {role}. {remedy}", role=role, remedy=remedy)
                )
            roles.unused += others
            roles.position_of[role] = chosen
            unit_in_header = headers.meaning(roles.header_at(chosen)).unit
            roles.units[role] = unit_in_header or units.normalise_text(cell_at(units_row, chosen))

        for column in (*CONDITIONS, *POSITION):
            roles._require_unit(column, header_number, context.problems)
        roles.unused.sort()
        return roles

    def header_at(self, position: int) -> str:
        """Return a name for a column that no other has: its header, with its number if need be."""
        label = self.labels[position]
        if label and any(other < position and its_label == label for other, its_label in self.labels.items()):
            return f"{label} {position + 1}"
        return label or unnamed_column(position)

    @property
    def site_role(self) -> str:
        """Return the role of the column that names the site, or an empty text if there is none."""
        return next((role for role in NAME_ROLES if role in self.position_of), "")

    def make_batch(
        self, rows: NDArray[np.int32], columns: dict[int, Cells], cells: dict[str, Cells] | None = None
    ) -> Batch:
        """Make a batch from the columns of a table.

        Parameters
        ----------
        rows
            The row number of each result.
        columns
            The cells of the table, by position.
        cells
            Further cells by role, such as the values. A column with the same role takes their place.

        Returns
        -------
        Batch
            The cells by role. The unused columns, and those that name the sample, are also carried.
        """
        batch = Batch(rows, dict(cells or {}), units=dict(self.units))
        for role, position in self.position_of.items():
            batch.cells[role] = columns[position]
        if self.units.get("detection_limit") and "limit_unit" not in self.position_of:
            batch.cells["limit_unit"] = self.units["detection_limit"]
        if self.site_role:
            batch.cells["site"] = batch.cells.pop(self.site_role)
            batch.local_names = self.site_role != "site"

        for position in sorted([*self.unused, *self._name_columns_to_carry()]):
            batch.carried[self.header_at(position)] = columns[position]
        role_at = dict.fromkeys(self.ignored, IGNORE) | {position: role for role, position in self.position_of.items()}
        for position in self.labels:
            batch.written[self.header_at(position)] = columns[position]
            batch.roles[self.header_at(position)] = role_at.get(position, "")
        return batch

    def _name_columns_to_carry(self) -> list[int]:
        """Return the positions of the columns that name a sample, apart from the one that is shown as its site."""
        roles = [role for role in (*NAME_ROLES, "filter") if role in self.position_of]
        # A well's site may get its address before it, and then the well's own name has to stay in view.
        may_get_address = self.site_role not in ("site", "place") and "place" in roles
        return [self.position_of[role] for role in roles if role != self.site_role or may_get_address]

    def _require_unit(self, column: Column, header_number: int, problems: Problems) -> None:
        """Take the role from a column of numbers that has no known unit. For a condition, that is an error."""
        if column.name not in self.position_of or not column.unit:
            return
        if self.units[column.name] in units.conversions(column.unit):
            return
        position = self.position_of.pop(column.name)
        self.unused.append(position)
        if column in CONDITIONS:
            remedy = Message(
                "Name it {name}, or give one in brackets: {units}.",
                name=column.name,
                units=units.alternatives(column.unit),
            )
            problems.add(
                header_number, self.labels[position], Message("no unit, or an unknown one. {remedy}", remedy=remedy)
            )
