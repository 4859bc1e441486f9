"""The plots of a simulation and of a vapour profile."""

from pathlib import Path

import pytest

import permeon
from support import ROOT

LAYERS = ROOT / "examples/vapour.csv"


def test_a_simulation_is_drawn_and_saved_only_on_request(tmp_path):
    simulation = permeon.simulate("benzene")
    in_the_pipe = permeon.plot(simulation).axes[0].lines[0]
    assert list(in_the_pipe.get_ydata()) == simulation.series["ratio"].tolist()
    assert list(tmp_path.iterdir()) == []
    permeon.plot(simulation, "day.png")
    assert Path("day.png").read_bytes().startswith(b"\x89PNG")


def test_a_vapour_profile_has_a_line_for_each_site():
    profiles = permeon.vapour(LAYERS, profile=True)
    assert len(permeon.plot(profiles).axes[0].lines) == profiles["site"].nunique()
    with pytest.raises(permeon.PermeonError, match="profile=True"):
        permeon.plot(permeon.vapour(LAYERS))
