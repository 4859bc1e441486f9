"""The stage `curves`, which fits Kpw and Dp to each run of raw readings."""

from permeon.calibration.curve_fits.fitted_runs import fit_runs
from permeon.calibration.dataset import load_readings
from permeon.calibration.params import Params
from permeon.paths import ProjectPaths
from permeon.stages import main


def _print_progress(step: str, done: int, total: int | None) -> None:
    """Print a line after every 200 runs."""
    if done % 200 == 0:
        print(f"{step} run {done} of {total}", flush=True)


def run(project: ProjectPaths, params: Params) -> None:
    """Write the fitted runs to `data/processed/curves/`."""
    fitted = fit_runs(load_readings(project.processed / "ingested"), _print_progress)
    fitted.save(project.processed / "curves")
    if fitted.results.empty:
        print("The project has no raw readings.")
        return
    with_kpw = fitted.results["log_kpw"].count()
    with_dp = fitted.results["log_dp_m2_s"].count()
    print(f"Fitted {len(fitted.results)} runs of raw readings: {with_kpw} fix Kpw and {with_dp} fix Dp.")


if __name__ == "__main__":
    main(run)
