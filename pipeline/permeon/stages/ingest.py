"""Reads the workbook and the added tables, as recorded."""

from permeon.calibration.params import Params
from permeon.calibration.sources.gather import ingest
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    dataset = ingest(project, params)
    dataset.save(project.processed / "ingested")
    marked = " Some or all are SYNTHETIC." if dataset.provenance["synthetic"] else ""
    print(f"Read {len(dataset.measurements)} measurements and {len(dataset.field)} field observations.{marked}")


if __name__ == "__main__":
    main(run)
