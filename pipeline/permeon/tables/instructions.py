"""What the user says about the columns of the input tables: what each is, and which rows count.

One set of instructions serves all inputs of a command. An instruction holds for each input that has a column of that
name and knows that role.
"""

import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from permeon.errors import Message, PermeonError, did_you_mean, join_messages
from permeon.tables.cells import cell_text, parse_text

IGNORE = "ignore"  # the role of a column that has no bearing on any result
_MAX_LISTED_HEADERS = 60
_PROFILE_LAYOUT = Message(
    "Write `columns:` with an indented line `NAME: ROLE` for each, and `keep:` with lines `NAME: VALUE`."
)

_MOST_EXAMPLES = 3
_CELLS_TO_LOOK_AT = 50

KeptValues = Mapping[str, str | Sequence[str]]


@dataclass
class SeenColumn:
    """A column that a reader has met, with its role or else one that may fit, and with its first cells."""

    header: str
    role: str = ""
    proposal: str = ""
    examples: list[str] | None = None


class Instructions:
    """The options `--column` and `--keep`, and those in a profile.

    Parameters
    ----------
    columns
        The role of a column, by its header. Letter case does not matter.
    keep
        The value or the values that a column must have for a row to count, by its header.
    profile
        A YAML file with more of both. Where they differ, the arguments hold.

    Attributes
    ----------
    seen : dict
        The `SeenColumn` of each header that the readers have met, also in a table that they then refused.
    """

    def __init__(
        self,
        columns: Mapping[str, str] | None = None,
        keep: KeptValues | None = None,
        profile: Path | str | None = None,
    ) -> None:
        stored_columns, stored_keep = _read_profile(Path(profile)) if profile else ({}, {})
        all_columns = {**stored_columns, **(columns or {})}
        all_keep = {**stored_keep, **(keep or {})}
        self._roles = {_key(name): role.strip() for name, role in all_columns.items()}
        self._kept = {
            _key(name): [value] if isinstance(value, str) else list(value) for name, value in all_keep.items()
        }
        # A laboratory's exports need not all have every column of its profile.
        self._unused_columns = {_key(name): name for name in columns or {}}
        self._unused_keep = {_key(name): name for name in all_keep}
        self._claimed_by: dict[str, str] = {}
        self._refused_roles: dict[str, str] = {}
        self._applied: set[str] = set()
        self.seen: dict[str, SeenColumn] = {}

    def role_of(self, header: str, is_role: Callable[[str], bool], choices: str) -> str:
        """Look up the role that the user gave a column.

        Parameters
        ----------
        header
            The column's header.
        is_role
            Checks whether a role exists in this kind of table.
        choices
            The end of the message for a role that does not, such as `a pipes table. Use one of ...`.

        Returns
        -------
        str
            The role, which may be `IGNORE`. It is empty if there is none for this kind of table.
        """
        key = _key(header) if self._roles else ""
        if key not in self._roles:
            return ""
        role = self._roles[key]
        self._unused_columns.pop(key, None)
        if role.casefold() != IGNORE and not is_role(role):
            self._refused_roles[key] = Message(
                "'{role}', given for '{header}', is no column of {choices}, or ignore.",
                role=role,
                header=header,
                choices=choices,
            )
            return ""
        self._applied.add(key)
        return IGNORE if role.casefold() == IGNORE else role

    def kept_values(self, header: str, kind: str = "") -> list[str]:
        """Return the values that a column must have in a kind of table for a row to count. If none, it may have any."""
        self._unused_keep.pop(_key(header), None)
        return self._kept.get(_key(header), []) if self._claimed_by.get(_key(header), kind) == kind else []

    def claim_keep(self, header: str, kind: str) -> None:
        """Apply the `--keep` of one column from now on only to one kind of table."""
        self._claimed_by[_key(header)] = kind

    def note_column(self, header: str, role: str = "", cells: Iterable[Any] | None = None, proposal: str = "") -> None:
        """Remember a column, to suggest it for a mistyped name and to show how it is read. The first notes hold."""
        column = self.seen.setdefault(parse_text(header), SeenColumn(parse_text(header)))
        column.role = column.role or role
        column.proposal = column.proposal or proposal
        if cells is not None and not column.examples:
            texts = (parse_text(cell_text(cell)) for cell in islice(cells, _CELLS_TO_LOOK_AT) if pd.notna(cell))
            column.examples = list(dict.fromkeys(filter(None, texts)))[:_MOST_EXAMPLES]

    def note_cells(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """Remember the columns of a file in their order, each with what stands below its header."""
        for index, label in enumerate(header):
            self.note_column(label, cells=(row[index] for row in rows if index < len(row)))

    @contextmanager
    def all_applied(self) -> Iterator[None]:
        """Refuse the instructions that no input which is read within the block has use for.

        If the block itself refuses an input, they are named in that error, since a mistyped one may be its cause.
        """
        try:
            yield
        except PermeonError as error:
            raise PermeonError(
                join_messages("\n", [error.message, *self._faults(Message("No input that was read so far"))])
            ) from None
        if faults := self._faults(Message("No input")):
            raise PermeonError(join_messages("\n", faults))

    def _faults(self, subject: str) -> list[str]:
        """Describe each instruction that has not been applied."""
        faults = [message for key, message in self._refused_roles.items() if key not in self._applied]
        for option, unused in (("--column", self._unused_columns), ("--keep", self._unused_keep)):
            for name in unused.values():
                hint = did_you_mean(name, self.seen) or Message(" Correct the name, or leave the option out.")
                faults.append(
                    Message(
                        "{subject} has a column '{name}', which {option} names.{hint}",
                        subject=subject,
                        name=name,
                        option=option,
                        hint=hint,
                    )
                )
        return faults


def is_kept(cell: str, values: Sequence[str]) -> bool:
    """Check whether a cell has one of the values of `--keep`, whatever its case."""
    return _key(cell) in map(_key, values)


def column_option(header: str, role: str) -> str:
    """Write the option that gives a column a role, in quotation marks that any shell takes if it needs them."""
    pair = f"{header}={role}"
    return f"--column {pair}" if shlex.quote(pair) == pair else f'--column "{pair}"'


def list_headers(headers: Iterable[str]) -> str:
    """List the headers of a table for a message."""
    filled = [f"'{header[:60]}'" for header in map(parse_text, headers) if header]
    more = f" and {len(filled) - _MAX_LISTED_HEADERS} more" if len(filled) > _MAX_LISTED_HEADERS else ""
    return ", ".join(filled[:_MAX_LISTED_HEADERS]) + more


def _key(text: str) -> str:
    """Return a header or a value in the form in which it is compared."""
    return parse_text(str(text)).casefold()


def _read_profile(path: Path) -> tuple[dict[str, str], dict[str, Any]]:
    """Return the `columns` and the `keep` of a profile."""
    try:
        # The base loader reads every value as text, so that `N` and `01` stay as they were written.
        content = YAML(typ="base").load(path.read_bytes())
    except OSError as error:
        raise PermeonError(
            "Cannot read the profile {path}: {strerror}. Check the path.", path=path, strerror=error.strerror
        ) from error
    except YAMLError as error:
        raise PermeonError(
            "{path} is no profile in YAML and UTF-8: {error}\n{layout}",
            path=path,
            error=error,
            layout=_PROFILE_LAYOUT,
        ) from error
    if not isinstance(content, dict) or not set(content) <= {"columns", "keep"}:
        raise PermeonError(
            "{path} is no profile: it may only have the keys columns and keep. {layout}",
            path=path,
            layout=_PROFILE_LAYOUT,
        )
    columns, keep = (content.get(section) or {} for section in ("columns", "keep"))
    has_roles = isinstance(columns, dict) and all(isinstance(role, str) for role in columns.values())
    if not (has_roles and isinstance(keep, dict) and not any(isinstance(value, dict) for value in keep.values())):
        raise PermeonError("{path} is no profile. {layout}", path=path, layout=_PROFILE_LAYOUT)
    return columns, keep
