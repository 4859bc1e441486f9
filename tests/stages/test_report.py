"""Tests of the report and the other files that a complete run of the stages writes."""

import re

import pandas as pd

from support import (
    LAB_HEADER,
    STAGES,
    run_stages,
    snapshot,
    write,
)


def test_the_report_is_self_contained_and_escapes_markup(project):
    write(
        project.raw / "lab/new.csv",
        LAB_HEADER + "<script>$x^$,benzene,PE40,sorption,25,-3,,,,\ny,benzene,PE40,sorption,25,1.5,,,,\n",
    )
    run_stages(project, STAGES)
    page = (project.reports / "report.html").read_text(encoding="utf-8")
    assert page.count("<script") == 1 and "&lt;script&gt;" in page and "for practice, not for decisions" in page
    assert all(address.startswith(("#", "data:")) for address in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "<title>&lt;script&gt;$x^$ · benzene · ID new.csv:2 " in page


def test_no_table_of_the_pipeline_holds_a_spreadsheet_formula(project):
    project.add(
        "lab",
        write(
            "lab.csv", f"{LAB_HEADER}=1+1,benzene,LDPE,sorption,21,1.5,,,@x,\n't Hoen,toluene,LDPE,sorption,21,2,,,,\n"
        ),
    )
    run_stages(project, STAGES)
    for path in (*project.reports.rglob("*.csv"), *project.processed.rglob("*.csv")):
        cells = pd.read_csv(path, dtype=str, keep_default_na=False).stack()
        assert not any(cell.startswith(("=", "@")) for cell in cells), path
    assert "'=1+1" in (project.reports / "plots/kpw.csv").read_text(encoding="utf-8")
    assert {"=1+1", "'t Hoen"} <= set(project.release().coefficients["kpw/PE40/1"]["studies"])


def test_a_command_cannot_overwrite_an_output_of_the_pipeline(project, cli, tmp_path, monkeypatch):
    before = snapshot(project.root)
    run_stages(project, STAGES)
    written = [
        path for path, content in snapshot(project.root).items() if path not in before or "processed" in path.parts
    ]
    assert len(written) > 20 and all(map(project.keeps, [*written, project.candidate, project.as_recorded]))
    assert "Write it somewhere else" in cli("limits", "benzene", "-o", "reports/Findings.csv").err
    assert cli("limits", "benzene", "-o", "reports/mine.csv").status == 0
    monkeypatch.chdir(tmp_path)
    assert cli("limits", "benzene", "-o", project.reports / "plots/kpw.csv").status == 2
