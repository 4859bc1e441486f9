"""Read the table of samples at the tap, and find the pipe of each."""

import numpy as np
import pandas as pd

from permeon.chemicals.catalogue import Catalogue
from permeon.chemicals.pfas import is_pfas
from permeon.lab_reports.batch import Batch
from permeon.lab_reports.parsing.dates import DAY_FIRST, MONTH_FIRST
from permeon.lab_reports.parsing.matrix import DRINKING_WATER
from permeon.lab_reports.parsing.qualifiers import INEQUALITY_SIGNS
from permeon.lab_reports.readers.roles import unnamed_column
from permeon.lab_reports.results import ReadyTable
from permeon.physics import Array
from permeon.screening.register import Register
from permeon.tables.columns import CHEMICAL, Column, Table
from permeon.tables.convert import below_limit
from permeon.tables.header import Headers
from permeon.tables.instructions import Instructions
from permeon.tables.problems import Problems
from permeon.tables.read import RawTable, TableSource, read_table

TAP = Table(
    "tap",
    (
        Column(
            "pipe",
            "its name in the register, or its site there",
            "text",
            aliases=("leiding", "aansluiting", "aansluitleiding"),
            loose=("site", "adres", "address", "locatie"),
            required=True,
        ),
        CHEMICAL,
        Column(
            "drinking_water_ug_l",
            "in the first litre after 8 h of stagnation; a non-detect as <0.1",
            unit="ug/l",
            aliases=("tap", "kraan", "drinkwater", "kraanwater", "concentration", "concentratie"),
            required=True,
            positive=True,
            censored=True,
            hint="Write a non-detect with its limit, as <0.1.",
        ),
        Column("date", "of the sample", "cell", aliases=("datum", "sampled", "monsterdatum", DAY_FIRST, MONTH_FIRST)),
    ),
    max_rows=200_000,
)


def read_tap_samples(
    source: TableSource | None, register: Register, catalogue: Catalogue, instructions: Instructions
) -> tuple[ReadyTable | None, Array]:
    """Read the tap samples, and return them as a table of samples together with the number of each one's pipe."""
    if source is None:
        return None, np.empty(0, int)
    pipes_by_name = index_pipes_by_name(register)

    def matching_pipes(rows: pd.DataFrame) -> list[Array]:
        no_pipes = np.empty(0, int)
        return [pipes_by_name.get(name, no_pipes) for name in rows["pipe"].astype(str).str.lower()]

    def check(rows: pd.DataFrame, problems: Problems) -> None:
        catalogue.check_names(rows[~rows["chemical"].astype(str).map(is_pfas)], problems)
        match_count = np.array([len(pipes) for pipes in matching_pipes(rows)])
        named = rows["pipe"] != ""
        unknown = rows[named & (match_count == 0)]
        problems.add(unknown["row"], "pipe", "is no pipe or site of the register. Correct it.", unknown["pipe"])
        ambiguous = rows[named & (match_count > 1)]
        message = "fits several pipes of the register. Give a name that only this pipe has."
        problems.add(ambiguous["row"], "pipe", message, ambiguous["pipe"])

    raw_tables = []

    def mark_non_detects(raw: RawTable, _: Problems) -> dict[str, Array]:
        raw_tables.append(raw)
        return {"below_detection": below_limit(raw.layout, raw.block, "drinking_water_ug_l")}

    rows = read_table(source, TAP, check, interpret=mark_non_detects, instructions=instructions)
    name = "The tap table" if isinstance(source, pd.DataFrame) else str(source)
    return _as_lab_results(rows, raw_tables[0], name, instructions), np.concatenate(matching_pipes(rows))


def _as_lab_results(rows: pd.DataFrame, raw: RawTable, name: str, instructions: Instructions) -> ReadyTable:
    """Hand the tap samples on as the results of a lab report, with their dates and unknown columns as written."""
    sources = {source.column.name: source for source in raw.layout.sources}
    cells = {
        "site": rows["pipe"],
        "chemical": rows["chemical"],
        "value": rows["drinking_water_ug_l"],
        "header_unit": "ug/l",
        "below_detection": rows["below_detection"],
        "matrix": DRINKING_WATER,
    }
    date_order = ""
    if date := sources.get("date"):
        cells["date"] = raw.block.columns[date.index]
        stated = Headers(TAP, instructions).stated(date.label) or date.label
        date_order = stated if stated in (DAY_FIRST, MONTH_FIRST) else ""

    unknown = {}
    for index, label in raw.layout.unknown.items():
        column = raw.block.columns[index]
        if index + 1 == sources["drinking_water_ug_l"].index:
            # These signs have been read with their numbers.
            column = column.mask(column.isin([*INEQUALITY_SIGNS, "="]))
        unknown[label or unnamed_column(index)] = column
    batch = Batch(rows["row"].to_numpy(), cells, written=unknown, roles=dict.fromkeys(unknown, ""))
    return ReadyTable(batch, name, raw.separator, date_order)


def index_pipes_by_name(register: Register) -> dict[str, Array]:
    """Map each site and each pipe name, in lower case, to the numbers of its pipes. A pipe name outranks a site."""
    pipes = register.network.pipes
    by_site = pipes.groupby(pipes["site"].astype(str).str.lower()).indices
    by_pipe_name = pipes.groupby(pipes["pipe"].astype(str).str.lower()).indices
    return by_site | by_pipe_name
