"""Draws the pictures of the manual. It needs the outputs of `make repro`, and Chromium."""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright

import permeon
from permeon.report.figures import COLOURS, save_figure, simulation, style

ROOT, FIT = Path(__file__).parents[1], "kpw/PE80/1"
PICTURES = ROOT / "docs" / "pictures"


@style()
def pe80():
    before, after = (
        pd.read_csv(ROOT / f"data/processed/selected/{name}/points.csv", index_col="measurement").query("fit == @FIT")
        for name in ("as_recorded", "candidate")
    )
    slipped = after[after["corrections"].fillna("").str.contains("kpw-units")]
    others, wrong = after.drop(slipped.index), before.loc[slipped.index]
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes, x = figure.subplots(), np.array([1.1, 5.3])
    axes.vlines(slipped["x"], wrong["y"], slipped["y"], color=COLOURS[1], linewidth=0.5, alpha=0.5)
    axes.plot(others["x"], others["y"], "o", color="#999999", markersize=4, label=f"{len(others)} other measurements")
    axes.plot(wrong["x"], wrong["y"], "x", color=COLOURS[1], label=f"{len(wrong)} recorded 1000 times too low")
    axes.plot(slipped["x"], slipped["y"], "o", color=COLOURS[1], markersize=4, label="the same, corrected")
    for name, look, label in (("kwr2016", "k--", "the line of 2016"), ("shipped-1", "-", "Permeon's set 1")):
        line = permeon.load_set(name).coefficients[FIT]
        axes.plot(x, line["slope"] * x + line["intercept"], look, label=label)
    axes.set(xlabel="log Kow", ylabel="log Kpw", title="Uptake of hydrocarbons and chlorinated solvents by PE80")
    axes.legend(loc="lower right")
    return figure


def photograph_the_map(path):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = Path(folder, "report.html")
        with permeon.collect_warnings():
            permeon.Site.new(Path(folder, "wijk"), example=True).reproduce(output=report)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(report.as_uri())
        page.locator("figure").screenshot(path=path, style=".zoom { display: none; }")


def photograph_the_app(path):
    sys.path.append(str(ROOT / "tests"))
    from app_support import RunningApp

    with (
        tempfile.TemporaryDirectory() as folder,
        RunningApp(Path(folder, "sites")) as app,
        sync_playwright() as playwright,
    ):
        app.post("/example")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1080, "height": 1240}, locale="en")
        page.goto(f"{app.url}/sites/permeon-example/")
        page.wait_for_selector("#names text")
        page.screenshot(path=path)


if __name__ == "__main__":
    save_figure(pe80(), PICTURES / "pe80.png")
    permeon.curves(ROOT / "examples" / "curves.csv", plot=PICTURES / "curves.png")
    run = permeon.simulate("benzene", scenario="inside", exposure_days=7, water_ug_l=2000)
    save_figure(simulation(run.summary, run.series, run.profiles), PICTURES / "inside.png")
    photograph_the_map(PICTURES / "wijk.png")
    photograph_the_app(PICTURES / "app.png")
