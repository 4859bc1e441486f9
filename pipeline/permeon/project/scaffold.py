"""The files that make a folder a project of git and DVC, and how an older project's are brought up to date."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from permeon.calibration.yaml_file import edited
from permeon.errors import warn
from permeon.files import write_text
from permeon.paths import KINDS, ProjectPaths
from permeon.version import __version__

STAMP = "software.stamp"
# Permeon 1.0 knows a project by these words. Without them it would assess with its own set, and not say so.
MARK = "The stages are those of permeon.stages."
PACKAGE = Path(__file__).parents[1]
SETTINGS = {
    ".dvc/config": ["[core]", "    analytics = false", "    check_update = false"],
    ".dvc/.gitignore": ["/config.local", "/tmp", "/cache"],
    ".dvcignore": ["__pycache__", ".*.partial*", "~$*", ".venv"],
    ".gitignore": [
        "# The KWR workbook and the row-for-row tables made from it stay out of git.",
        *("/data/raw/*.xlsx", "/data/raw/workbooks/", "/data/processed/", "/reports/plots/", "/reports/report.html"),
        "",
        *(".*.partial*", "~$*", ".venv/", "__pycache__/", ".ipynb_checkpoints/", "/dvc_plots/"),
    ],
    ".gitattributes": [
        "* text=auto eol=lf",
        "# Users' tables are identified by their hash, so git must not touch their line ends.",
        *(f"data/raw/{kind}/** -text" for kind in KINDS),
        "models/released/** -text",
    ],
}


def stages_yaml(origin: str, code: Callable[[str], list[str]], *, workbook: bool) -> str:
    """The text of a `dvc.yaml`.

    Parameters
    ----------
    origin
        Its first comment.
    code
        Gives, for a stage, the paths that stand for its software.
    workbook
        Whether the project has one to fetch.
    """
    import jinja2

    text = Path(__file__).with_name("dvc.yaml.in").read_text(encoding="utf-8")
    template = jinja2.Template(text, trim_blocks=True, keep_trailing_newline=True)
    return template.render(
        origin=origin, workbook=workbook, code=lambda stage: "\n".join(f"      - {path}" for path in code(stage))
    )


def project_stages(*, workbook: bool) -> str:
    """Outside the checkout the stages cannot depend on their source files, so they depend on a stamp of them."""
    return stages_yaml(f"Run with `permeon repro`. {MARK}", lambda _: [STAMP], workbook=workbook)


def software_stamp() -> str:
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*"), key=Path.as_posix):
        if path.suffix in (".py", ".csv", ".j2", ".in"):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"permeon {__version__} {digest.hexdigest()}\n"


def make_data_folders(project: ProjectPaths) -> None:
    """DVC refuses a missing folder as a dependency, and git keeps no empty one."""
    for kind in KINDS:
        if not (project.raw / kind).is_dir():
            write_text(project.raw / kind / ".gitkeep", "")


def bring_up_to_date(project: ProjectPaths) -> None:
    """After an upgrade of Permeon, add what its stages now need. Whatever the user added stays."""
    make_data_folders(project)
    stamp, current = project.root / STAMP, software_stamp()
    before = project.stages.read_text(encoding="utf-8-sig")
    if STAMP not in before or (stamp.exists() and stamp.read_text(encoding="utf-8", errors="replace") == current):
        return
    after = edited(before, _add_missing_stages)
    if after != edited(before, lambda _: None):
        write_text(project.stages, after if "permeon.stages" in after else f"# {MARK}\n{after}")
        warn("dvc.yaml was brought up to date with this version of Permeon. Commit it.")
    attributes = project.root / ".gitattributes"
    lines = attributes.read_text(encoding="utf-8-sig").splitlines() if attributes.exists() else []
    if missing := [line for line in SETTINGS[".gitattributes"] if line.endswith("-text") and line not in lines]:
        write_text(attributes, "\n".join([*lines, *missing, ""]))
    write_text(stamp, current)  # last, so that a run which is cut short is done again


def _add_missing_stages(file: Any) -> None:
    from ruamel.yaml import YAML

    def name(item: Any) -> str:
        return item if isinstance(item, str) else next(iter(item))

    stages = file["stages"]
    for key, wanted in YAML(typ="safe").load(project_stages(workbook="fetch" in stages))["stages"].items():
        stage = stages.setdefault(key, wanted)
        if re.fullmatch(rf"python -m permeon\.stages\.{key}", str(stage["cmd"])):
            stage["cmd"] = wanted["cmd"]
        # What was a metric and is now a plain output may not stand under both.
        for item in [item for item in stage.get("metrics", ()) if name(item) in map(name, wanted.get("outs", ()))]:
            stage["metrics"].remove(item)
        if "metrics" in stage and not stage["metrics"]:
            del stage["metrics"]
        for part in (part for part in ("deps", "params", "outs", "metrics") if part in wanted):
            present = set(map(name, stage.setdefault(part, [])))
            stage[part].extend([item for item in wanted[part] if name(item) not in present])
