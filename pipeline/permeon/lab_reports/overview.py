"""Describe in a few lines how lab reports were read, so that a user can check that before reading any result."""

import re

import pandas as pd

from permeon.lab_reports.parsing.headers import differs_by_round
from permeon.lab_reports.readers.cross_table import CRITERION
from permeon.lab_reports.results import LabResults
from permeon.tables.instructions import IGNORE

_MAX_COUNTS = 10
_MAX_HEADERS = 60


def describe_reading(results: LabResults, listing: pd.DataFrame) -> str:
    """Describe the layout and the columns of each table, and count the results.

    Parameters
    ----------
    results
        The lab results.
    listing
        The same results as `permeon.samples` lists them.

    Returns
    -------
    str
        A few lines for each table, and then the counts by site, by matrix and by the reason for leaving out.
    """
    lines = []
    for table, roles in zip(results.tables, results.roles, strict=True):
        lines.append(f"{table.name or 'The table'} is read as: {table.layout}.")
        lines += _describe_columns(roles)

    left_out = listing["left_out"][listing["left_out"] != ""]
    site_count = listing["site"].nunique()
    sites = "1 site" if site_count == 1 else f"{site_count:,} sites"
    lines.append(f"Results: {len(listing):,} at {sites}, of which {len(left_out):,} left out.")
    lines.append(f"  By site: {', '.join(_count(listing['site']))}")
    lines.append(f"  By matrix: {', '.join(_count(listing['matrix']))}")
    lines += [f"  Left out: {count}" for count in _count(left_out)]
    return "\n".join(lines)


def _describe_columns(roles: dict[str, str]) -> list[str]:
    """Return a line for each kind of column that a table has."""
    unused = [header for header, role in roles.items() if not role]
    kinds = {
        "Used": [_with_role(header, role) for header, role in roles.items() if role not in ("", IGNORE, CRITERION)],
        "Norms, limits or statistics": [header for header, role in roles.items() if role == CRITERION],
        "Not used": list(filter(differs_by_round, unused)),
        "Ignored": [header for header, role in roles.items() if role == IGNORE],
        "Not used, and not understood": [header for header in unused if not differs_by_round(header)],
    }
    lines = [f"  {kind}: {', '.join(_shortened(headers, _MAX_HEADERS))}" for kind, headers in kinds.items() if headers]
    if "date" not in roles.values() and any(
        re.search("date|datum", header, re.IGNORECASE) for header in kinds["Not used"]
    ):
        lines.append("  No column is taken as the date of sampling. If one is, name it with --column NAME=date.")
    return lines


def _with_role(header: str, role: str) -> str:
    """Write a header with its role, unless it is that role's own name."""
    return header if header.casefold() == role else f"{header} = {role}"


def _count(cells: pd.Series) -> list[str]:
    """Count the distinct cells of a column, most frequent first."""
    counts = cells.value_counts()
    return _shortened(
        [f"{cell or 'not stated'} ({count:,})" for cell, count in counts[counts > 0].items()], _MAX_COUNTS
    )


def _shortened(texts: list[str], most: int) -> list[str]:
    """Keep the first texts of a list, and count the others."""
    return texts if len(texts) <= most else [*texts[:most], f"and {len(texts) - most:,} more"]
