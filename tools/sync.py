"""Write the clone's dvc.yaml and the reference pages from the code. CI runs this, and fails if a file changes."""

from functools import partial
from importlib.util import find_spec
from pathlib import Path

import grimp

import reference
from permeon.files import write_text
from permeon.project.scaffold import PROJECT_MARKER, stages_yaml
from permeon.transport import DEFAULT, METHODS, method_named

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "pipeline" / "permeon"
CHEMICALS = "pipeline/permeon/chemicals/data"
PIPES = "pipeline/permeon/pipes/data"
CATALOGUE_OF_SET_1 = "models/released/1/catalogue.csv"
# The files other than modules that each stage reads. tests/stages/test_dependencies.py holds them against a real run.
DATA_OF_STAGE = {
    "ingest": [
        f"{CHEMICALS}/catalogue.csv",
        f"{CHEMICALS}/codes/parameters.csv",
        f"{CHEMICALS}/codes/qualities.csv",
        f"{CHEMICALS}/lab_spellings.csv",
        f"{CHEMICALS}/workbook_descriptors.csv",
        f"{PIPES}/materials.csv",
        CATALOGUE_OF_SET_1,
    ],
    "validate": [f"{CHEMICALS}/catalogue.csv", f"{CHEMICALS}/codes/parameters.csv", f"{CHEMICALS}/lab_spellings.csv"],
    "fit": [f"{CHEMICALS}/law.csv", f"{PIPES}/format_1.csv"],
    "evaluate": [f"{PIPES}/format_1.csv"],
    "field": [f"{CHEMICALS}/catalogue.csv", f"{CHEMICALS}/law.csv", f"{PIPES}/format_1.csv", CATALOGUE_OF_SET_1],
    "report": [
        f"{CHEMICALS}/catalogue.csv",
        f"{CHEMICALS}/codes/parameters.csv",
        f"{CHEMICALS}/koc.csv",
        f"{CHEMICALS}/lab_spellings.csv",
        f"{CHEMICALS}/law.csv",
        f"{CHEMICALS}/other_substances.csv",
        f"{CHEMICALS}/report_2016.csv",
        f"{PIPES}/format_1.csv",
        f"{PIPES}/materials.csv",
        "pipeline/permeon/calibration/sources/data/references.csv",
        "pipeline/permeon/report/data/en.po",
        "pipeline/permeon/report/set_page/*.*",
        CATALOGUE_OF_SET_1,
    ],
}
# The transport methods are imported by their names, which the graph of imports does not show.
METHODS_OF_STAGE = {"fit": METHODS, "field": METHODS, "report": [DEFAULT]}


def modules_of_stage(graph, stage):
    """Find the modules that a stage imports, directly or not, and the packages that hold them."""
    found = {f"permeon.stages.{stage}"}
    found.update(method_named(name).ratios.__module__ for name in METHODS_OF_STAGE.get(stage, ()))
    while True:
        upstream = set().union(*map(graph.find_upstream_modules, found))
        packages = {module.rpartition(".")[0] for module in found} - {""}
        if upstream | packages <= found:
            return found
        found |= upstream | packages


def code_of_stage(graph, stage):
    """List the files of the software that a stage reads. A folder stands for its files if it reads them all."""
    files = {PACKAGE / "__init__.pyi"}
    files.update(Path(find_spec(module).origin) for module in modules_of_stage(graph, stage))
    files.update(path for pattern in DATA_OF_STAGE.get(stage, ()) for path in ROOT.glob(pattern))

    def is_read_whole(folder):
        return all(path in files for path in folder.rglob("*.*") if "__pycache__" not in path.parts)

    paths = {
        next((folder for folder in reversed(file.parents[: -len(ROOT.parts)]) if is_read_whole(folder)), file)
        for file in files
    }
    return sorted(path.relative_to(ROOT).as_posix() for path in paths)


def write_stages():
    """Write dvc.yaml, in which each stage depends on the code and the tables that it reads."""
    graph = grimp.build_graph("permeon", cache_dir=None, exclude_type_checking_imports=True)
    origin = f"Written by `make sync` from pipeline/permeon/project/dvc.yaml.in. {PROJECT_MARKER}"
    write_text(ROOT / "dvc.yaml", stages_yaml(origin, partial(code_of_stage, graph), workbook=True))


if __name__ == "__main__":
    write_stages()
    reference.write_pages()
