"""Locate the files of the checkout that an installed Permeon needs too.

These are the files with which a project starts, and the shipped releases. Git holds each of them once, and the build
packs them into the wheel as pyproject.toml lists.
"""

from pathlib import Path

_PACKED = Path(__file__).parent / "packed"
BUNDLED = _PACKED if _PACKED.is_dir() else Path(__file__).parents[2]
# They are listed so that a release made in the clone does not become the default of every other project.
SHIPPED_RELEASES = (1, 2)
