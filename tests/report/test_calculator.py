"""The calculating workbook, recalculated by LibreOffice and held against `assess`."""

import subprocess
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import permeon
from permeon.report.calculator_steps import RESULTS, STEPS
from support import sample

COMPARED = {"mean": "mean_ug_l", "peak": "peak_ug_l", "norm": "norm_ug_l", "ratio": "norm_ratio"}


def addresses(workbook):
    """Return the cell of the sheet Calculator that each name stands for."""
    return {
        name.removeprefix("permeon_"): defined.attr_text.partition("!")[2].replace("$", "")
        for name, defined in workbook.defined_names.items()
    }


def recalculated(libreoffice, path, cases):
    """Fill in a copy of the first sheet for each case, and return what LibreOffice calculates in its named cells."""
    workbook = openpyxl.load_workbook(path)  # Saving it drops the values that were stored with the formulas.
    cells = addresses(workbook)
    for number, case in enumerate(cases):
        sheet = workbook.copy_worksheet(workbook["Calculator"])
        sheet.title = f"case {number}"
        for name, value in case.items():
            sheet[cells[name]] = value
    workbook.save("filled.xlsx")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    command = [libreoffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", "filled.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    done = openpyxl.load_workbook("done/filled.xlsx", data_only=True)
    return pd.DataFrame(
        {name: done[f"case {number}"][cell].value for name, cell in cells.items()} for number in range(len(cases))
    )


def random_cases(path, count):
    """Draw cases over all chemicals and materials of a workbook, from clean water to above the solubility."""
    rng = np.random.default_rng(2016)
    rows = pd.read_excel(path, "Data").query("is_complete == 1").sample(count, random_state=rng)
    return pd.DataFrame(
        {
            "chemical": rows["chemical"],
            "material": rows["material"],
            "groundwater": np.minimum(rows["solubility_ug_l"] * 10 ** rng.uniform(-5, 0.2, count), 1e9),
            "temperature": rng.uniform(2, 28, count),
            "length": rng.uniform(1, 200, count),
            "own_bore": rng.uniform(12, 110, count),
            "own_wall": rng.uniform(1.5, 10, count),
            "water_use": 10 ** rng.uniform(-1.5, 1, count),
        }
    ).reset_index(drop=True)


@pytest.mark.parametrize("name", ["shipped-2", "joint"])
def test_a_hundred_random_cases_agree_with_assess(libreoffice, name, request):
    coefficient_set = request.getfixturevalue("real").candidate if name == "joint" else name
    permeon.export_calculator("calculator.xlsx", coefficient_set)
    cases = random_cases("calculator.xlsx", 100)
    theirs = recalculated(libreoffice, "calculator.xlsx", cases.to_dict("records"))

    cases = cases.assign(site=[f"s{number:03}" for number in cases.index])
    samples = cases.rename(columns={"groundwater": "groundwater_ug_l", "temperature": "temperature_c"})
    sizes = {
        "length": "length_m",
        "own_bore": "inner_diameter_mm",
        "own_wall": "wall_mm",
        "water_use": "water_use_m3_day",
    }
    pipes = cases.rename(columns=sizes).assign(pipe=cases["site"])[["site", "pipe", "material", *sizes.values()]]
    samples = samples[["site", "chemical", "groundwater_ug_l", "temperature_c"]]
    ours = permeon.assess(samples, pipes, coefficient_set=coefficient_set)
    ours = ours.set_index([ours["site"].astype(str), ours["chemical"].astype(str)])
    ours = ours.loc[list(zip(cases["site"], cases["chemical"], strict=True))]

    assert set(theirs["status"]) == {"OK"} and cases["material"].nunique() > 5
    for cell, column in COMPARED.items():
        assert theirs[cell].tolist() == pytest.approx(ours[column].tolist(), rel=1e-6, abs=0), cell


def test_the_stored_example_is_right_and_bad_input_gives_no_number(libreoffice):
    permeon.export_calculator("calculator.xlsx")
    good = [{}, {"chemical": "Benzeen"}, {"stagnation": 48, "temperature": 35}]
    bad = [{"chemical": "benz*"}, {"chemical": None}, {"material": "PVC"}, {"groundwater": "<0,2"}]
    bad += [{"groundwater": None}, {"length": -1}, {"own_wall": "2,7 mm"}]
    found = recalculated(libreoffice, "calculator.xlsx", good + bad)

    stored = openpyxl.load_workbook("calculator.xlsx", data_only=True)
    for step in (*RESULTS, *STEPS):
        shown = stored["Calculator"][addresses(stored)[step.name]].value
        assert found[step.name][:2].tolist() == pytest.approx([shown] * 2, rel=1e-9, abs=0), step.name
    weekend = permeon.assess(sample(temperature_c=35), settings=permeon.Settings(stagnation_h=48))
    assert found["peak"][2] == pytest.approx(weekend["peak_ug_l"].item(), rel=1e-6)
    assert "outside 0 to 30" in found["case_remarks"][2] and pd.isna(found["case_remarks"][0])
    refused = found.iloc[len(good) :]
    assert refused["status"].str.match("Pick|Check").all() and not refused[["ratio", "mean", "peak"]].any(axis=None)


def test_it_names_its_set_and_has_no_macros(cli):
    assert "with -o FILE.xlsx" in cli("export", "--calculator").err
    assert cli("export", "--calculator", "-o", "calculator.xlsx").status == 0
    assert permeon.load_set().label in openpyxl.load_workbook("calculator.xlsx")["Calculator"]["A2"].value
    with zipfile.ZipFile("calculator.xlsx") as package:
        assert not any("vba" in name.lower() for name in package.namelist())
