"""The field validation, against KWR 2016.056."""

import shutil

import numpy as np
import pandas as pd
import pytest

from permeon import PermeonError, load_set
from permeon.bundled import BUNDLED
from permeon.calibration.evaluation import field_check as field
from permeon.calibration.params import FieldCheck, read_params
from permeon.calibration.sources.gather import ingest
from permeon.files import read_json
from permeon.paths import ProjectPaths
from support import edit, run_stages, write

SHIPPED = BUNDLED / "data/raw/field/kwr2016.csv"


@pytest.fixture(scope="module")
def rows():
    params = read_params(BUNDLED / "params.yaml").model_copy(update={"workbook": None})
    return field.observations(ingest(ProjectPaths(BUNDLED), params))


def test_the_model_gives_the_values_that_the_report_prints(rows):
    expected = rows["report_model_ug_l"].mask(rows["id"] == "24", 0.749).mask(rows["id"] == "33", 119.1)
    found = field.predicted_ug_l(rows, load_set("kwr2016"), "steady")
    slack = 0.006 + 1e-4 * expected + 0.05 * (rows["id"] == "33")  # that one is known to four digits
    assert (np.abs(found - expected) <= slack).all()


def test_ratios_and_censored_estimates(rows):
    metrics = field.validate_in_field(rows, [load_set("kwr2016")], FieldCheck(bootstrap_draws=2000, seed=1))[0]
    printed, practical = metrics["as_printed"], metrics["sets"]["kwr2016"]["practical"]
    assert metrics["observations"] == {"n": 60, "detects": 13, "sites": 35, "with_own_pipe": 0}
    for found, expected in (
        (metrics["practical_ratio"], [10250, 206, 380, 117.4]),
        (printed["ratio"], [198.3, 3.93, 7.29, 2.45]),
        (practical["ratio"], [87.3, 1.75, 3.24, 1.00]),
    ):
        assert [*found["all"].values(), *found["detects"].values()] == pytest.approx(expected, rel=0.01)
    assert printed["under_predicted"] == 2
    for name, (value, low, high) in {
        "tobit_mean": (4.648, 3.5, 8.6),
        "tobit_sd": (2.619, 2.0, 4.2),
        "under_tobit": (0.0556, 0.02, 0.10),
        "under_kaplan_meier": (0.0351, 0, 0.08),
    }.items():
        assert printed[name]["estimate"] == pytest.approx(value, rel=0.01)
        assert (printed[name]["low"], printed[name]["high"]) == pytest.approx((low, high), rel=0.12)
    assert printed["factor"]["low"] < printed["factor"]["estimate"] == pytest.approx(2.45, rel=0.01)


def test_added_data_move_the_estimate_and_the_set_takes_it_on_request(project):
    (project.raw / "field/synthetic.csv").unlink()
    shutil.copy(SHIPPED, project.raw / "field")
    edit(project.params, "assessment_factor: 3", "assessment_factor: estimate")
    found = []
    for extra in (None, "".join(f"new {n},benzene,12,100,{5 + n}\n" for n in range(3))):
        if extra:
            write(
                project.raw / "field/more.csv",
                "site,chemical,temperature_c,groundwater_ug_l,drinking_water_ug_l\n" + extra,
            )
        run_stages(project, ["ingest", "validate", "select", "fit", "field"])
        found.append(read_json(project.reports / "field.json")["sets"]["candidate"]["steady"]["factor"]["estimate"])
        assert load_set("candidate").coefficients["assessment_factor"]["value"] == pytest.approx(found[-1], rel=1e-4)
    assert found[1] < found[0] / 2


def test_the_same_observations_never_count_twice(project, cli):
    shutil.copy(SHIPPED, project.raw / "field")
    pd.read_csv(SHIPPED).drop(columns=["site", "source"]).assign(id=range(100, 160)).to_excel("again.xlsx", index=False)
    run = cli("add", "field", "again.xlsx")
    assert "rows 2-61: duplicate" in run.err and "Nothing was stored" in run.err


def test_a_project_without_field_data_gets_a_report_but_no_estimate(project):
    (project.raw / "field/synthetic.csv").unlink()
    run_stages(project, ["ingest", "validate", "select", "fit", "evaluate", "field", "report"])
    assert "no field data" in (project.reports / "report.html").read_text(encoding="utf-8")
    edit(project.params, "practical_ratio: 117.4", "practical_ratio: estimate")
    with pytest.raises(PermeonError, match="needs 5 detects"):
        run_stages(project, ["fit"])
