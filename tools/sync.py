"""Write the clone's dvc.yaml and the reference pages from the code. CI runs this, and fails if a file changes."""

from functools import partial
from pathlib import Path

import grimp

import reference
from permeon.files import write_text
from permeon.project.scaffold import PROJECT_MARKER, stages_yaml

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "pipeline" / "permeon"
# A change in these parts of the package cannot change what a stage writes.
NO_EFFECT_ON_OUTPUTS = {"bundled", "errors", "paths", "stages"}


def code_of_stage(graph, stage):
    """List the stage's own module, and each top-level folder or module of the package that it imports from."""
    imported = graph.find_upstream_modules(f"permeon.stages.{stage}")
    parts = {module.split(".")[1] for module in imported if module != "permeon"} - NO_EFFECT_ON_OUTPUTS
    paths = [PACKAGE / "stages" / f"{stage}.py"]
    for part in parts:
        folder = PACKAGE / part
        paths.append(folder if (folder / "__init__.py").exists() else folder.with_suffix(".py"))
    return sorted(path.relative_to(ROOT).as_posix() for path in paths)


def write_stages():
    """Write dvc.yaml, in which each stage depends on the code that it imports."""
    graph = grimp.build_graph("permeon", cache_dir=None)
    origin = f"Written by `make sync` from pipeline/permeon/project/dvc.yaml.in. {PROJECT_MARKER}"
    write_text(ROOT / "dvc.yaml", stages_yaml(origin, partial(code_of_stage, graph), workbook=True))


if __name__ == "__main__":
    write_stages()
    reference.write_pages()
