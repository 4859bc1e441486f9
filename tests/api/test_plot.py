"""The plots of a simulation and of a vapour profile."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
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


def test_threads_that_draw_at_once_leave_the_users_settings_as_they_were():
    before = matplotlib.rcParams["font.size"]
    simulation = permeon.simulate("benzene")
    with ThreadPoolExecutor(4) as threads:
        figures = list(threads.map(permeon.plot, [simulation] * 8))
    assert {figure.axes[0].xaxis.label.get_fontsize() for figure in figures} == {9}
    assert matplotlib.rcParams["font.size"] == before != 9
