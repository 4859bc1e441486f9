"""What reading on the safe side costs: a million rows beside the last commit without it, and two awkward inputs.

The comparison takes that commit from git, so it needs a clone with its history.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from baseline import run_beside_commit
from result import Result
from timing import run_python_from_small_parent

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from maps import line, register, wells

BASELINE = "414bdf1"
CHEMICALS = ("benzeen", "tolueen", "xylenen", "naftaleen", "per", "tri", "VC", "MTBE", "styreen", "zink")
DATES = ("14-03-2023", "20-09-2023", "15-03-2024", "02-10-2024")


def write_export(path, rng):
    """Write a million results of 25,000 wells in four rounds, with a date and with columns that are not understood."""
    index = pd.MultiIndex.from_product([range(25_000), DATES, CHEMICALS], names=["peilbuis", "datum", "stof"])
    table = index.to_frame(index=False)
    table["peilbuis"] = "PB" + table["peilbuis"].astype(str)
    table["grondwater (µg/l)"] = (10 ** rng.uniform(-1, 4, len(table))).round(2)
    table["Rapportnummer"] = np.arange(len(table)) // len(CHEMICALS)
    table["Pakket"] = rng.choice(["freatisch", "eerste watervoerend"], len(table))
    table["Monsternemer"] = rng.choice(["A", "B", "C"], len(table))
    table.to_csv(path, sep=";", decimal=",", index=False)


def assess_a_million_rows(folder, rng):
    """Assess one export with the baseline and with this code, in turns, and return the usage of each run."""
    write_export(folder / "in.csv", rng)
    return run_beside_commit(BASELINE, "assess", "in.csv", "-o", "out.csv", cwd=folder)


def screen_a_long_main(folder, rng):
    """Screen a winding main of 20,000 vertices and 4 km, with 2,000 wells along it."""
    along_m = np.linspace(0, 4000, 20_000)
    register(line(*np.column_stack([along_m, 10 * np.sin(along_m / 50)]))).to_file(folder / "main.gpkg")
    positions = rng.uniform([0, -30], [4000, 30], (2000, 2))
    results = [(f"w{number}", position, 10 ** rng.normal(1, 1)) for number, position in enumerate(positions)]
    wells(*results).to_csv(folder / "wells.csv", index=False)
    command = ("-m", "permeon", "screen", "wells.csv", "--pipes", "main.gpkg", "-o", "out.csv")
    return run_python_from_small_parent(*command, cwd=folder)


def read_a_stray_cell(folder):
    """List the one result of a workbook that also has a space in cell AN1048576."""
    with xlsxwriter.Workbook(folder / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["site", "chemical", "groundwater_ug_l"])
        sheet.write_row("A2", ["a", "benzene", 410])
        sheet.write("AN1048576", " ")
    return run_python_from_small_parent("-m", "permeon", "samples", "stray.xlsx", cwd=folder)


def measure():
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        baseline, ours = assess_a_million_rows(folder, rng)
        baseline_s, ours_s = (statistics.median(usage.wall_s for usage in runs) for runs in (baseline, ours))
        yield Result("seconds for a million rows with dates and unknown columns", ours_s)
        yield Result(f"that over commit {BASELINE}", ours_s / baseline_s, at_most=1.25)
        yield Result("MB for those rows", max(usage.memory_mb for usage in ours), at_most=1000)
        yield Result("MB for a main of 20,000 vertices", screen_a_long_main(folder, rng).memory_mb, at_most=500)
        yield Result("MB for a workbook with a stray cell", read_a_stray_cell(folder).memory_mb, at_most=500)
