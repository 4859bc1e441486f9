"""Helpers that several test modules share."""

import importlib
import io
import json
import os
import re
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from permeon import Project
from permeon.calibration.params import read_params
from permeon.coefficients.coefficient_set import content_id
from permeon.files import read_json
from permeon.paths import ProjectPaths
from permeon.physics.segments import standard_segments
from permeon.pipe_materials.inventory import shipped_materials
from permeon.transport import method_named
from permeon.transport.method import Exposure

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parents[1]
STAGES = ("ingest", "validate", "select", "fit", "evaluate", "field", "report")
LAB_HEADER = "study,chemical,material,experiment,temperature_c,log_kpw,log_dp_m2_s,saturation,series,aged\n"


class Workbench(Project, ProjectPaths):
    """A project whose files a test can reach too."""


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def table(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


def write(name, text, encoding="utf-8"):
    path = Path(name)
    path.write_bytes(text.encode(encoding))
    return path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    write(path, text.replace(old, new, 1))


def set_url(project, url="null"):
    """No test may reach the real address."""
    write(project.params, re.sub(r"url: .*", f"url: {url}", project.params.read_text(encoding="utf-8")))


def run_stages(project, names=STAGES[:4]):
    """The stages without DVC, which is many times faster."""
    with chdir(project.root):
        for name in names:
            importlib.import_module(f"permeon.stages.{name}").run(project, read_params(project.params))


def shell(module, *arguments, cwd=None):
    """`python -m permeon` or `python -m dvc`, in a process of its own."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    return Run(done.returncode, done.stdout, done.stderr)


def forged(path, change):
    """Changes a set, and gives it the id that fits."""
    content = read_json(path)
    change(content)
    write(path, json.dumps(content | {"id": content_id(content)}))


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and ".dvc" not in path.parts}


def sample(chemical="benzene", groundwater_ug_l=100.0, **more):
    return pd.DataFrame([{"site": "a", "chemical": chemical, "groundwater_ug_l": groundwater_ug_l} | more])


def pipe(*segments):
    standard = {"pipe": "p", "material": "PE40", "length_m": 25, "inner_diameter_mm": 19.6, "wall_mm": 2.7}
    return pd.DataFrame([standard | segment for segment in segments or [{}]])


def standard_ratios(method, material, log_k, log_d):
    sizes = shipped_materials()[material]
    segments = standard_segments(sizes.inner_diameter_mm, sizes.wall_mm, len(log_k))
    return method_named(method).ratios(Exposure(segments, log_k, log_d))
