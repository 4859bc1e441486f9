"""A second click, two tabs, a crash and a restart: nothing is lost, and nothing is stored twice."""

import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from itertools import count

import pandas as pd
import psutil
import pytest

import permeon
from app_support import RunningApp, free_port
from site_support import round_at_p, saved, small_site

NOTE = {"pipe": "p", "kind": "note", "date": "2021-01-01", "by": "Beheer", "reason": "Seen <here> & there"}


def kinds(site):
    return site.log()["kind"].tolist()[2:]


def at_once(work, times=3):
    with ThreadPoolExecutor(times) as threads:
        return list(threads.map(work, range(times)))


@pytest.mark.parametrize("tokens", ["aaa", "abc"], ids=["double click", "several tabs"])
def test_the_same_form_several_times_at_once_is_stored_once(running_app, tokens):
    site = small_site(folder=running_app.folder / tokens)
    for action, fields in (("record", NOTE), ("screenings", {})):
        pages = at_once(
            lambda tab, a=action, f=fields: running_app.post(f"/sites/{tokens}/{a}", f | {"token": tokens[tab]})
        )
        assert [page.error for page in pages] == [""] * 3
    assert kinds(site) == ["note", "screening"]


def test_an_old_form_that_is_sent_again_is_not_stored_again(running_app):
    site = small_site(folder=running_app.folder / "again")
    for fields in (NOTE | {"token": "a"}, NOTE | {"token": "b", "reason": "Another"}, NOTE | {"token": "a"}):
        page = running_app.post("/sites/again/record", fields)
    assert kinds(site) == ["note", "note"] and "Entry 3 records this" in page.text


def test_the_same_files_dropped_and_added_twice_make_one_upload_and_one_entry(running_app):
    site = small_site(folder=running_app.folder / "twice")
    files = {"round 2.csv": saved(round_at_p(5, "2021-03-01")).read_bytes()}
    pages = at_once(lambda _: running_app.drop("twice", "reports", files))
    assert len({page.address for page in pages}) == 1 and kinds(site) == []
    assert "not added yet, and do not count" in running_app.get("/sites/twice/").text
    pages = at_once(lambda tab: running_app.post(pages[0].address, {"add": pages[0].field("add"), "token": tab // 2}))
    assert kinds(site) == ["reports"] and [page.error for page in pages] == [""] * 3
    again = running_app.drop("twice", "reports", files)
    assert "already has round 2.csv as entry 3" in again.text and 'name="add"' not in again.text


def test_files_are_not_added_with_choices_whose_reading_was_not_seen(running_app):
    site = small_site(folder=running_app.folder / "unseen")
    page = running_app.drop("unseen", "reports", {"a.csv": saved(round_at_p(5, "2021-03-01")).read_bytes()})
    choice = {"header-0": "top_m", "role-0": "ignore"}
    changed = running_app.post(page.address, choice | {"add": page.field("add")})
    assert "Nothing is added yet" in changed.error and kinds(site) == []
    running_app.post(page.address, choice | {"add": changed.field("add")})
    assert kinds(site) == ["reports"]


def test_an_error_says_what_to_do_in_both_languages_and_keeps_what_was_typed(running_app):
    site = small_site(folder=running_app.folder / "typed")
    page = running_app.post("/sites/typed/record", NOTE | {"kind": "replaced", "material": "PE80", "wall_mm": "2.700"})
    assert page.error.startswith("The wall thickness is '2.700', which can be read in two ways.")
    dutch = running_app.get(page.address, Accept_Language="nl-NL,en;q=0.5")
    assert dutch.error.startswith("De wanddikte is '2.700', en dat is op twee manieren te lezen.")
    assert [dutch.field(name) for name in ("pipe", "date", "wall_mm")] == ["p", "2021-01-01", "2.700"]
    assert "Seen &lt;here&gt; &amp; there</textarea>" in dutch.text and 'value="PE80" selected' in dutch.text
    assert kinds(site) == []


def test_a_decision_says_so_once_it_is_out_of_date(running_app):
    site = small_site(folder=running_app.folder / "outdated")
    assert "out of date" not in running_app.post("/sites/outdated/screenings").text
    site.add("reports", saved(round_at_p(5000, "2021-03-01")))  # A colleague does this.
    for address in ("/", "/sites/outdated/"):
        assert "out of date" in running_app.get(address).text
    page = running_app.post("/sites/outdated/screenings")
    assert "out of date" not in page.text and "5000 µg/L" in page.text


def test_a_damaged_site_is_listed_with_its_reason_and_leaves_the_others_usable(running_app):
    site = small_site(folder=running_app.folder / "damaged")
    (site.root / "log/0001/entry.json").unlink()
    first_page = running_app.get("/")
    assert first_page.status == 200 and "Restore it from a backup" in first_page.text
    assert "is missing or cannot be read" in running_app.get("/sites/damaged/log").error


@pytest.mark.slow
def test_long_work_blocks_no_page_and_outlives_a_crash_and_a_restart(tmp_path):
    site = small_site(folder=tmp_path / "sites" / "s")
    files = {"a.csv": saved(round_at_p(5, "2021-03-01").assign(Aquifer="deep")).read_bytes()}
    with RunningApp(tmp_path / "sites", free_port()) as app:
        upload = app.drop("s", "reports", files).address
        app.post(upload, {"header-0": "Aquifer", "role-0": "filter"})
        app.post("/sites/s/record", NOTE)

        numbers = count(1)

        def start_work_that_stands_still(reason):
            # All three workers must exist and be stopped, or another would take the work over.
            while len(app.workers()) < 3:
                app.send("GET", f"/sites/s/plan?samples={next(numbers)}")
                for worker in app.workers():
                    worker.suspend()
            for worker in app.workers():
                worker.suspend()
            waiting = app.send_form("/sites/s/record", NOTE | {"reason": reason}).headers["Location"]
            assert app.send("GET", waiting).status == 202
            return waiting

        waiting = start_work_that_stands_still("crash")
        for address in ("/", "/sites/s/log", "/check?chemical=benzene&amount=5&unit=soil_mg_kg&material=PVC"):
            assert app.send("GET", address).status == 200
        for worker in app.workers():
            worker.kill()
        page = app.get(waiting)
        assert "Try it again" in page.error and "crash</textarea>" in page.text

        waiting = start_work_that_stands_still("a restart")
        workers = app.workers()
        app.kill()
        for worker in workers:
            worker.kill()
        app.start(app.port)
        page = app.get(waiting)
        assert "Send it again" in page.error and "a restart</textarea>" in page.text
        assert app.post("/sites/s/record", NOTE | {"reason": "a restart"}).error == ""
        assert 'value="filter" selected' in app.get(upload).text and "a.csv" in app.get("/sites/s/files").text
    assert site.log()["reason"].tolist()[2:] == [NOTE["reason"], "a restart"]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_no_worker_outlives_the_app(tmp_path, stop):
    with RunningApp(tmp_path / "sites") as app:
        app.post("/sites", {"title": "a"})
        workers = app.workers()
        app.process.send_signal(stop)
        app.process.wait(60)
        _, alive = psutil.wait_procs(workers, 5)
        assert workers and [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []


def test_a_port_that_is_in_use_gets_a_clear_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        run = cli("app", "sites", "--no-browser", "--port", port)
    assert run.status == 2 and f"Port {port} is in use" in run.err and "--port" in run.err


def test_without_the_extra_the_command_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "flask", None)
    run = cli("app")
    assert run.status == 2 and 'pip install -e ".[app]"' in run.err


def test_a_site_is_not_taken_for_a_folder_of_sites(cli):
    permeon.Site.new("site")
    assert "Give the folder that holds it" in cli("app", "site", "--no-browser").err


def test_an_empty_table_of_legal_values_can_be_filled_in_and_a_laxer_norm_is_named(running_app):
    site = small_site(folder=running_app.folder / "own law")
    empty = pd.read_excel(BytesIO(running_app.get("/sites/own%20law/templates/law.xlsx").content), engine="calamine")
    assert empty.columns.tolist() == permeon.template("law").columns.tolist()
    table = saved(pd.DataFrame([{"chemical": "benzene", "norm_ug_l": 100}]))
    reading = running_app.drop("own%20law", "chemicals", {"own.csv": table.read_bytes()})
    running_app.post(reading.address, {"add": reading.field("add")})
    for page in (reading, running_app.post("/sites/own%20law/screenings")):
        assert "LAXER norm" in page.text and "benzene 100 µg/L" in page.text
    assert kinds(site) == ["chemicals", "screening"]
