"""Execute every notebook, and compare its text output with what is stored. With --update, store the output instead."""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
# Python shows a warning with the path of its file and that line of code. Neither belongs in a stored result.
WARNING = re.compile(r"(?m)^\S+\.py:\d+: (PermeonWarning: .*\n)(?:  .*\n)?")
# `permeon sets` ends the line of a release with the day on which it was made, which is the day of the run.
DAY_OF_A_RELEASE = re.compile(r"(?m)(?<=  )\d{4}-\d\d-\d\d$")


def outputs_of(notebook):
    """Return the outputs of all cells."""
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def texts_of(notebook):
    """Return what each output prints, or its value as plain text, without the days of releases."""
    texts = [output.get("text") or output["data"].get("text/plain", "") for output in outputs_of(notebook)]
    return [DAY_OF_A_RELEASE.sub("", text) for text in texts]


def execute(path):
    """Execute a notebook in its own folder, and return it with the new outputs."""
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": path.parent}}
    NotebookClient(notebook, timeout=900, record_timing=False, coalesce_streams=True, resources=resources).execute()
    for output in outputs_of(notebook):
        if "text" in output:
            output["text"] = WARNING.sub(r"\1", output["text"])
    return notebook


def check_notebook(path):
    """Check one notebook, and return what is wrong with it, if anything."""
    stored = nbformat.read(path, as_version=4)
    executed = execute(path)
    print(f"{path.name}: ran {len(executed.cells)} cells", flush=True)
    if "--update" in sys.argv:
        executed.metadata = stored.metadata
        nbformat.write(executed, path)
    elif texts_of(executed) != texts_of(stored):
        changed = [text for text in texts_of(executed) if text not in texts_of(stored)]
        return "\n".join([f"{path.name} holds other results than it gives. Run `make refresh`.", *changed])
    return None


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as processes:
        faults = [fault for fault in processes.map(check_notebook, sorted(NOTEBOOKS.glob("*.ipynb"))) if fault]
    sys.exit("\n".join(faults) or None)
