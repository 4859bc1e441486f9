"""Executes every notebook, and compares its text with the stored results. With --update it stores them instead."""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

# Python shows a warning with the path of its file and that line of code. Neither belongs in a stored result.
WARNING = re.compile(r"(?m)^\S+\.py:\d+: (PermeonWarning: .*\n)(?:  .*\n)?")


def texts(notebook):
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    return [output.get("text") or output["data"].get("text/plain") for output in outputs]


def check(path):
    stored, fresh = (nbformat.read(path, as_version=4) for _ in range(2))
    where = {"metadata": {"path": path.parent}}
    NotebookClient(fresh, timeout=900, record_timing=False, coalesce_streams=True, resources=where).execute()
    for output in (output for cell in fresh.cells for output in cell.get("outputs", ()) if "text" in output):
        output["text"] = WARNING.sub(r"\1", output["text"])
    print(f"{path.name}: ran {len(fresh.cells)} cells", flush=True)
    if "--update" in sys.argv:
        fresh.metadata = stored.metadata
        nbformat.write(fresh, path)
    elif texts(fresh) != texts(stored):
        changed = [text for text in texts(fresh) if text not in texts(stored)]
        return "\n".join([f"{path.name} holds other results than it gives. Run `make refresh`.", *changed])
    return None


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as processes:
        faults = list(
            filter(None, processes.map(check, sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))))
        )
    sys.exit("\n".join(faults) or None)
