"""Bring a project that an earlier version of Permeon made up to date."""

import re
from typing import Any

from permeon.calibration.yaml_file import edit_yaml
from permeon.errors import warn
from permeon.files import write_text
from permeon.paths import ProjectPaths
from permeon.project.scaffold import (
    KEEP_LINE_ENDS,
    PROJECT_MARKER,
    STAMP_FILE,
    make_data_folders,
    project_stages_yaml,
    software_stamp,
)


def upgrade_project(project: ProjectPaths) -> None:
    """Add the folders, stages and git rules that the installed version needs. What the user added is kept.

    Parameters
    ----------
    project
        The project. In the clone only the folders are made, since its stages depend on the source files themselves.
    """
    make_data_folders(project)
    stages_text = project.stages.read_text(encoding="utf-8-sig")
    if STAMP_FILE not in stages_text:
        return
    stamp_path = project.root / STAMP_FILE
    stamp = software_stamp()
    if stamp_path.exists() and stamp_path.read_text(encoding="utf-8", errors="replace") == stamp:
        return
    _upgrade_stages_file(project, stages_text)
    _upgrade_git_attributes(project)
    # The stamp is written last, so that an upgrade which is interrupted is repeated.
    write_text(stamp_path, stamp)


def _upgrade_stages_file(project: ProjectPaths, text: str) -> None:
    """Rewrite `dvc.yaml` if it lacks anything."""
    upgraded = edit_yaml(text, _upgrade_stages)
    only_reformatted = edit_yaml(text, lambda _: None)
    if upgraded == only_reformatted:
        return
    if "permeon.stages" not in upgraded:
        upgraded = f"# {PROJECT_MARKER}\n{upgraded}"
    write_text(project.stages, upgraded)
    warn("dvc.yaml was brought up to date with this version of Permeon. Commit it.")


def _upgrade_stages(document: Any) -> None:
    """Add the missing stages to a parsed `dvc.yaml`, and complete those that it has."""
    from ruamel.yaml import YAML

    stages = document["stages"]
    template = YAML(typ="safe").load(project_stages_yaml(workbook="fetch" in stages))
    for name, required in template["stages"].items():
        _upgrade_stage(name, stages.setdefault(name, required), required)


def _upgrade_stage(name: str, stage: Any, required: dict[str, Any]) -> None:
    """Give one stage the command, dependencies and outputs that it requires."""
    if re.fullmatch(rf"python -m permeon\.stages\.{name}", str(stage["cmd"])):
        stage["cmd"] = required["cmd"]

    # DVC refuses a file that is both a metric and a plain output.
    required_outputs = {_item_name(item) for item in required.get("outs", ())}
    for metric in list(stage.get("metrics", ())):
        if _item_name(metric) in required_outputs:
            stage["metrics"].remove(metric)
    if "metrics" in stage and not stage["metrics"]:
        del stage["metrics"]

    for section in ("deps", "params", "outs", "metrics"):
        if section in required:
            present = {_item_name(item) for item in stage.setdefault(section, [])}
            stage[section].extend([item for item in required[section] if _item_name(item) not in present])


def _item_name(item: Any) -> str:
    """Return the name of an item of a stage, which is either a text or a mapping from that text to its options."""
    return item if isinstance(item, str) else next(iter(item))


def _upgrade_git_attributes(project: ProjectPaths) -> None:
    """Add the missing rules on line ends to `.gitattributes`."""
    path = project.root / ".gitattributes"
    lines = path.read_text(encoding="utf-8-sig").splitlines() if path.exists() else []
    missing = [rule for rule in KEEP_LINE_ENDS if rule not in lines]
    if missing:
        write_text(path, "\n".join(lines + missing) + "\n")
