"""Rewrites every file that is made from another. CI runs it, and fails if anything changes."""

import re
import shutil
from pathlib import Path

import grimp

from permeon.cli.template import table_kinds
from permeon.coefficients.registry import SHIPPED
from permeon.files import write_bytes, write_text
from permeon.workspace.init import PROJECT_FILES, stages_yaml

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "pipeline" / "permeon"
COPIED = [
    "params.yaml",
    "data/raw/corrections.yaml",
    "data/raw/field/kwr2016.csv",
    ".dvc/config",
    ".dvc/.gitignore",
    ".dvcignore",
    ".gitattributes",
    ".gitignore",
]
# These count as one dependency each: they hold data files, and DVC takes its time over every entry.
WHOLE = ("assessment", "chemicals", "physics", "report", "tables")


def write_stages():
    """Each stage depends on the modules that it imports."""
    graph = grimp.build_graph("permeon", cache_dir=None)

    def code(stage):
        modules = {f"permeon.stages.{stage}", *graph.find_upstream_modules(f"permeon.stages.{stage}")}
        paths = set()
        for module in modules:
            path = ROOT / "pipeline" / module.replace(".", "/")
            if (package := module.removeprefix("permeon.").split(".")[0]) in WHOLE:
                paths.add(PACKAGE / package)
            else:
                paths.add(path / "__init__.py" if path.is_dir() else path.with_suffix(".py"))
        return sorted(path.relative_to(ROOT).as_posix() for path in paths)

    origin = "Written by `make sync` from pipeline/permeon/workspace/templates/dvc.yaml.in."
    write_text(ROOT / "dvc.yaml", stages_yaml(origin, code, workbook=True))


def copy_into_package():
    shutil.rmtree(PROJECT_FILES, ignore_errors=True)
    for name in [*COPIED, *(f"examples/{path.name}" for path in (ROOT / "examples").iterdir())]:
        write_bytes(PROJECT_FILES / re.sub(r"(^|/)\.", r"\1dot-", name), (ROOT / name).read_bytes())
    shutil.copytree(ROOT / "models" / "released", SHIPPED, dirs_exist_ok=True)


def write_columns_page():
    page = ROOT / "docs" / "columns.md"
    parts = [page.read_text(encoding="utf-8").split("\n## ")[0]]
    for name, table in table_kinds().items():
        rows = [{**row, "column": f"`{row['column']}`"} for row in table.described()]
        lines = [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]
        parts.append(f"## {name}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines))
    write_text(page, "\n".join(parts))


if __name__ == "__main__":
    write_stages()
    copy_into_package()
    write_columns_page()
