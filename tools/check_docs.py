"""Runs the code blocks of the README and the manual, each page in a fresh project, and compares the shown output.

With --update it writes the output into the pages instead. Further arguments name the pages to take.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
RUN_BY_CI_ITSELF = ("make ", "source ", ".ci/run")
LEFT_OUT, END = "...", "<<<end of output>>>"
BLOCK = re.compile(r"(?ms)^```(sh|console)\n(.*?)^```")
SHOWN = re.compile(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)")
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
ENVIRONMENT |= {"COLUMNS": "120", "PYTHONUNBUFFERED": "1"}
for role in ("AUTHOR", "COMMITTER"):
    ENVIRONMENT |= {f"GIT_{role}_NAME": "docs", f"GIT_{role}_EMAIL": "docs@example.org"}


def run(command, folder, what):
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, encoding="utf-8", **merged)
    if done.returncode:
        sys.exit(f"{what} failed:\n{done.stdout[-4000:]}")
    return done.stdout


def script(text):
    """The commands of a page. Those whose output is shown stand between two marks."""
    for kind, block in BLOCK.findall(text):
        if kind == "sh":
            yield from (line for line in block.splitlines() if line and not line.startswith(RUN_BY_CI_ITSELF))
        else:
            yield from (f"echo '{END}'; {command}; echo '{END}'" for command, _ in SHOWN.findall(block))


def as_shown(output, shown):
    """As many lines of the output as the page has, from its start or from its end. Progress bars come and go."""
    lines = [line.rstrip() for line in output.strip("\n").splitlines() if "━" not in line]
    kept = shown.splitlines()
    if kept[:1] == [LEFT_OUT]:
        lines = [LEFT_OUT, *lines[1 - len(kept) :]]
    elif kept[-1:] == [LEFT_OUT]:
        lines = [*lines[: len(kept) - 1], LEFT_OUT]
    return "\n".join(lines).strip("\n") + "\n"


def check(page, project, update):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        if not (page.parent / target).exists():
            return f"{page.name} links to {target}, which does not exist"
    commands, python = list(script(text)), "".join(re.findall(r"(?ms)^```python\n(.*?)^```", text))
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(project, Path(folder, "project"))
        outputs = iter(run(["bash", "-ec", "\n".join(commands)], copy, page.name).split(END)[1::2])
        run([sys.executable, "-c", python], copy, page.name)

    def with_output(block):
        return SHOWN.sub(lambda part: f"$ {part[1]}\n{as_shown(next(outputs), part[2])}", block[2])

    fresh = BLOCK.sub(lambda block: f"```console\n{with_output(block)}```" if block[1] == "console" else block[0], text)
    print(f"{page.name}: ran {len(commands)} commands and {len(python.splitlines())} lines of Python", flush=True)
    if update:
        page.write_text(fresh, encoding="utf-8", newline="\n")
    elif fresh != text:
        changed = [line for line in fresh.splitlines() if line not in text.splitlines()]
        return "\n  ".join([f"{page.name} shows other output than its commands give. Run `make refresh`.", *changed])
    return None


if __name__ == "__main__":
    named = [Path(name).resolve() for name in sys.argv[1:] if name != "--update"]
    pages = named or [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as threads:
        workbook = os.environ.get("PERMEON_WORKBOOK") or ROOT / "data/raw/kwr_lab_database_20160703.xlsx"
        start = 'permeon init . --workbook "$0"; permeon repro; git add .; git commit -m start'
        run(["bash", "-ec", start, Path(workbook).resolve()], scratch, "Making a project")
        faults = list(filter(None, threads.map(lambda page: check(page, scratch, "--update" in sys.argv), pages)))
    sys.exit("\n".join(faults) or None)
