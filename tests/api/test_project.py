"""Tests of the class `Project`."""

import pytest

import permeon
from permeon import PermeonError, Project
from support import (
    edit,
)


@pytest.mark.slow
def test_no_method_depends_on_the_working_directory(tmp_path):
    project = Project.create(tmp_path / "far away", example=True)
    assert (
        project.add("chemicals", project.root / "examples/chemicals.csv").stored_as
        == "data/raw/chemicals/chemicals.csv"
    )
    assert project.add("lab", project.root / "examples/lab.csv", dry_run=True).stored_as is None
    steps = []
    project.refit(dvc_options=["fit"], progress=lambda *step: steps.append(step))
    assert steps[0] == ("Running ingest", 0, None) and steps[-1] == ("Running fit", len(steps) - 1, None)
    assert project.release("first").name == "1" and Project.open(project.root / "data").verify(1).refitted
    assert (
        not project.diff("kwr2016", 1).empty
        and len(project.explain("ed").rows) == project.load_set().coefficients["ed"]["n"]
    )
    assert permeon.limits("example solvent", project=project)["set"].str.startswith("1@").all()
    assert permeon.list_sets(project=project.root).query("default")["name"].item() == "1"
    with pytest.raises(PermeonError, match="unknown chemical"):
        permeon.limits("example solvent")
    edit(project.root / "params.yaml", "max: 298", "max: 295")
    with pytest.raises(PermeonError, match=r"(?s)kpw/PE40/1 has 0 rows.*The pipeline stopped"):
        project.refit(progress=lambda *step: None)
    with pytest.raises(PermeonError, match="not in a Permeon project"):
        Project.open(tmp_path)
