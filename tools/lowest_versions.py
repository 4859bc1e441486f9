"""Print pip constraints that hold each dependency in pyproject.toml to the lowest version that it allows.

All other packages keep their version from constraints.txt, so that the check does not change from day to day.
"""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    requirements = (*project["dependencies"], *extras["gis"], *extras["app"])
    bounds = filter(None, (re.match(r"([\w.-]+)>=([\d.]+)", requirement) for requirement in requirements))
    lowest = {bound[1].replace(".", "-"): bound[2] for bound in bounds}
    pins = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    unpinned = {*lowest, "pydantic-core"}  # Each version of pydantic demands its own.
    print(*(pin for pin in pins if pin.partition("==")[0] not in unpinned), sep="\n")
    print(*(f"{name}=={version}" for name, version in lowest.items()), sep="\n")
