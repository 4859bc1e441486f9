import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from permeon import PermeonError, Settings, Uncertainty, assess, limits, load_set
from permeon.bundled import BUNDLED
from permeon.calculation.cases import Cases
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.calculation.uncertainty import MonteCarlo
from permeon.chemicals.catalogue import shipped
from permeon.physics import transient
from support import sample, standard_ratios

FIXED = Settings(log_k=1, log_d_m2_s=-12)


def ideal_peak(log_k, log_d):
    models = (
        transient.Model(transient.Setup(k, d, 0.0098, 0.0027, 25, 0.5, ideal_flushing=True))
        for k, d in zip(log_k, log_d, strict=True)
    )
    return np.array([model.day(model.repeating_state()).peak for model in models])


def by_method(method):
    return lambda log_k, log_d: standard_ratios(method, "PE40", log_k, log_d)[1]


@pytest.mark.parametrize(
    ("result", "draws", "spread"),
    [
        (lambda log_k, log_d: 10 ** (log_k + log_d), 2000, 35),
        (by_method("steady"), 2000, 6.6),
        (ideal_peak, 250, 6.7),
        (by_method("transient"), 250, 9),
    ],
)
def test_the_spreads_with_the_reports_deviations(result, draws, spread):
    inputs = AssessmentInputs.gather("kwr2016", None, None)
    model = PermeationModel(inputs, "steady", Settings())
    network = inputs.standard_pipes("PE40")
    detects = pd.read_csv(BUNDLED / "data/raw/field/kwr2016.csv").query("not below_detection")
    factors = []
    for seed, row in enumerate(detects.itertuples()):
        chemical = shipped().require(row.chemical)
        drawn = MonteCarlo(model, network, Uncertainty(draws=draws, seed=seed), 1).cases(0, chemical, row.temperature_c)
        plain = Cases.build(model, network, np.array([0]), np.array([chemical]), np.array([row.temperature_c]))
        with_errors, without = (
            result(*cases.log_k_and_d(row.groundwater_ug_l / cases.solubility_ug_l)) for cases in (drawn, plain)
        )
        factors += list(with_errors / without)
    assert np.percentile(factors, 90) / np.percentile(factors, 10) == pytest.approx(spread, rel=0.1)


def test_the_mean_is_lognormal_where_only_k_is_uncertain():
    entries, options = load_set().coefficients, {"settings": Settings(log_d_m2_s=-14, temperature_c=25, basis="mean")}
    found = assess(sample("toluene", 610_592), uncertainty=Uncertainty(draws=100_000), **options).iloc[0]
    slope, slope_sd = entries["conc/k"]["value"], entries["conc/k"]["sd"]
    sd = np.sqrt(
        (entries["kpw/PE40/1"]["interval_90"] / 1.645) ** 2
        + entries["age/k"]["sd"] ** 2
        + 0.01 * (slope**2 + slope_sd**2)
    )
    assert np.log10(found.mean_p90_ug_l / found.mean_p10_ug_l) == pytest.approx(2 * norm.ppf(0.9) * sd, rel=0.015)
    assert found.mean_p50_ug_l == pytest.approx(found.mean_ug_l, rel=0.01)
    assert found.drivers.startswith("Kpw line 9")


def test_a_range_alone_gives_its_own_probability():
    limit = limits("benzene", "PE40", settings=FIXED)["limit_peak_ug_l"].item()
    ranges = {"concentration_factor": (0.1, 1000)}
    found = assess(sample("benzene", limit), settings=FIXED, uncertainty=Uncertainty(ranges=ranges)).iloc[0]
    assert found.p_exceed == pytest.approx(0.75, abs=0.015) and found.drivers.startswith("concentration_factor")


@pytest.mark.parametrize(("name", "span", "p90"), [("length_m", (5, 55), 2), ("water_use_m3_day", (0.125, 1.375), 2)])
def test_ranges_of_the_pipe(name, span, p90):
    found = assess(sample(), settings=FIXED, uncertainty=Uncertainty(ranges={name: span})).iloc[0]
    assert found.mean_p90_ug_l / found.mean_ug_l == pytest.approx(p90, rel=0.04)


def test_limits_and_assess_tell_the_same_story():
    limit = limits("benzene", "PE40", uncertainty=Uncertainty())["limit_peak_p10_ug_l"].item()
    assert assess(
        sample("benzene", limit), settings=Settings(basis="peak"), uncertainty=Uncertainty()
    ).p_exceed.item() == pytest.approx(0.1, abs=0.002)


def test_seeded_and_blind_to_the_other_rows():
    alone, other = (assess(sample(), uncertainty=Uncertainty(seed=seed)).p_exceed.item() for seed in (0, 1))
    among = assess(pd.concat([sample("toluene"), sample("zinc"), sample()]), uncertainty=Uncertainty()).set_index(
        "chemical"
    )
    assert among.p_exceed["benzene"] == alone != other
    assert np.isnan(among.p_exceed["zinc"])


def test_only_the_regressions_have_an_uncertainty():
    with pytest.raises(PermeonError, match="Only the regressions"):
        assess(sample(), method="practical", uncertainty=Uncertainty())
