"""Run the code blocks of the README and the manual, each page in a fresh project, and compare the shown output.

Usage: check_docs.py [--update] [PAGE...]. With --update, the output is written into the pages instead.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).parents[1]
RUN_BY_CI_ITSELF = ("make ", "source ", ".ci/run")
ELLIPSIS = "..."  # In shown output, this line stands for lines that are left out.
OUTPUT_MARK = "<<<end of output>>>"
SHELL_BLOCK = re.compile(r"(?ms)^```(?P<kind>sh|console)\n(?P<text>.*?)^```")
PYTHON_BLOCK = re.compile(r"(?ms)^```python\n(.*?)^```")
COMMAND_WITH_OUTPUT = re.compile(r"(?m)^\$ (?P<command>.*)\n(?P<shown>(?:(?!\$ ).*\n)*)")
LOCAL_LINK = re.compile(r"\]\((?!http)([^)#]+)")
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "COLUMNS": "120",
    "PYTHONUNBUFFERED": "1",
    "GIT_AUTHOR_NAME": "docs",
    "GIT_AUTHOR_EMAIL": "docs@example.org",
    "GIT_COMMITTER_NAME": "docs",
    "GIT_COMMITTER_EMAIL": "docs@example.org",
}


def run(command, folder, description):
    """Run a command and return all that it prints, or stop the check if it fails."""
    done = subprocess.run(
        command, cwd=folder, env=ENVIRONMENT, encoding="utf-8", stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    if done.returncode:
        sys.exit(f"{description} failed:\n{done.stdout[-4000:]}")
    return done.stdout


def shell_commands(text):
    """Return the commands of a page. Each one whose output is shown prints a mark before and after that output."""
    commands = []
    for kind, block in SHELL_BLOCK.findall(text):
        if kind == "sh":
            commands += [line for line in block.splitlines() if line and not line.startswith(RUN_BY_CI_ITSELF)]
        else:
            for command, _shown in COMMAND_WITH_OUTPUT.findall(block):
                commands.append(f"echo '{OUTPUT_MARK}'; {command}; echo '{OUTPUT_MARK}'")
    return commands


def run_page(page, commands, python, project):
    """Run the code of a page in a copy of the project, and return the output of each command that shows it."""
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(project, Path(folder, "project"))
        printed = run(["bash", "-ec", "\n".join(commands)], copy, page.name)
        run([sys.executable, "-c", python], copy, page.name)
    return printed.split(OUTPUT_MARK)[1::2]


def shorten_like(output, shown):
    """Drop the progress bars from the output, and cut it at the start or the end if the page does so."""
    lines = [line.rstrip() for line in output.strip("\n").splitlines() if "━" not in line]
    shown_lines = shown.splitlines()
    count = len(shown_lines) - 1
    if shown_lines[:1] == [ELLIPSIS]:
        lines = [ELLIPSIS, *lines[-count:]]
    elif shown_lines[-1:] == [ELLIPSIS]:
        lines = [*lines[:count], ELLIPSIS]
    return "\n".join(lines).strip("\n") + "\n"


def insert_outputs(text, outputs):
    """Return the text of a page with the given outputs under the commands of its console blocks."""
    remaining = iter(outputs)

    def renew_command(match):
        return f"$ {match['command']}\n{shorten_like(next(remaining), match['shown'])}"

    def renew_block(match):
        if match["kind"] != "console":
            return match.group()
        return f"```console\n{COMMAND_WITH_OUTPUT.sub(renew_command, match['text'])}```"

    return SHELL_BLOCK.sub(renew_block, text)


def check_page(page, project, update):
    """Check the links and the code of one page, and return what is wrong with it, if anything."""
    text = page.read_text(encoding="utf-8")
    for target in LOCAL_LINK.findall(text):
        if not (page.parent / target).exists():
            return f"{page.name} links to {target}, which does not exist"

    commands = shell_commands(text)
    python = "".join(PYTHON_BLOCK.findall(text))
    renewed = insert_outputs(text, run_page(page, commands, python, project))
    print(f"{page.name}: ran {len(commands)} commands and {len(python.splitlines())} lines of Python", flush=True)
    if update:
        page.write_text(renewed, encoding="utf-8", newline="\n")
    elif renewed != text:
        changed = [line for line in renewed.splitlines() if line not in text.splitlines()]
        return "\n  ".join([f"{page.name} shows other output than its commands give. Run `make refresh`.", *changed])
    return None


def create_project(folder):
    """Create, refit and commit the project on the KWR workbook that every page starts from."""
    workbook = Path(os.environ.get("PERMEON_WORKBOOK") or ROOT / "data/raw/kwr_lab_database_20160703.xlsx")
    script = 'permeon init . --workbook "$0"; permeon repro; git add .; git commit -m start'
    run(["bash", "-ec", script, workbook.resolve()], folder, "Making a project")


def main(arguments):
    """Check the named pages or all of them, two at a time, and return the faults."""
    pages = [Path(name).resolve() for name in arguments if name != "--update"]
    pages = pages or [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    # With the long pages first, both threads finish at about the same time.
    pages.sort(key=lambda page: len(shell_commands(page.read_text(encoding="utf-8"))), reverse=True)
    with tempfile.TemporaryDirectory() as project, ThreadPoolExecutor(2) as threads:
        create_project(project)
        results = threads.map(partial(check_page, project=project, update="--update" in arguments), pages)
        return [fault for fault in results if fault]


if __name__ == "__main__":
    sys.exit("\n".join(main(sys.argv[1:])) or None)
