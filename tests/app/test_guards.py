"""The guards of the app, each tried against a server that the test has started on loopback."""

import http.server
import io
import json
import socket
import threading
import zipfile
from pathlib import Path
from urllib.parse import quote

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import permeon
from permeon.app.folder import safe_name
from permeon.app.uploads import MOST_FILES, UNPACKED_LIMIT_MB, UPLOAD_LIMIT_BYTES
from site_support import PIPES, saved, small_site


def files_outside(app):
    return sorted(path for path in app.folder.parent.rglob("*") if not path.is_relative_to(app.folder))


def test_it_listens_on_loopback_alone(running_app):
    processes = [psutil.Process(running_app.process.pid), *running_app.workers()]
    listening = [each.laddr for process in processes for each in process.net_connections() if each.status == "LISTEN"]
    assert listening == [("127.0.0.1", running_app.port)]


@pytest.mark.parametrize("address", ["/", "/static/app.js", "/no/such/page", "/?lang=nl"])
def test_another_host_is_refused(running_app, address):
    port = running_app.port
    for host in (f"example.test:{port}", f"127.0.0.1.example.test:{port}", f"localhost:{port + 1}", "127.0.0.1", ""):
        answer = running_app.send("GET", address, Host=host)
        assert (answer.status, answer.text) == (
            400,
            f"Permeon answers only at {running_app.url}/. Open that address.\n",
        )
    assert running_app.send("GET", address, Host=f"localhost:{port}").status != 400


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "document"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_a_change_from_another_origin_is_refused(running_app, headers):
    assert running_app.send_form("/sites", {"title": "foreign"}, **headers).status == 403
    assert not (running_app.folder / "foreign").exists()


def test_the_own_origin_is_served_and_another_page_can_only_link(running_app):
    running_app.post("/sites", {"title": "own"}, Origin=running_app.url, Sec_Fetch_Site="same-origin")
    assert permeon.Site(running_app.folder / "own").title == "own"
    statuses = [
        running_app.send("GET", "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest=use).status
        for use in ("document", "iframe", "script", "empty")
    ]
    assert statuses == [200, 403, 403, 403]


def test_a_form_on_another_server_changes_nothing_in_a_real_browser(running_app, browser, other_server):
    other_server.page = f'<form method=post action="{running_app.url}/sites"><input name=title value=lured><button>Go'
    page = browser.new_page()
    page.goto(other_server.url)
    page.click("button")
    page.get_by_text("came from another web page").wait_for()
    assert not (running_app.folder / "lured").exists()


@given(st.text() | st.text("./\\: \0aCON1"))
def test_a_safe_name_is_one_visible_name_on_any_system(text):
    name = safe_name(text)
    assert not set(name) & set('/\\:\0<>"|?*') and name == name.strip(". ") and len(name.encode()) < 200
    assert name.upper().partition(".")[0] not in ("CON", "NUL", "COM1")


def test_a_safe_name_keeps_what_is_harmless():
    names = ["Wasserij 't Hoekje (fase 2)", "certificaat é.2024.xlsx", "nul.csv", "Kade 1/3"]
    assert list(map(safe_name, names)) == [*names[:2], "_nul.csv", "Kade 1 3"]


def test_no_name_of_a_site_leads_outside_the_folder(running_app):
    outside = permeon.Site.new(running_app.folder.parent / "outside")
    (running_app.folder / "link").symlink_to(outside.root)
    before = files_outside(running_app)
    for title in ("../escaped", "..\\escaped too", str(running_app.folder.parent / "absolute")):
        assert running_app.post("/sites", {"title": title}).error == ""
    assert "Give the site a name" in running_app.post("/sites", {"title": ".."}).error
    assert "already" in running_app.post("/sites", {"title": "link"}).error
    for name in ("..", "../outside", "..\\outside", "link", ".permeon-app"):
        assert running_app.get(f"/sites/{quote(name, safe='')}/log").status == 404
    assert running_app.get("/static/..%2Fserver.py").status == 404
    assert files_outside(running_app) == before


def test_no_name_of_a_file_leads_outside_its_upload(running_app):
    permeon.Site.new(running_app.folder / "names")
    before = files_outside(running_app)
    content = saved(PIPES).read_bytes()
    for number, name in enumerate(("../../../../../../up.geojson", "/up.geojson")):
        assert "<b>up.geojson</b>" in running_app.drop("names", "pipes", {name: content + b" " * number}).text
    assert files_outside(running_app) == before
    assert {path.parent.name for path in running_app.folder.rglob("up.geojson")} == {"files"}


def test_a_set_is_never_taken_from_a_path(running_app):
    folder = str(permeon.load_set("shipped-1").folder)
    for address in ("/limits?chemical=benzene&", "/dossier?"):
        assert "does not have the coefficient set" in running_app.get(f"{address}set={quote(folder)}").error


@pytest.fixture
def other_server():
    """Serve one page on loopback, and note what is asked for."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(server.page.encode())

        do_HEAD = do_GET

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.page, server.url = [], "", f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_a_map_file_cannot_point_at_another_file_or_server(running_app, other_server):
    permeon.Site.new(running_app.folder / "pointing")
    elsewhere = Path("elsewhere.gpkg").resolve()
    PIPES.to_file(elsewhere)
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="elsewhere"><SrcDataSource>{elsewhere}</SrcDataSource>'
    page = running_app.drop("pointing", "pipes", {"a.geojson": f"{pointer}</OGRVRTLayer></OGRVRTDataSource>".encode()})
    assert "cannot be read as a map layer" in page.error and "Kade" not in page.text

    layer = json.loads(saved(PIPES).read_bytes())
    layer["crs"] = {"type": "link", "properties": {"href": f"{other_server.url}/crs"}}
    running_app.drop("pointing", "pipes", {"b.geojson": json.dumps(layer).encode()})
    assert other_server.asked == []


def test_a_request_past_the_limit_is_refused_before_it_is_sent(running_app):
    small_site(folder=running_app.folder / "large")
    head = (
        f"POST /sites/large/files/reports HTTP/1.1\r\nHost: 127.0.0.1:{running_app.port}\r\n"
        f"Content-Type: multipart/form-data; boundary=x\r\nContent-Length: {UPLOAD_LIMIT_BYTES + 1}\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", running_app.port), timeout=30) as connection:
        connection.sendall(head.encode())
        answer = connection.makefile("rb").read().decode()
    assert answer.startswith("HTTP/1.1 413") and "The limit is 500 MB" in answer
    many = {f"{number}.csv": b"x" for number in range(MOST_FILES + 2)}
    assert "at most 500 files" in running_app.drop("large", "reports", many).error


def test_a_zip_that_unpacks_past_the_limit_is_refused_and_not_kept(running_app):
    permeon.Site.new(running_app.folder / "zipped")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("pipes.geojson", "{}")
        archive.infolist()[0].file_size = UNPACKED_LIMIT_MB * 1024**2 + 1  # This is what its directory will say.
    page = running_app.drop("zipped", "pipes", {"pipes.zip": content.getvalue()})
    assert page.error.startswith("pipes.zip unpacks to more than 1000 MB")
    assert list(running_app.folder.rglob("pipes.zip")) == []
