"""Draws docs/pe80.png from the outputs of `make repro`."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import permeon
from permeon.report.figures import COLOURS, save_figure, style

ROOT, FIT = Path(__file__).parents[1], "kpw/PE80/1"


@style
def draw():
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


if __name__ == "__main__":
    save_figure(draw(), ROOT / "docs" / "pe80.png")
