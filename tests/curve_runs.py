"""Runs of raw readings with known K and D, which the independent solver in `finite_volumes` calculates."""

import numpy as np

import permeon
from finite_volumes import run

HOURS = np.array([1, 3, 6, 12, 24, 48, 96, 168, 240, 360, 480.0])
LOG_K = np.log10(150)
LOG_D = np.log10(5e-13)


def exact_run(setup="constant water", hours=HOURS, log_k=LOG_K, log_d=LOG_D, **options):
    """Return the table of a well-planned run. It has no noise unless the options ask for it."""
    return run(setup, log_k, log_d, hours, **options)


def noisy_run(*arguments, **options):
    """Return the table of a run with 3% noise."""
    return exact_run(*arguments, noise=0.03, rng=np.random.default_rng(0), **options)


def fit_first_run(table):
    """Return the result of the first run in a table."""
    return permeon.curves(table).iloc[0]
