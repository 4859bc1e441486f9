"""The moves between two coefficient sets, as `diff` and `add` print them."""

from typing import TYPE_CHECKING

import permeon
from permeon.cli.terminal import print_table

if TYPE_CHECKING:
    import pandas as pd


def print_moves(moves: "pd.DataFrame") -> None:
    """Print the lines that moved, and count the numbers that only follow them, which would bury them."""
    only_follows = _only_follows(moves)
    shown = permeon.abridge(moves if only_follows.all() else moves[~only_follows], "diff")
    shown = shown.assign(
        standard_errors=shown["standard_errors"].round(2) + 0.0,  # adding 0.0 turns -0.0 into 0.0
        why=shown["why"].mask(shown.duplicated(["id", "why"]), ""),
    )
    print_table(shown, digits=5)
    if len(shown) < len(moves):
        hidden = len(moves) - len(shown)
        print(f"{hidden} intervals, slight moves and numbers that follow these are in `diff --format csv`.")


def _only_follows(moves: "pd.DataFrame") -> "pd.Series":
    """Mark intervals, slight moves, rubbers and borrowed cells, and the terms that a prediction stands in for."""
    is_interval = moves["term"] == "interval_90"
    is_derived_material = moves["why"].str.startswith("follows") & ~moves["id"].str.contains("/PE[48]0/")

    # Between two forms a term may have no counterpart, or another meaning. The predictions then show the move.
    is_prediction = moves["term"].str.startswith("prediction")
    has_unpaired_term = moves["id"].isin(moves.loc[moves["change"].isna(), "id"])
    is_shown_by_prediction = has_unpaired_term & ~is_prediction & is_prediction.any()
    # In a pooled form any new row moves every cell a little.
    is_slight = (moves["change"].abs() < 0.01) & (moves["standard_errors"].fillna(0).abs() < 0.1)
    is_slight &= (moves["term"] != "slope") | moves["standard_errors"].notna()  # A slope on molar mass is small itself.
    return is_interval | is_slight | is_derived_material | is_shown_by_prediction
