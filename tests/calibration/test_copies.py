"""Finding and downloading the workbook, tested with a stand-in file and a server on loopback."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import PureWindowsPath

import pytest

from permeon import PermeonError, PermeonWarning
from permeon.calibration.params import Workbook
from permeon.calibration.sources.copies import as_path, fetch
from permeon.paths import ProjectPaths
from support import write

CONTENT = "the right bytes"


@pytest.fixture
def home(tmp_path):
    return ProjectPaths(tmp_path / "project")


@pytest.fixture
def failures():
    """Return the list of how the server fails its next requests, each `refuse` or `stall`."""
    return []


@pytest.fixture
def address(tmp_path, monkeypatch, failures):
    """Serve the test's folder on loopback, and yield the address of `served.xlsx` in it."""
    done = threading.Event()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            match failures.pop(0) if failures else "":
                case "refuse":
                    self.send_error(503)
                case "stall":
                    done.wait(30)
                case _:
                    super().do_GET()

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("pooch.core.time.sleep", lambda _: None)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/served.xlsx"
        done.set()
        server.shutdown()


def pinned(*paths, url=None):
    """Return the settings that pin the stand-in file and look for it in the given places."""
    return Workbook(sha256=hashlib.sha256(CONTENT.encode()).hexdigest(), paths=list(map(str, paths)), url=url)


def test_the_first_good_copy_is_taken(home, monkeypatch):
    monkeypatch.setenv("PERMEON_WORKBOOK", str(write("cut.xlsx", CONTENT[:5])))
    with pytest.warns(PermeonWarning, match="truncated or altered"):
        fetch(home, pinned("missing.xlsx", write("good.xlsx", CONTENT).resolve()))
    assert home.workbook.read_bytes() == CONTENT.encode()


def test_the_environment_variable_alone_finds_the_workbook(home, monkeypatch):
    monkeypatch.setenv("PERMEON_WORKBOOK", str(write("good.xlsx", CONTENT)))
    fetch(home, pinned())
    assert home.workbook.read_bytes() == CONTENT.encode()


def test_the_workbook_is_downloaded_from_its_address(home, address):
    write("served.xlsx", CONTENT)
    fetch(home, pinned(url=address))
    assert home.workbook.read_bytes() == CONTENT.encode()


@pytest.mark.parametrize(("served", "message"), [("other bytes", "the file there differs"), (None, "404")])
def test_a_failed_download_says_what_to_do(home, address, served, message):
    if served:
        write("served.xlsx", served)
    with pytest.raises(PermeonError, match=f"(?s){message}.*Get it from {address}.*save it as"):
        fetch(home, pinned(url=address))
    assert not home.workbook.exists()


def test_an_altered_copy_is_left_alone(home):
    home.raw.mkdir(parents=True)
    write(home.workbook, "with my notes")
    with pytest.raises(PermeonError, match="Move that file away"):
        fetch(home, pinned(write("good.xlsx", CONTENT).resolve()))
    assert home.workbook.read_bytes() == b"with my notes"


def test_a_download_that_is_refused_or_stalls_is_tried_again(home, address, failures, monkeypatch):
    write("served.xlsx", CONTENT)
    monkeypatch.setattr("permeon.calibration.sources.copies.TIMEOUT_S", 0.5)
    failures += ["stall"] * 3
    with pytest.raises(PermeonError, match="timed out"):
        fetch(home, pinned(url=address))
    failures += ["refuse", "stall"]
    fetch(home, pinned(url=address))
    assert home.workbook.read_bytes() == CONTENT.encode() and not failures


@pytest.mark.parametrize(
    "written",
    [
        r"\\nas\lab data\kwr.xlsx",
        r'"\\nas\lab data\kwr.xlsx"',
        "//nas/lab data/kwr.xlsx",
        "file://nas/lab%20data/kwr.xlsx",
    ],
)
def test_a_network_share_is_a_path_however_it_is_written(written):
    assert PureWindowsPath(str(as_path(written))).parts == ("\\\\nas\\lab data\\", "kwr.xlsx")


@pytest.mark.parametrize("write_address", [str, lambda path: path.as_uri()], ids=["path", "file address"])
def test_an_address_that_is_a_file_is_copied(home, write_address):
    fetch(home, pinned(url=write_address(write("on the share.xlsx", CONTENT).resolve())))
    assert home.workbook.read_bytes() == CONTENT.encode()
