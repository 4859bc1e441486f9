"""Executes every notebook. They are stored without output, which would hold rows of the workbook."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

if __name__ == "__main__":
    for path in sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        if any(cell.get("outputs") for cell in notebook.cells):
            sys.exit(f"{path.name} holds output. Clear it before you commit.")
        NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
        print(f"{path.name}: ran {len(notebook.cells)} cells")
