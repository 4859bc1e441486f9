"""Tests of writing results when names clash, the disk is full or the folder is read-only."""

import errno
import os
from pathlib import Path

import pandas as pd
import pytest

import permeon
from maps import line, register, wells
from permeon import PermeonError
from permeon.tables import xlsx_writer
from support import (
    EXAMPLES,
    snapshot,
    write,
)


def test_a_set_is_exported_to_excel(cli):
    assert cli("export", "--set", "pipepermcalc-0.9", "-o", "set.xlsx").status == 0
    assert pd.read_excel("set.xlsx", engine="openpyxl", index_col="id").loc[
        "dp/PE80/3", ["slope", "intercept"]
    ].tolist() == [
        -0.00629,
        -11.5,
    ]


@pytest.mark.parametrize(
    "command",
    [
        ("vapour", EXAMPLES / "vapour.csv", "-o", "a.csv", "--profile", "./A.csv"),
        ("simulate", "benzene", "-o", "a.csv", "--series", "a.csv"),
        ("screen", EXAMPLES / "street.csv", "--pipes", EXAMPLES / "pipes.csv", "-o", "a.csv", "-o", "a.csv"),
    ],
)
def test_two_outputs_cannot_share_a_name(cli, command, tmp_path):
    assert "named for two outputs" in cli(*command).err and list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "command", [("assess", EXAMPLES / "street.csv"), ("materials", EXAMPLES / "site.csv"), ("limits",)]
)
def test_a_result_too_large_for_a_sheet_is_refused_before_the_work(cli, command, monkeypatch):
    monkeypatch.setattr(xlsx_writer, "EXCEL_ROWS", 3)
    monkeypatch.setattr("permeon.verdicts.rules.Judgement", None)
    monkeypatch.setattr("permeon.calculation.limits._solve", None)
    assert "do not fit in an Excel sheet" in cli(*command, "-o", "a.xlsx").err


@pytest.fixture
def read_only(project, monkeypatch):
    """Refuse every write to the project. Permissions would not do, because the tests may run as root."""

    def guard(owner, name, writes):
        real = getattr(owner, name)

        def guarded(path, *arguments, **options):
            if writes(*arguments, **options) and Path(path).absolute().is_relative_to(project.root):
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return real(path, *arguments, **options)

        monkeypatch.setattr(owner, name, guarded)

    guard(Path, "open", lambda mode="r", *_, **__: set("wa+") & set(mode))
    guard(Path, "mkdir", lambda *_, **__: True)
    guard(os, "open", lambda flags, *_, **__: flags & os.O_CREAT)


def test_a_read_only_folder_stops_only_what_must_write(read_only, cli):
    assert cli("add", "lab", EXAMPLES / "lab.csv", "--dry-run").status == 0
    for command in (("vapour", EXAMPLES / "vapour.csv"), ("simulate", "benzene")):
        run = cli(*command)
        assert run.status == 0 and "There is no plot" in run.err
        assert cli(*command, "--plot", "a.png").status == 2
    assert "Permission denied" in cli("add", "lab", EXAMPLES / "lab.csv").err


@pytest.mark.parametrize(
    "command", [["release"], ["add", "field", "examples/field.csv"], ["limits", "-o", "params.csv"]]
)
def test_a_full_disk_leaves_the_project_unchanged(project, cli, monkeypatch, command):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    write("params.csv", "an earlier result")
    before = snapshot(project.root)
    monkeypatch.setattr(os, "fsync", full)
    run = cli(*command)
    assert run.status == 2 and "No space left" in run.err
    assert snapshot(project.root) == before


@pytest.mark.parametrize("name", ["a.html", "a.xlsx", "a.gpkg", "a.geojson"])
def test_a_full_disk_leaves_the_old_report(name, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write(name, "the old one")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(PermeonError, match=f"Cannot write {name}: No space"):
        permeon.screen(wells(("a", (0, 0), 5)), register(line((0, 0), (9, 0))), output=name)
    assert snapshot(tmp_path) == {tmp_path / name: b"the old one"}
