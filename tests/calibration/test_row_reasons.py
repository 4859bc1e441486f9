"""The reason that the selection gives each row."""

import pytest

from permeon.calibration.selection.points import Selection
from support import LAB_HEADER, run_stages, write


def test_each_row_gets_its_reason(project):
    runs = {
        "benzene,PE40,sorption,25,1.5,,,,": "",
        "benzene,PE40,sorption,20,1.6,,,,": "",
        "benzene,PE40,sorption,26,1.7,,,,": "outside the temperature window",
        "benzene,PEX,sorption,25,1.5,,,,": "",
        "benzene,PVC,sorption,25,1.5,,,,": "other material",
        "benzene,PE40,permeation,25,1.5,,,,": "other type of experiment",
        "benzene,PE40,sorption,25,1.4,,,,yes": "aged polymer",
        "benzene,PE40,sorption,25,,-12,,,": "no log_kpw",
        "benzeen,LDPE,immersion,25,1.50,,,,": "duplicate of another row",
        "toluene,PE40,sorption,25,2.1,,0.1,s,": "repeat at another concentration",
        "toluene,PE40,sorption,25,2.2,,0.9,s,": "",
    }
    write(project.raw / "lab/new.csv", LAB_HEADER + "".join(f"x,{run}\n" for run in runs))
    run_stages(project, ["ingest", "validate", "select"])
    selection = Selection.load(project.processed / "selected/candidate")
    assert selection.selection_log.query("study == 'x' and quantity == 'kpw'")["reason"].tolist() == list(runs.values())
    assert selection.points.query("study == 'x' and fit == 'conc/k'")["y"].item() == pytest.approx(0.1 / 0.8)
