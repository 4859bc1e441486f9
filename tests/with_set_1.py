"""Helpers for the tests of the rules, whose figures are for set 1 and the standard PE40 pipe."""

import numpy as np

import permeon
from support import sample


def assess(case, pipes=None, **options):
    """Assess with set 1, and return the rows in the order of the samples."""
    result = permeon.assess(case, pipes, coefficient_set="shipped-1", **options)
    return result.sort_values("sample_row", ignore_index=True)


def verdicts(case, pipes=None, **options):
    """Return the verdicts with set 1, in the order of the samples."""
    return assess(case, pipes, **options)["verdict"].tolist()


def soil(chemical, mg_kg, **more):
    """Return a table of samples with one result in soil."""
    return sample(chemical, np.nan, soil_mg_kg=mg_kg, **more)
