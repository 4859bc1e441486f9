"""Kpw and Dp from a lab's raw readings, without storing anything."""

from pathlib import Path

import pandas as pd

from permeon.arguments import checked
from permeon.calibration.curve_fits.fitted_runs import fit_runs
from permeon.calibration.sources.runs import read_runs
from permeon.chemicals.catalogue import shipped, with_own_table, with_project_tables
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.pipes.materials import shipped_materials
from permeon.pipes.own_materials import with_project_materials
from permeon.tables.read import Progress, TableSource

COLUMNS = [
    *("run", "chemical", "material", "setup", "log_kpw", "log_kpw_se", "log_dp_m2_s", "log_dp_se", "flags"),
    *("log_kpw_low", "log_kpw_high", "log_dp_m2_s_low", "log_dp_m2_s_high", "correlation", "scatter", "readings"),
    *("study", "experiment", "temperature_c", "saturation", "series", "aged"),
]


@checked
def curves(
    readings: TableSource,
    *,
    plot: Path | str | None = None,
    chemicals: TableSource | None = None,
    project: ProjectSource = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Fit Kpw and Dp to each run of a sorption, desorption, permeation or film-stacking experiment.

    Parameters
    ----------
    readings
        A DataFrame or a file, a row per reading. `permeon template curves` lists the columns.
    plot
        Where to draw the readings, curves, bands and residuals: a .png or .svg of up to 12 runs, or a .pdf of all.
    chemicals
        Your own chemicals, or changes to ours.
    project
        A project or its folder, for its chemicals and materials. Default: the one around the working directory.
    progress
        Is called with a step, the runs done and their total.

    Returns
    -------
    A row per run, with `log_kpw` and `log_dp_m2_s`, their standard errors, 90% intervals and `correlation`, and the
    `scatter` of the readings. A value that the readings do not fix is empty, and `flags` says why.
    """
    home = project_from(project)
    catalogue = with_own_table(with_project_tables(shipped(), home), chemicals)
    materials = with_project_materials(shipped_materials(), home) if home else shipped_materials()
    runs = read_runs(readings, catalogue, materials)
    if plot:
        from permeon.report import curve_plots, figures

        figures.check_image_suffix(Path(plot))
        check_outputs([Path(plot)], [], home)
    fitted = fit_runs(runs.readings.assign(measurement=runs.readings["run"]), progress)
    table = runs.rows.merge(fitted.results, left_on="run", right_on="measurement")
    table = table.assign(
        chemical=catalogue.frame["name"].to_numpy()[catalogue.find_all(table["chemical"])],
        flags=(table["flags"] + "; " + table["run_flags"]).str.strip("; "),
    )
    if plot:
        curve_plots.save_runs(table, fitted.traces, Path(plot), progress)
    return table[COLUMNS]
