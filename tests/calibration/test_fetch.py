"""Finding the workbook, with a stand-in file and a server on loopback."""

import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from permeon import PermeonError, PermeonWarning
from permeon.calibration.params import Workbook
from permeon.calibration.sources.copies import fetch
from permeon.calibration.sources.workbook import read_workbook
from permeon.paths import ProjectPaths
from support import write

CONTENT = "the right bytes"


@pytest.fixture
def home(tmp_path):
    return ProjectPaths(tmp_path / "project")


@pytest.fixture
def address(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/served.xlsx"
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
