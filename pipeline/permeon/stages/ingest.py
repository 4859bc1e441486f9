"""The stage `ingest`, which reads the workbook and the added tables as they were recorded."""

from permeon.calibration.params import Params
from permeon.calibration.sources.gather import ingest
from permeon.paths import ProjectPaths
from permeon.stages import main


def run(project: ProjectPaths, params: Params) -> None:
    """Write all rows, without corrections, to `data/processed/ingested/`."""
    dataset = ingest(project, params)
    dataset.save(project.processed / "ingested")
    message = f"Read {len(dataset.measurements)} measurements and {len(dataset.field)} field observations."
    if dataset.provenance["synthetic"]:
        message += " Some or all are SYNTHETIC."
    print(message)


if __name__ == "__main__":
    main(run)
