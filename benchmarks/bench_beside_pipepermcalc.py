"""The speed of the public functions beside that of pipepermcalc.

On both sides, a case is the mean and the peak for one pipe and one chemical, which is given by its name.
"""

import warnings
from unittest.mock import patch

import numpy as np
import pandas as pd
from pipepermcalc.pipe import Pipe
from pipepermcalc.segment import Segment

import permeon
from result import Result
from timing import median_seconds

NAMES = ["Benzeen", "Tolueen", "Ethylbenzeen", "Naftaleen", "Vinylchloride"]
NAMES += ["Trichlooretheen", "Tetrachlooretheen", "Styrene", "o-Xyleen", "Chloroform"]
SITES = 100_000
PIPES_FOR_LIMITS = 20_000
THEIR_FORWARD_CASES = NAMES * 20


def their_pipe(name, **conditions):
    """Set up the standard PE40 pipe in pipepermcalc."""
    pipe = Pipe([Segment("s", "PE40", 25, 0.0196, 0.0027)])
    pipe.set_conditions(name, flow_rate=0.5, suppress_print=True, suppress_warning=True, **conditions)
    pipe.validate_input_parameters()
    return pipe


def their_forward():
    """Calculate concentrations at the tap with pipepermcalc."""
    for name in THEIR_FORWARD_CASES:
        pipe = their_pipe(name, concentration_groundwater=0.5)
        pipe.calculate_mean_dw_concentration()
        pipe.calculate_peak_dw_concentration()


def their_limits():
    """Calculate limits in groundwater with pipepermcalc."""
    for name in NAMES:
        their_pipe(name).calculate_mean_allowable_gw_concentration()
        their_pipe(name).calculate_peak_allowable_gw_concentration()


def without_name_search():
    """Return a context in which pipepermcalc skips its slow search by name, because each chemical was looked up."""
    found = {}
    for name in NAMES:
        pipe = Pipe.__new__(Pipe)
        pipe._fetch_chemical_database(name, suppress_print=True)
        found[name] = vars(pipe)
    return patch.object(
        Pipe, "_fetch_chemical_database", lambda pipe, chemical_name, **_: vars(pipe).update(found[chemical_name])
    )


def their_cases_per_s():
    """Measure how many forward cases, and how many limits, pipepermcalc calculates in a second."""
    forward_per_s = len(THEIR_FORWARD_CASES) / median_seconds(their_forward, repeats=3)
    limits_per_s = len(NAMES) / median_seconds(their_limits, repeats=3)
    return forward_per_s, limits_per_s


def samples_and_pipes():
    """Generate a sample of every chemical, and one pipe, for each site."""
    rng = np.random.default_rng(0)
    sites = [f"site {number}" for number in range(SITES)]
    samples = pd.DataFrame({"site": np.repeat(sites, len(NAMES)), "chemical": NAMES * SITES})
    samples["groundwater_ug_l"] = 10 ** rng.uniform(-1, 4, len(samples))
    pipes = pd.DataFrame({"pipe": sites, "site": sites, "material": rng.choice(["PE40", "PE80"], SITES)})
    pipes = pipes.assign(length_m=rng.uniform(5, 50, SITES), inner_diameter_mm=19.6, wall_mm=2.7)
    return samples, pipes


def measure():
    warnings.simplefilter("ignore", RuntimeWarning)
    samples, pipes = samples_and_pipes()
    permeon.assess(samples[:10])  # The first call imports the modules and reads the tables.

    standard_pipe = len(samples) / median_seconds(lambda: permeon.assess(samples))
    own_pipes = len(samples) / median_seconds(lambda: permeon.assess(samples, pipes))
    limits_s = median_seconds(lambda: permeon.limits(NAMES, pipes=pipes[:PIPES_FOR_LIMITS]))
    our_limits = len(NAMES) * PIPES_FOR_LIMITS / limits_s
    forward, limits = their_cases_per_s()
    with without_name_search():
        bare_forward, bare_limits = their_cases_per_s()

    yield Result("pipepermcalc, forward cases a second", forward)
    yield Result("pipepermcalc, limit cases a second", limits)
    yield Result("the same without its name search, forward", bare_forward)
    yield Result("the same without its name search, limits", bare_limits)
    yield Result("assess on the standard pipe, times as fast", standard_pipe / forward, at_least=5000)
    yield Result("assess with a pipe per site, times as fast", own_pipes / forward, at_least=5000)
    yield Result("limits with a pipe per site, times as fast", our_limits / limits, at_least=50_000)
    yield Result("assess with a pipe per site, times as fast without the name search", own_pipes / bare_forward)
    yield Result("limits, times as fast without the name search", our_limits / bare_limits)
    draws_s = median_seconds(lambda: permeon.assess(samples[:1], uncertainty=permeon.Uncertainty(draws=100_000)))
    yield Result("100,000 draws over 200 cases of pipepermcalc", draws_s / (200 / forward), at_most=1)
