"""Three years of the invented neighbourhood in `examples/wijk`, as the engineer's tutorial goes through them."""

from typing import Any

from permeon.bundled import BUNDLED
from permeon.errors import collect_warnings

EXAMPLE_TITLE = "Verzonnen wijk"
_FILES = BUNDLED / "examples" / "wijk"


def replay_example(site: Any) -> None:
    """Give a new `Site` the files, the records and the screenings of the example, in the order of their dates."""
    with collect_warnings():
        site.add("pipes", _FILES / "register.geojson")
        site.add("background", _FILES / "straten.geojson")
        site.add("reports", _FILES / "certificaat-2024.csv")
        site.screen(as_of="2024-04-15", contaminated_since="1990-01-01")

        site.add("tap", _FILES / "kraan-2024.csv")
        site.screen(as_of="2024-10-01")

        by = "Beheer"
        site.record("A05", "replaced", material="Cu", date="2024-11-12", by=by, reason="Werkorder 4711")
        site.record("A49", "overruled", action="none", date="2024-11-12", by=by, reason="Ligt in een mantelbuis")
        site.record("A57", "overruled", action="none", date="2024-11-12", by=by, reason="Het pand staat leeg")
        site.add("reports", _FILES / "certificaat-2025.csv")
        site.screen(as_of="2025-04-15")

        site.add("reports", _FILES / "certificaat.csv")
        site.add("tap", _FILES / "kraan.csv")
        site.screen(as_of="2026-12-25")
