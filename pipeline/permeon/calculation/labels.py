"""The columns with which every result names what it rests on."""

import numpy as np
import pandas as pd

from permeon.calculation.model import PermeationModel


def label_columns(model: PermeationModel, row_count: int) -> dict[str, pd.Categorical]:
    """Return the columns `set`, `method` and `law`, each with the same text in every row."""
    labels = {"set": model.set.label, "method": model.label, "law": model.law.label}
    return {name: pd.Categorical.from_codes(np.zeros(row_count, np.int8), [text]) for name, text in labels.items()}
