"""Finding the workbook, with a stand-in file and a server on loopback."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import PureWindowsPath

import pytest

from permeon import PermeonError, PermeonWarning
from permeon.calibration.params import Workbook, read_params
from permeon.calibration.sources.copies import as_path, fetch
from permeon.calibration.sources.workbook import read_workbook
from permeon.paths import ProjectPaths
from support import write

CONTENT = "the right bytes"


@pytest.fixture
def home(tmp_path):
    return ProjectPaths(tmp_path / "project")


@pytest.fixture
def mishaps():
    """What the server does with the next requests, before it behaves: `refuse` or `stall`."""
    return []


@pytest.fixture
def address(tmp_path, monkeypatch, mishaps):
    done = threading.Event()

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            match mishaps.pop(0) if mishaps else "":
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
    return Workbook(sha256=hashlib.sha256(CONTENT.encode()).hexdigest(), paths=list(map(str, paths)), url=url)


def test_the_first_good_copy_is_taken(home, monkeypatch):
    monkeypatch.setenv("PERMEON_WORKBOOK", str(write("cut.xlsx", CONTENT[:5])))
    with pytest.warns(PermeonWarning, match="truncated or altered"):
        fetch(home, pinned("missing.xlsx", write("good.xlsx", CONTENT).resolve()))
    assert home.workbook.read_bytes() == CONTENT.encode()


def test_the_variable_is_enough(home, monkeypatch):
    monkeypatch.setenv("PERMEON_WORKBOOK", str(write("good.xlsx", CONTENT)))
    fetch(home, pinned())
    assert home.workbook.read_bytes() == CONTENT.encode()


def test_download(home, address):
    write("served.xlsx", CONTENT)
    fetch(home, pinned(url=address))
    assert home.workbook.read_bytes() == CONTENT.encode()


@pytest.mark.parametrize(("served", "said"), [("other bytes", "the file there differs"), (None, "404")])
def test_a_failed_download_says_what_to_do(home, address, served, said):
    if served:
        write("served.xlsx", served)
    with pytest.raises(PermeonError, match=f"(?s){said}.*Get it from {address}.*save it as"):
        fetch(home, pinned(url=address))
    assert not home.workbook.exists()


def test_an_altered_copy_is_left_alone(home):
    home.raw.mkdir(parents=True)
    write(home.workbook, "with my notes")
    with pytest.raises(PermeonError, match="Move that file away"):
        fetch(home, pinned(write("good.xlsx", CONTENT).resolve()))
    assert home.workbook.read_bytes() == b"with my notes"


def test_another_file_is_no_workbook(cli):
    with pytest.raises(PermeonError, match="not the lab workbook"):
        read_workbook(write("other.xlsx", CONTENT))
    run = cli("init", "new", "--workbook", "other.xlsx")
    assert run.status == 2 and "truncated or altered" in run.err


def test_a_download_that_is_refused_or_stalls_is_tried_again(home, address, mishaps, monkeypatch):
    write("served.xlsx", CONTENT)
    monkeypatch.setattr("permeon.calibration.sources.copies.TIMEOUT_S", 0.5)
    mishaps += ["stall"] * 3
    with pytest.raises(PermeonError, match="timed out"):
        fetch(home, pinned(url=address))
    mishaps += ["refuse", "stall"]
    fetch(home, pinned(url=address))
    assert home.workbook.read_bytes() == CONTENT.encode() and not mishaps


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


@pytest.mark.parametrize("spell", [str, lambda path: path.as_uri()], ids=["path", "file address"])
def test_an_address_that_is_a_file_is_copied(home, spell):
    fetch(home, pinned(url=spell(write("on the share.xlsx", CONTENT).resolve())))
    assert home.workbook.read_bytes() == CONTENT.encode()


def test_a_share_in_double_quotes_gets_the_remedy():
    with pytest.raises(PermeonError, match="Put a Windows path in single quotes"):
        read_params(write("params.yaml", r'workbook: {paths: ["\\nas\data\kwr.xlsx"]}'))
