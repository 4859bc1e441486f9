"""Tests of tracing a limit back to its terms and papers."""

import pytest

import permeon
from permeon import PermeonWarning
from support import (
    LAB_HEADER,
    run_stages,
    write,
)


@pytest.mark.parametrize(("chemical", "material"), [("benzene", "PE80"), ("MTBE", "PE40"), ("naphthalene", "EPDM")])
def test_the_terms_multiply_to_the_limit(real, chemical, material):
    trail = permeon.explain_limit(chemical, material, coefficient_set="candidate", project=real)
    terms = trail.terms["value"].set_axis(trail.terms["term"])
    limit = permeon.limits(chemical, material, coefficient_set="candidate", project=real)["limit_peak_ug_l"][0]
    assert terms["norm (ug/L)"] * terms["stagnation factor"] * terms["assessment factor"] / terms[
        "night's ratio"
    ] == pytest.approx(limit)
    for name in ("log Kpw", "log Dp (m²/s)"):
        steps = terms.iloc[terms.index.get_loc(f"{name}, line") : terms.index.get_loc(f"= {name}")]
        assert steps.sum() == pytest.approx(terms[f"= {name}"])
    assert ("+ the chemical's offset" in terms) == (material != "EPDM")
    slope_of_dp = trail.terms["coefficient"][trail.terms["term"] == "+ concentration"].iloc[-1]
    papers = trail.coefficients[slope_of_dp].papers.set_index("study")["reference"]
    assert "geomembranes" in papers["Sangam Rowe 2001"]


def test_added_data_is_checked_for_gaps_and_cited_with_its_doi(project, cli):
    runs = "".join(
        f"new,{name},PEX,sorption,{celsius},{log_k},,,,,10.1000/xyz\n"
        for name, celsius, log_k in [
            ("benzene", 20, 1.6),
            ("benzene", 35, 1.8),
            ("toluene", 20, 2.2),
            ("pyrene", 20, 4.5),
        ]
    )
    with pytest.warns(PermeonWarning) as said:
        project.add("lab", write("new.csv", LAB_HEADER.replace("\n", ",doi\n") + runs))
    assert "rows 2-3 differ in a condition, but have no label in `series`" in str([str(item.message) for item in said])
    assert "kpw/PEX/1 has rows of 1 study" in str([str(item.message) for item in said])
    run_stages(project)
    assert project.explain("kpw/PEX/1", "candidate").papers["doi"].tolist() == ["10.1000/xyz"]
    shown = cli("explain", "--limit", "benzene", "--material", "PEX", "--set", "candidate").out
    assert "10.1000/xyz" in shown
    assert "data/raw/lab/new.csv rows 2, 4-5" in shown
