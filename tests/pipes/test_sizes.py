"""The bore and the wall of pipes, from the sizes that registers give."""

import pandas as pd
import pytest

import permeon
from permeon.pipes.materials import shipped_materials
from permeon.pipes.network import read_pipes
from support import sample

MATERIALS = shipped_materials().with_register_codes()


def one_pipe(material="PE100", **sizes):
    return pd.DataFrame([{"pipe": "p", "material": material, "length_m": 25} | sizes])


def outer_and_wall_mm(table):
    segments = read_pipes(table, MATERIALS).segments
    return 2000 * (segments.radius_m + segments.path_m).item(), 1000 * segments.path_m.item()


# The SDR of each grade and pressure class is that of ISO 4427-2, as pipe makers' tables give it.
@pytest.mark.parametrize(
    ("material", "pn", "sdr"),
    [
        ("PE100", 16, 11),
        ("PE100", "PN 10", 17),
        ("PE80", "12,5 bar", 11),
        ("PE 80", 10, 13.6),
        ("HDPE", 10, 17),
    ],
)
def test_the_pressure_class_gives_the_wall_of_the_standard(material, pn, sdr):
    assert outer_and_wall_mm(one_pipe(material, DN="DN110", PN=pn)) == pytest.approx((110, 110 / sdr), rel=0.025)


@pytest.mark.parametrize(
    ("sizes", "outer_mm"),
    [
        ({"diameter_in": 2}, 50.8),
        ({"Diameter (in)": "1 1/4"}, 31.75),
        ({"outer_diameter_inch": "3/4"}, 19.05),
        ({"outer_diameter_mm": '6"'}, 152.4),
        ({"outer_diameter_mm": "1.5 in"}, 38.1),
        ({"diameter_mm": 63}, 63),
        ({"DN (mm)": 63}, 63),
    ],
)
def test_a_diameter_may_be_in_inches(sizes, outer_mm):
    assert outer_and_wall_mm(one_pipe(sdr=11, **sizes)) == pytest.approx((outer_mm, outer_mm / 11))


@pytest.mark.parametrize("pn", [None, "onbekend", 160, "200 psi"])
@pytest.mark.parametrize("outer_mm", [20, 63, 315])
def test_without_a_wall_the_result_is_flagged_and_no_milder_than_with_any_usual_wall(outer_mm, pn):
    assumed = permeon.assess(sample(), one_pipe(outer_diameter_mm=outer_mm, PN=pn)).iloc[0]
    assert "the thinnest usual one is taken" in assumed["flags"]
    for sdr in (7.4, 11, 26, 41):
        stated = permeon.assess(sample(), one_pipe(outer_diameter_mm=outer_mm, wall_mm=max(outer_mm / sdr, 2))).iloc[0]
        assert "thinnest" not in stated["flags"]
        assert (assumed[["mean_ug_l", "peak_ug_l"]] >= stated[["mean_ug_l", "peak_ug_l"]] * (1 - 1e-9)).all()


@pytest.mark.parametrize(
    ("written", "name"),
    [
        *(("DI", "NGIJ"), ("ci", "GIJ"), ("COP", "Cu"), ("lead", "metal"), ("Lood", "metal")),
        *(("Polyvinyl Chloride", "PVC"), ("High-Density Polyethylene", "PE80"), ("PB", "unknown")),
    ],
)
def test_the_words_of_registers_find_their_material(written, name):
    assert read_pipes(one_pipe(written, DN=110), MATERIALS).material_labels(MATERIALS).tolist() == [name]
