"""Writes the clone's dvc.yaml and the reference pages from the code. CI runs it, and fails if any changes."""

from pathlib import Path

import grimp

import reference
from permeon.files import write_text
from permeon.project.scaffold import MARK, stages_yaml

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "pipeline" / "permeon"
NO_EFFECT = ("bundled", "errors", "paths", "stages")  # on what a stage writes


def write_stages():
    """Each stage depends on its own module, and on the folders that it imports from."""
    graph = grimp.build_graph("permeon", cache_dir=None)

    def code(stage):
        modules = graph.find_upstream_modules(f"permeon.stages.{stage}")
        parts = {PACKAGE / module.split(".")[1] for module in modules if "." in module}
        paths = [part if part.is_dir() else part.with_suffix(".py") for part in parts if part.name not in NO_EFFECT]
        return sorted(path.relative_to(ROOT).as_posix() for path in [*paths, PACKAGE / "stages" / f"{stage}.py"])

    origin = f"Written by `make sync` from pipeline/permeon/project/dvc.yaml.in. {MARK}"
    write_text(ROOT / "dvc.yaml", stages_yaml(origin, code, workbook=True))


def write_reference():
    """Each page keeps its own introduction."""
    for sections in (reference.api, reference.columns, reference.commands):
        page = ROOT / "docs" / "reference" / f"{sections.__name__}.md"
        write_text(page, "\n".join([page.read_text(encoding="utf-8").split("\n## ")[0], *sections()]))


if __name__ == "__main__":
    write_stages()
    write_reference()
