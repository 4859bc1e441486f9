"""Tests of creating a project."""

from pathlib import Path

from support import (
    write,
)


def test_a_folder_that_is_in_use_is_refused(cli):
    write("mine.txt", "x")
    assert cli("init", ".", "--example").status == 2
    assert [path.name for path in Path().iterdir()] == ["mine.txt"]
