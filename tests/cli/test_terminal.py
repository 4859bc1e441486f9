"""Tests of what the commands print on a terminal."""

from support import (
    LAB_HEADER,
    run_stages,
    sample,
    write,
)

ESCAPE = "a\x1b[2J\x1b]0;title\x07\x9b1m"


def test_escape_codes_do_not_reach_the_terminal(project, cli):
    sample(ESCAPE, **{ESCAPE: ESCAPE}).assign(site=ESCAPE).to_csv("wells.csv", index=False)
    write("bad.csv", f"{LAB_HEADER}s,{ESCAPE},LDPE,sorption,21,1.5,,,,\n")
    write("lab.csv", f"{LAB_HEADER}{ESCAPE},benzene,LDPE,sorption,21,1.5,,,,\n")
    runs = [cli(command, "wells.csv") for command in ("samples", "assess", "materials")]
    runs += [cli("add", "lab", name) for name in ("bad.csv", "lab.csv")]
    run_stages(project)
    project.release(ESCAPE)
    for run in (*runs, cli("sets"), cli("explain", "kpw/PE40/1")):
        assert "\\x1b" in run.out + run.err and not {"\x1b[2J", "\x07", "\x9b"} & set(run.out + run.err)
        assert "\x1b[2J" not in run.out + run.err
    assert ESCAPE in cli("assess", "wells.csv", "--format", "csv").out
