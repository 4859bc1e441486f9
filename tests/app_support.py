"""Start the app as a user does, on a free port of this computer, and talk to it without a browser."""

import html
import http.client
import os
import re
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import psutil
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

# CI names the Python of an installed wheel here.
PYTHON = os.environ.get("PERMEON_APP_PYTHON", sys.executable)


@dataclass
class Answer:
    """What the app has answered, and at which address after any redirects."""

    status: int
    headers: http.client.HTTPMessage
    content: bytes
    address: str

    @property
    def text(self):
        return self.content.decode()

    @property
    def error(self):
        """The error that the page shows, if any."""
        found = re.search(r'(?s)<p class="message error" role="alert">(.*?)</p>', self.text)
        return html.unescape(re.sub("<.*?>", "", found[1])) if found else ""

    def field(self, name):
        """Return the value of the first field or button with some name."""
        return html.unescape(re.search(rf'name="{name}" value="(.*?)"', self.text)[1])


def free_port():
    """Find a port for an app that is started twice. One that it got with `--port 0` stays blocked for a while."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class RunningApp:
    """The command `permeon app` on a folder."""

    def __init__(self, folder, port=0):
        self.folder = Path(folder)
        self.log = self.folder.with_name(f"{self.folder.name}.log")
        self.start(port)

    def start(self, port):
        command = [PYTHON, "-m", "permeon", "app", self.folder, "--no-browser", "--port", str(port)]
        with self.log.open("w", encoding="utf-8") as log:
            self.process = subprocess.Popen(command, cwd=self.folder.parent, stderr=log)
        while not (found := re.search(r"running at http://127\.0\.0\.1:(\d+)/", self.log.read_text(encoding="utf-8"))):
            assert self.process.poll() is None, self.log.read_text(encoding="utf-8")
            time.sleep(0.05)
        self.port = int(found[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def workers(self):
        return [child for child in psutil.Process(self.process.pid).children() if "spawn_main" in str(child.cmdline())]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        assert "Traceback" not in self.log.read_text(encoding="utf-8")

    def send(self, method, address, body=None, **headers):
        """Send one request. The names of the headers have underscores for their hyphens."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, address, body, {name.replace("_", "-"): text for name, text in headers.items()})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read(), address)
        finally:
            connection.close()

    def follow(self, answer, **headers):
        """Follow redirects, and wait for work in progress, as a browser does."""
        while answer.status in (202, 302, 303):
            target = urlsplit(answer.headers.get("Location", answer.address))
            answer = self.send("GET", f"{target.path}?{target.query}".removesuffix("?"), **headers)
        return answer

    def get(self, address, **headers):
        return self.follow(self.send("GET", address, **headers), **headers)

    def send_form(self, address, fields, **headers):
        return self.send(
            "POST", address, urlencode(fields), Content_Type="application/x-www-form-urlencoded", **headers
        )

    def post(self, address, fields=(), **headers):
        return self.follow(self.send_form(address, fields, **headers), **headers)

    def drop(self, site, kind, files, **headers):
        """Drop some files on a site, given as their content by their names, and return the page of their reading."""
        parts = MultiDict(("files", FileStorage(BytesIO(content), name)) for name, content in files.items())
        boundary, body = encode_multipart(parts)
        content_type = f"multipart/form-data; boundary={boundary}"
        return self.follow(self.send("POST", f"/sites/{site}/files/{kind}", body, Content_Type=content_type), **headers)
