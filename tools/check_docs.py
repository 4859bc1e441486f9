"""Runs the `sh` and `python` blocks of the README and the manual, each page in a fresh project."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
RUN_BY_CI_ITSELF = ("make ", "source ", ".ci/run")
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
for role in ("AUTHOR", "COMMITTER"):
    ENVIRONMENT |= {f"GIT_{role}_NAME": "docs", f"GIT_{role}_EMAIL": "docs@example.org"}


def run(command, folder, what):
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"{what} failed:\n{done.stdout[-2000:]}\n{done.stderr[-4000:]}")


def check(page, project):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        if not (page.parent / target).exists():
            sys.exit(f"{page.name} links to {target}, which does not exist")
    shell, python = ("".join(re.findall(rf"(?ms)^```{kind}\n(.*?)^```", text)) for kind in ("sh", "python"))
    lines = [line for line in shell.splitlines() if line and not line.startswith(RUN_BY_CI_ITSELF)]
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(project, Path(folder, "project"))
        run(["bash", "-exc", "\n".join(lines)], copy, page.name)
        run([sys.executable, "-c", python], copy, page.name)
    print(f"{page.name}: ran {len(lines)} commands and {len(python.splitlines())} lines of Python")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start = 'permeon init . --workbook "$PERMEON_WORKBOOK"; permeon repro; git add .; git commit -m start'
        run(["bash", "-exc", start], scratch, "Making a project")
        for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
            check(path, scratch)
