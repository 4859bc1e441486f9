"""The files of the checkout that an installed Permeon needs too: what a project starts with, and the shipped releases.

Git holds each once. The build packs them into the wheel, as pyproject.toml lists.
"""

from pathlib import Path

_PACKED = Path(__file__).parent / "packed"
BUNDLED = _PACKED if _PACKED.is_dir() else Path(__file__).parents[2]
# Listed, so that a release which a user makes in the clone does not become the default of every other project.
SHIPPED_RELEASES = (1, 2)
