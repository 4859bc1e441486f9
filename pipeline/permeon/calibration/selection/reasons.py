"""Rules that leave rows out of a fit, and the reason that each row gets from them."""

import numpy as np
import pandas as pd

# Each reason to leave a row out, with a mask of the rows that it holds for. The order is that of priority.
Rules = dict[str, pd.Series]


def first_reason(rules: Rules) -> pd.Series:
    """Return for each row the reason of the first rule that holds, or "" if the row passes all rules."""
    masks = list(rules.values())
    holds = np.array([mask.to_numpy() for mask in masks], dtype=bool)
    reasons = pd.array([*rules, ""], dtype=str)
    position = np.where(holds.any(axis=0), holds.argmax(axis=0), len(rules))
    return pd.Series(reasons.take(position), index=masks[0].index)
