"""The fit of all coefficients, on data that were generated from known ones."""

import pytest

from permeon import PermeonError, load_set
from permeon.calibration.sources.synthetic import TRUE_LINES, TRUE_MEANS, generate
from permeon.tables.write import write_table
from support import LAB_HEADER, edit, run_stages, write

FITTED = [key for key in TRUE_LINES if key != "dp/PE80/1"]


def test_data_without_noise_give_the_true_coefficients(project):
    for kind, table in generate(noise=0).items():
        write_table(table, project.raw / kind / "synthetic.csv")
    run_stages(project)
    entries = load_set("candidate").coefficients
    for key, line in TRUE_LINES.items():
        assert (entries[key]["slope"], entries[key]["intercept"]) == pytest.approx(line, abs=1e-5)
    assert {key: entries[key]["value"] for key in TRUE_MEANS} == pytest.approx(TRUE_MEANS, abs=1e-6)


def test_data_with_noise_give_them_within_the_standard_errors(example):
    candidate = load_set(example.candidate)
    assert candidate.synthetic and "synthetic" in candidate.label
    for key in FITTED:
        entry = candidate.coefficients[key]
        for term, truth in zip(("slope", "intercept"), TRUE_LINES[key], strict=True):
            assert abs(entry[term] - truth) < 3.5 * entry[f"{term}_se"], key


def test_rows_with_one_value_of_x_are_refused(project):
    write(project.raw / "lab/new.csv", LAB_HEADER + "".join(f"x,benzene,SBR,sorption,25,{k},,,,\n" for k in (1, 2, 3)))
    edit(project.params, "    - ek\n", "    - ek\n    - kpw/SBR/1\n")
    with pytest.raises(PermeonError, match="kpw/SBR/1 has 3 rows, all with one value of x"):
        run_stages(project)
