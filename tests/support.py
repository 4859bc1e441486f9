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
from permeon.files import content_id, read_json
from permeon.paths import ProjectPaths
from permeon.physics.segments import standard_segments
from permeon.pipes.materials import shipped_materials
from permeon.transport import method_named
from permeon.transport.method import Exposure

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
STAGES = ("ingest", "curves", "validate", "select", "fit", "evaluate", "field", "report")
LAB_HEADER = "study,chemical,material,experiment,temperature_c,log_kpw,log_dp_m2_s,saturation,series,aged\n"
MARKUP = '</title></svg><img src=x onerror="document.title=1"> & {{ 7*7 }}'

# Runs a command, and ends without any clean-up when it would put the n-th file or folder of the project in place.
_KILLED_COMMAND = """
import os, sys
from permeon.cli import main
left = int(sys.argv.pop(1))
def hook(event, arguments):
    global left
    if event == "os.rename" and str(arguments[1]).startswith(os.getcwd()) and (left := left - 1) == 0:
        os._exit(9)
sys.addaudithook(hook)
main()
"""


class Workbench(Project, ProjectPaths):
    """A `Project` that also gives the paths of its files."""


class Run(NamedTuple):
    """The exit status and the printed output of a command."""

    status: int
    out: str
    err: str

    @property
    def table(self):
        """Read the output of a successful command that was run with `--format csv`."""
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


def write(name, text, encoding="utf-8"):
    """Write a text with its line ends unchanged, and return the path."""
    path = Path(name)
    path.write_bytes(text.encode(encoding))
    return path


def write_lab(*runs):
    """Write a lab table beside the project. Each run is a row under `LAB_HEADER`, without its study."""
    return write("../new.csv", LAB_HEADER + "".join(f"x,{run}\n" for run in runs))


def edit(path, old, new):
    """Replace the first occurrence of a text in a file."""
    text = path.read_text(encoding="utf-8")
    assert old in text
    write(path, text.replace(old, new, 1))


def set_url(project, url="null"):
    """Replace the address of the workbook, so that no test can reach the real one."""
    write(project.params, re.sub(r"url: .*", f"url: {url}", project.params.read_text(encoding="utf-8")))


def run_stages(project, names=STAGES[:5]):
    """Run stages in this process, by default up to the fit. That is much faster than through DVC."""
    with chdir(project.root):
        for name in names:
            importlib.import_module(f"permeon.stages.{name}").run(project, read_params(project.params))


def shell(module, *arguments, cwd=None):
    """Run `python -m permeon` or `python -m dvc` in a process of its own."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    return Run(done.returncode, done.stdout, done.stderr)


def run_until_killed(step, *arguments):
    """Run a `permeon` command that dies at its `step`-th write to the project, and return its exit status."""
    return subprocess.run([sys.executable, "-c", _KILLED_COMMAND, str(step), *arguments]).returncode


def git(*arguments):
    """Run git in the working directory, and return what it prints."""
    return subprocess.run(["git", *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def forged(path, change):
    """Change a stored set, and give it the id that matches its new content."""
    content = read_json(path)
    change(content)
    write(path, json.dumps(content | {"id": content_id(content)}))


def snapshot(folder):
    """Return the bytes of every file in a folder, apart from DVC's own."""
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and ".dvc" not in path.parts}


def fits_a_phone(page):
    """Narrow a browser's tab to the width of a phone, and check that the page does not scroll sideways."""
    page.set_viewport_size({"width": 360, "height": 700})
    return page.evaluate("document.documentElement.scrollWidth") <= 360


def printed_pages(page):
    """Print a page, and count its sheets."""
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


def sample(chemical="benzene", groundwater_ug_l=100.0, **more):
    """Return a table of samples with one result."""
    return pd.DataFrame([{"site": "a", "chemical": chemical, "groundwater_ug_l": groundwater_ug_l} | more])


def pipe(*segments):
    """Return a table with one pipe. Each segment is given by how it differs from the standard pipe."""
    standard = {"pipe": "p", "material": "PE40", "length_m": 25, "inner_diameter_mm": 19.6, "wall_mm": 2.7}
    return pd.DataFrame([standard | segment for segment in segments or [{}]])


def standard_ratios(method, material, log_k, log_d):
    """Calculate the ratios of tap to groundwater for the standard pipe of a material."""
    sizes = shipped_materials()[material]
    segments = standard_segments(sizes.inner_diameter_mm, sizes.wall_mm, len(log_k))
    return method_named(method).ratios(Exposure(segments, log_k, log_d))


def well(amounts, site="a"):
    """Return a table of samples from concentrations in groundwater by chemical."""
    return pd.DataFrame({"site": site, "chemical": list(amounts), "groundwater_ug_l": list(amounts.values())})


def standard_package(detected=False):
    """Return the Dutch standard package for groundwater as labs name it, at or above the usual reporting limits."""
    limits = {
        **{"Barium (Ba)": 20, "Cadmium (Cd)": 0.2, "Kobalt (Co)": 2, "Koper (Cu)": 2, "Kwik (Hg)": 0.05},
        **{"Lood (Pb)": 2, "Molybdeen (Mo)": 2, "Nikkel (Ni)": 3, "Zink (Zn)": 10, "Naftaleen": 0.02},
        **dict.fromkeys(("Benzeen", "Tolueen", "Ethylbenzeen", "m,p-Xyleen", "Styreen", "Dichloormethaan"), 0.2),
        **dict.fromkeys(("Trichloormethaan", "Trichlooretheen", "1,1-Dichloorethaan", "1,2-Dichloorethaan"), 0.2),
        **dict.fromkeys(("1,1-Dichloorpropaan", "1,2-Dichloorpropaan", "1,3-Dichloorpropaan"), 0.2),
        **dict.fromkeys(("Tribroommethaan (bromoform)", "Vinylchloride"), 0.2),
        **dict.fromkeys(("o-Xyleen", "Tetrachloormethaan (Tetra)", "Tetrachlooretheen", "1,1-Dichlooretheen"), 0.1),
        **dict.fromkeys(("1,1,1-Trichloorethaan", "1,1,2-Trichloorethaan"), 0.1),
        **dict.fromkeys(("cis 1,2-Dichlooretheen", "trans 1,2-Dichlooretheen"), 0.1),
        **{f"Minerale olie ({carbons})": 15 for carbons in ("C10-C12", "C12-C16", "C16-C21", "C21-C30", "C30-C35")},
        **{"Minerale olie totaal (C10-C40)": 50, "BTEX (som)": 0.9, "CKW (som)": 1.6},
    }
    sums = {
        "Xylenen (som) factor 0,7": 0.21,
        "1,2-Dichloorethenen (Som) factor 0,7": 0.14,
        "Dichloorpropanen som factor 0.7": 0.42,
    }
    return well({f"S {name}": 2 * limit if detected else f"<{limit}" for name, limit in limits.items()} | sums)
