"""The public DataFrame functions beside pipepermcalc. On both sides a case is a mean and a peak, by chemical name."""

import warnings
from unittest.mock import patch

import numpy as np
import pandas as pd
from pipepermcalc.pipe import Pipe
from pipepermcalc.segment import Segment

import permeon
from timing import seconds

NAMES = ["Benzeen", "Tolueen", "Ethylbenzeen", "Naftaleen", "Vinylchloride"]
NAMES += ["Trichlooretheen", "Tetrachlooretheen", "Styrene", "o-Xyleen", "Chloroform"]
SITES = 100_000


def their_pipe(name, **conditions):
    pipe = Pipe([Segment("s", "PE40", 25, 0.0196, 0.0027)])
    pipe.set_conditions(name, flow_rate=0.5, suppress_print=True, suppress_warning=True, **conditions)
    pipe.validate_input_parameters()
    return pipe


def their_forward():
    for name in NAMES * 20:
        pipe = their_pipe(name, concentration_groundwater=0.5)
        pipe.calculate_mean_dw_concentration()
        pipe.calculate_peak_dw_concentration()


def their_limits():
    for name in NAMES:
        their_pipe(name).calculate_mean_allowable_gw_concentration()
        their_pipe(name).calculate_peak_allowable_gw_concentration()


def without_name_search():
    """Each chemical is looked up once, beforehand."""
    found = {}
    for name in NAMES:
        pipe = Pipe.__new__(Pipe)
        pipe._fetch_chemical_database(name, suppress_print=True)
        found[name] = vars(pipe)
    return patch.object(
        Pipe, "_fetch_chemical_database", lambda pipe, chemical_name, **_: vars(pipe).update(found[chemical_name])
    )


def measure():
    warnings.simplefilter("ignore", RuntimeWarning)
    rng, sites = np.random.default_rng(0), [f"site {number}" for number in range(SITES)]
    samples = pd.DataFrame({"site": np.repeat(sites, len(NAMES)), "chemical": NAMES * SITES})
    samples["groundwater_ug_l"] = 10 ** rng.uniform(-1, 4, len(samples))
    pipes = pd.DataFrame({"pipe": sites, "site": sites, "material": rng.choice(["PE40", "PE80"], SITES)})
    pipes = pipes.assign(length_m=rng.uniform(5, 50, SITES), inner_diameter_mm=19.6, wall_mm=2.7)
    permeon.assess(samples[:10])

    standard = len(samples) / seconds(lambda: permeon.assess(samples))
    own = len(samples) / seconds(lambda: permeon.assess(samples, pipes))
    limits = len(NAMES) * 20_000 / seconds(lambda: permeon.limits(NAMES, pipes=pipes[:20_000]))
    forward_s, limits_s = seconds(their_forward, 3), seconds(their_limits, 3)
    with without_name_search():
        bare_forward_s, bare_limits_s = seconds(their_forward, 3), seconds(their_limits, 3)

    yield "pipepermcalc, forward cases a second", 200 / forward_s, None
    yield "pipepermcalc, limit cases a second", len(NAMES) / limits_s, None
    yield "the same without its name search, forward", 200 / bare_forward_s, None
    yield "the same without its name search, limits", len(NAMES) / bare_limits_s, None
    yield "assess on the standard pipe, times as fast", standard * forward_s / 200, ("at least", 5000)
    yield "assess with a pipe per site, times as fast", own * forward_s / 200, ("at least", 5000)
    yield "limits with a pipe per site, times as fast", limits * limits_s / len(NAMES), ("at least", 50_000)
    yield "assess with a pipe per site, times as fast without the name search", own * bare_forward_s / 200, None
    yield "limits, times as fast without the name search", limits * bare_limits_s / len(NAMES), None
    draws = seconds(lambda: permeon.assess(samples[:1], uncertainty=permeon.Uncertainty(draws=100_000)))
    yield "100,000 draws over 200 cases of pipepermcalc", draws / forward_s, ("at most", 1)
