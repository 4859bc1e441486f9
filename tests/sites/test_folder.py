"""The folder of a site loses nothing: with two writers, a kill, a full disk, a move or damage."""

import errno
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import permeon
from permeon import PermeonError
from permeon.sites.folder import SiteFolder
from site_support import STATEMENT, round_at_p, saved, small_site
from support import DATA, edit, snapshot, write

NOTE = ("--date", "2020-04-01", "--by", "Beheer", "--reason")
# Runs a command in forks of one process. Fork n dies at its n-th access to the site, until one gets to its end.
KILLED_AT_EVERY_STEP = """
import os, shutil, sys
import geopandas, permeon
from permeon.cli import main
permeon.Site
def hook(event, arguments):
    global left
    is_change = event in ("os.rename", "os.mkdir", "os.remove", "shutil.copyfile")
    is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if (is_change or is_write) and ".partial-" in str(arguments) and (left := left - 1) == 0:
        os._exit(9)
for left in range(1, 200):
    sys.argv[3] = shutil.copytree("site", f"killed/{left}")
    if not os.fork():
        sys.addaudithook(hook)
        main()
    if os.waitstatus_to_exitcode(os.wait()[1]) != 9:
        break
"""


def test_a_writer_who_loses_the_race_starts_again_from_the_longer_log():
    folder = SiteFolder.open(small_site().root)
    seen = []

    def make(log, draft):
        seen.append(len(log.entries))
        if len(seen) == 1:
            permeon.Site("site").record("p", "note", date="2020-04-01", **STATEMENT)
        draft.complete(draft.as_entry("note", pipe="q", date="2020-04-01", **STATEMENT))
        return draft.number

    assert folder.append(make) == 4 and seen == [2, 3]
    assert permeon.Site("site").log()["subject"].tolist()[2:] == ["p", "q"]


def test_the_same_file_from_several_threads_is_stored_once():
    site = small_site()
    report = saved(round_at_p(500, "2021-03-01"))
    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(lambda _: site.add("reports", report), range(4))) == {3}
    assert len(site.log()) == 3


@pytest.mark.slow
def test_processes_that_write_at_the_same_time_lose_nothing():
    small_site()
    script = (
        "import permeon, sys; site = permeon.Site('site')\n"
        "for n in range(5): site.record('p', 'note', date='2020-04-01', by=sys.argv[1], reason=str(n)); site.screen()"
    )
    writers = [subprocess.Popen([sys.executable, "-W", "ignore", "-c", script, name]) for name in "abc"]
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    log = permeon.Site("site").log()
    notes = log[log["kind"] == "note"]
    assert sorted(notes["by"] + notes["reason"]) == [f"{name}{n}" for name in "abc" for n in range(5)]
    assert log["entry"].tolist() == list(range(1, 33)) and not list(Path("site/log").glob(".*"))


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize(
    "command",
    [("add", "site", "reports", "new.csv"), ("record", "site", "p", "note", *NOTE, "why"), ("screen", "site")],
    ids=lambda command: command[0],
)
def test_a_kill_at_any_moment_leaves_the_site_as_it_was(command, cli):
    small_site()
    saved(round_at_p(500, "2021-03-01"), "new.csv")
    before = {path.relative_to("site"): content for path, content in snapshot(Path("site")).items()}
    subprocess.run([sys.executable, "-W", "ignore", "-c", KILLED_AT_EVERY_STEP, "site", *command], capture_output=True)
    *killed, finished = sorted(Path("killed").iterdir(), key=lambda path: int(path.name))
    assert len(killed) >= 5 and len(permeon.Site(finished).log()) == 3
    for folder in killed:
        files = {path.relative_to(folder): content for path, content in snapshot(folder).items()}
        assert {path: content for path, content in files.items() if ".partial-" not in str(path)} == before
    assert cli("site", command[0], killed[-1], *command[2:]).status == 0 and len(permeon.Site(killed[-1]).log()) == 3


def test_what_a_killed_command_left_is_removed_after_a_day():
    site = small_site()
    for name in ("old", "new"):
        Path(f"site/log/.partial-{name}/files").mkdir(parents=True)
    os.utime("site/log/.partial-old", (0, 0))
    site.record("p", "note", date="2020-04-01", **STATEMENT)
    assert [path.name for path in Path("site/log").glob(".*")] == [".partial-new"]


@pytest.mark.parametrize(("module", "function"), [(os, "fsync"), (shutil, "copyfile"), (os, "mkdir"), (os, "rename")])
def test_a_full_disk_leaves_the_site_as_it_was(module, function, cli, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    site = small_site()
    report = saved(round_at_p(500, "2021-03-01"))
    before = snapshot(site.root)
    monkeypatch.setattr(module, function, full)
    for command in (
        ("add", "site", "reports", report),
        ("record", "site", "p", "note", *NOTE, "x"),
        ("screen", "site"),
    ):
        run = cli("site", *command)
        assert run.status == 2 and "No space left" in run.err and "the disk has room" in run.err
        assert snapshot(site.root) == before and not list(site.root.glob("log/.*"))


def test_a_screening_whose_report_cannot_be_written_is_not_stored():
    site = small_site()
    Path("report.html").mkdir()
    with pytest.raises(PermeonError, match=r"Cannot write report\.html"):
        site.screen(output="report.html")
    with pytest.raises(PermeonError, match="lies in the log of a site"):
        site.screen(output="site/log/0002/files/x.csv")
    assert len(site.log()) == 2


def test_a_site_that_is_zipped_and_moved_reproduces_its_screenings(tmp_path):
    site = small_site()
    stored = site.screen(as_of="2020-04-01")
    assert not any(str(tmp_path).encode() in content for content in snapshot(site.root).values())
    shutil.unpack_archive(shutil.make_archive("sent", "zip", "site"), "elders/locatie één")
    for path in (*Path().glob("file*"), Path("site")):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    pd.testing.assert_frame_equal(permeon.Site("elders/locatie één").reproduce(), stored)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda: edit(Path("site/site.json"), '"format": 1', '"format": 2'), "format 2.*Install a newer Permeon"),
        (lambda: edit(Path("site/site.json"), '"format": 1', '"format": "x"'), "lacks a valid `format`"),
        (lambda: Path("site/site.json").unlink(), "is no site.*permeon site new"),
        (lambda: shutil.rmtree("site/log/0001"), r"0001.entry\.json is missing"),
        (lambda: shutil.copytree("site/log/0002", "site/log/0002 (1)"), "is no entry of the log"),
        (lambda: shutil.copytree("site/log/0002", "site/log/0003"), "changed or moved"),
        (lambda: edit(Path("site/log/0002/entry.json"), '"reports"', '"tap"'), "changed or moved"),
        (
            lambda: edit(next(Path("site/log/0002/files").iterdir()), "900", "9"),
            r"\.csv \[2\] is missing or was changed",
        ),
    ],
)
def test_a_damaged_or_later_site_is_refused(damage, message):
    small_site()
    damage()
    with pytest.raises(PermeonError, match=message):
        permeon.Site("site").screen()


def test_a_new_site_may_share_a_folder_with_other_files_but_not_with_a_site():
    Path("Kade").mkdir()
    write("Kade/letter.txt", "mine")
    assert permeon.Site.new("Kade").title == "Kade" and permeon.Site("Kade").log().empty
    with pytest.raises(PermeonError, match="already has"):
        permeon.Site.new("Kade")


@pytest.mark.slow
@pytest.mark.parametrize("stored", sorted(DATA.glob("site-*")), ids=lambda path: path.name)
def test_a_site_of_each_released_format_reproduces_and_goes_on(stored):
    site = permeon.Site(shutil.copytree(stored / "site", "site"))
    for number in site.log().query("kind == 'screening'")["entry"]:
        assert site.reproduce(number, output="page.html").attrs["differing"] == []
    expected = pd.read_csv(stored / "changes.csv")
    assert site.changes()[expected.columns].to_dict("records") == expected.to_dict("records")
    site.screen(as_of="2026-12-25")
    assert site.changes().empty
