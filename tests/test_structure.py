"""Tests of the rules of the layout that the import contracts cannot state."""

import inspect
import re
import subprocess
import sys
from collections import defaultdict
from types import SimpleNamespace

import pytest

import permeon
from permeon import transport
from permeon.bundled import SHIPPED_RELEASES
from permeon.files import sha256
from permeon.transport.method import Method
from support import ROOT, sample

PACKAGE = ROOT / "pipeline" / "permeon"


def identical_files(paths):
    """Return the groups of files that have the same content, apart from empty ones."""
    groups = defaultdict(list)
    for path in paths:
        if path.is_file() and path.stat().st_size:
            groups[sha256(path)].append(path.relative_to(ROOT).as_posix())
    return [paths for paths in groups.values() if len(paths) > 1]


def test_no_file_is_kept_twice():
    """Releases and the stored projects in tests/data are exempt, because they hold their inputs on purpose."""
    listed = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, capture_output=True, text=True).stdout.split("\0")
    paths = [ROOT / name for name in listed if name and not name.startswith(("models/released", "tests/data"))]
    if not paths:
        pytest.skip("needs a git clone")
    assert identical_files(paths) == []


def test_the_build_packs_every_shipped_release():
    settings = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    assert re.findall(r"packed/models/released/(\d+)", settings) == list(map(str, SHIPPED_RELEASES))


def test_a_transport_method_is_one_module_and_one_line(monkeypatch):
    halved = Method(lambda exposure: (exposure.daily_ratio(exposure.conductance_m3_s) / 2,) * 2)
    monkeypatch.setitem(sys.modules, "permeon.transport.halved", SimpleNamespace(METHOD=halved))
    monkeypatch.setitem(transport._MODULES, "curved", "halved")
    ours, steady = (permeon.assess(sample(), method=name)["mean_ug_l"].item() for name in ("curved", "steady"))
    assert ours == pytest.approx(steady * 3 / 2, rel=1e-3)
    naming = [path.name for path in PACKAGE.rglob("*.py") if '"curved"' in path.read_text(encoding="utf-8")]
    assert naming == ["__init__.py"]


def public_callables():
    """Yield the public functions and classes, and the public methods of those classes."""
    for name in permeon.__all__:
        if callable(item := getattr(permeon, name)) and not name.startswith("Permeon"):
            yield item
            methods = inspect.getmembers(item, inspect.isroutine) if inspect.isclass(item) else ()
            yield from (method for key, method in methods if not key.startswith("_"))


@pytest.mark.parametrize("item", list(public_callables()), ids=lambda item: item.__qualname__)
def test_the_public_api_documents_every_parameter(item):
    lines = re.findall(r"(?m)^\w+(?:, \w+)*$", inspect.getdoc(item))
    assert set(inspect.signature(item).parameters) - {"self"} <= set(", ".join(lines).split(", "))
