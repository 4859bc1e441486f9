"""Fits Kpw and Dp to each run of raw readings."""

from permeon.calibration.curve_fits.fitted_runs import fit_runs
from permeon.calibration.dataset import load_readings
from permeon.calibration.params import Params
from permeon.paths import ProjectPaths
from permeon.stages import main


def _progress(step: str, done: int, total: int | None) -> None:
    if done % 200 == 0:
        print(f"{step} run {done} of {total}", flush=True)


def run(project: ProjectPaths, params: Params) -> None:
    fitted = fit_runs(load_readings(project.processed / "ingested"), _progress)
    fitted.save(project.processed / "curves")
    if runs := len(fitted.results):
        kpw, dp = fitted.results[["log_kpw", "log_dp_m2_s"]].count()
        print(f"Fitted {runs} runs of raw readings: {kpw} fix Kpw and {dp} fix Dp.")
    else:
        print("The project has no raw readings.")


if __name__ == "__main__":
    main(run)
