"""The real result of each command fits its schema: the columns, their order and their types."""

import pandas as pd
import pytest
from pandas.api import types

import permeon
from permeon import schemas
from support import DATA, ROOT, sample

EXAMPLES = ROOT / "examples"
WELLS = EXAMPLES / "wijk/certificaat.csv"
REGISTER = EXAMPLES / "wijk/register.geojson"
OF_THE_WELLS = ["Monsternummer", "Filter"]
OF_THE_REGISTER = ["adres", "materiaal", "buitendiameter_mm", "wanddikte_mm"]
DRAWS = permeon.Uncertainty(draws=100, percentiles=(2.5, 50))


def described_sample():
    return sample(lon=5.1, lat=52.1, top_m=1, bottom_m=2, temperature_c=9, organic_matter_pct=2, log_kd=0.5)


def polluted_from_inside():
    return permeon.simulate("benzene", scenario="inside", exposure_days=2, water_ug_l=500, days=3)


def stored_site():
    return permeon.Site(DATA / "site-1" / "site")


def repeating_day():
    return permeon.simulate("benzene", groundwater_ug_l=100)


# The name of a schema, how to get a real result, and the columns that come from the data.
RESULTS = [
    ("assess", lambda: permeon.assess(WELLS), OF_THE_WELLS),
    ("assess", lambda: permeon.assess(described_sample(), uncertainty=DRAWS), []),
    ("screen", lambda: permeon.screen(WELLS, REGISTER), OF_THE_REGISTER),
    ("screen by chemical", lambda: permeon.screen(WELLS, REGISTER, by="chemical"), []),
    ("screen", lambda: stored_site().reproduce(), OF_THE_REGISTER),
    ("site changes", lambda: stored_site().changes(), []),
    ("site plan", lambda: stored_site().plan(3), []),
    ("site wells", lambda: stored_site().wells(), []),
    ("site log", lambda: stored_site().log(), []),
    ("samples", lambda: permeon.samples(WELLS), OF_THE_WELLS),
    ("samples", lambda: permeon.samples(described_sample()), []),
    ("limits", lambda: permeon.limits("benzene"), []),
    ("limits", lambda: permeon.limits("benzene", pipes=EXAMPLES / "pipes.csv", uncertainty=DRAWS), []),
    ("complaint", lambda: permeon.complaint("benzene", 5), []),
    ("simulate", lambda: repeating_day().summary, []),
    ("simulate", lambda: polluted_from_inside().summary, []),
    ("simulate series", lambda: repeating_day().series, []),
    ("simulate series", lambda: polluted_from_inside().series, []),
    ("simulate profiles", lambda: repeating_day().profiles, []),
    ("materials", lambda: permeon.materials(EXAMPLES / "site.csv"), []),
    ("materials", lambda: permeon.materials(EXAMPLES / "street.csv", pipes=EXAMPLES / "pipes.csv"), []),
    ("vapour", lambda: permeon.vapour(EXAMPLES / "vapour.csv"), []),
    ("vapour profile", lambda: permeon.vapour(EXAMPLES / "vapour.csv", profile=True), []),
    ("spread", lambda: permeon.spread(EXAMPLES / "spread.csv"), []),
    ("chemicals", lambda: permeon.list_chemicals(), []),
    ("predict", lambda: permeon.predict("benzene"), []),
    ("sources", lambda: permeon.sources("benzene"), []),
    ("template", lambda: permeon.describe_input("lab"), []),
    ("describe result", lambda: permeon.describe_result("assess"), []),
    ("curves", lambda: permeon.curves(EXAMPLES / "curves.csv"), []),
    ("sets", lambda: permeon.list_sets(), []),
    ("export", lambda: permeon.export(), []),
    ("export by chemical", lambda: permeon.export(by_chemical=True), []),
    ("measurements", lambda: permeon.measurements(), []),
    ("explain", lambda: permeon.explain("kpw/PE40/1", "candidate").regression, []),
    ("diff", lambda: permeon.diff("candidate", "kwr2016"), []),
    ("diff limits", lambda: permeon.diff("kwr2016", "candidate", limits=True), []),
    ("explain", lambda: permeon.explain("ek", "candidate").rows, []),
    ("explain by study", lambda: permeon.explain("ek", "candidate", by="study").by_study, ["slope", "intercept"]),
    ("explain limit", lambda: permeon.explain_limit("benzene", coefficient_set="kwr2016").terms, []),
    ("gaps", lambda: permeon.gaps("benzene", coefficient_set="candidate"), []),
]


def is_text(values):
    return all(isinstance(value, str) for value in values.dropna())


HAS_TYPE = {
    "text": is_text,
    "number": lambda values: types.is_float_dtype(values) or types.is_integer_dtype(values),
    "integer": types.is_integer_dtype,
    "boolean": types.is_bool_dtype,
    "geometry": lambda values: values.dtype.name == "geometry",
}


@pytest.mark.parametrize(("name", "calculate", "own"), RESULTS, ids=[name for name, *_ in RESULTS])
def test_a_real_result_fits_its_schema(name, calculate, own, example, monkeypatch):
    if name.startswith(("diff", "explain", "gaps", "measurements")):
        monkeypatch.chdir(example.root)
    schema = schemas.BY_NAME[name]
    result = calculate()
    assert isinstance(result, pd.DataFrame) and len(result)
    assert list(schema.arrange(result, own).columns) == list(result.columns)
    misfits = {
        header: str(values.dtype)
        for header, values in result.drop(columns=own).items()
        if not HAS_TYPE[schema.find(header).type](values)
    }
    assert misfits == {}


def test_every_schema_is_tried_on_a_real_result():
    assert {name for name, *_ in RESULTS} == set(schemas.BY_NAME)
