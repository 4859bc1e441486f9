"""The function `curves`, which fits Kpw and Dp to a lab's raw readings."""

from pathlib import Path

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calibration.curve_fits.fitted_runs import fit_runs
from permeon.calibration.sources.runs import read_runs
from permeon.chemicals.catalogue import shipped, with_own_table, with_project_tables
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.pipes.materials import shipped_materials
from permeon.pipes.own_materials import with_project_materials
from permeon.tables.read import Progress, TableSource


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

    Nothing is stored in the project. `Project.add` does that, with the kind `curves`.

    Parameters
    ----------
    readings
        A DataFrame or a file with a row for each reading. `permeon template curves` lists the columns.
    plot
        A file in which to draw the readings, curves, bands and residuals. A .png or .svg shows the first 12 runs, and
        a .pdf shows all.
    chemicals
        A table of your own chemicals, or of changes to those in the catalogue.
    project
        A project or its folder, whose chemicals and materials are used. The default is the project around the working
        directory, if there is one.
    progress
        A function that is called with the name of the step, the number of runs done, and their total.

    Returns
    -------
    DataFrame
        A row for each run, with `log_kpw` and `log_dp_m2_s`, their standard errors, 90% intervals and `correlation`,
        and the `scatter` of the readings. A value that the readings do not determine is empty, and `flags` says why.

    References
    ----------
    Crank (1975), The Mathematics of Diffusion, chapters 4 and 5.
    """
    project_paths = project_from(project)
    catalogue = with_own_table(with_project_tables(shipped(), project_paths), chemicals)
    materials = shipped_materials()
    if project_paths:
        materials = with_project_materials(materials, project_paths)
    runs = read_runs(readings, catalogue, materials)
    if plot:
        # Matplotlib is slow to import. The file is checked here, because the fits can take minutes.
        from permeon.report import curve_plots, figures

        figures.check_image_suffix(Path(plot))
        check_outputs([Path(plot)], [], project_paths)

    fitted = fit_runs(runs.readings.assign(measurement=runs.readings["run"]), progress)
    table = runs.rows.merge(fitted.results, left_on="run", right_on="measurement")
    table = table.assign(
        chemical=catalogue.frame["name"].to_numpy()[catalogue.find_all(table["chemical"])],
        flags=(table["flags"] + "; " + table["run_flags"]).str.strip("; "),
    )
    if plot:
        curve_plots.save_runs(table, fitted.traces, Path(plot), progress)
    return table[[column.name for column in schemas.CURVES.columns]]
