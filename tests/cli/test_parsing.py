"""Options become arguments of the API, and the help needs none of its libraries."""

import subprocess
import sys

import pytest

import permeon
from permeon.cli import options
from permeon.cli.parsing import parse_uncertainty


@pytest.mark.parametrize(("method", "draws"), [("steady", 10_000), ("transient", 1000)])
def test_a_slow_method_takes_fewer_draws(method, draws):
    assert parse_uncertainty(True, method, draws=None, seed=0, percentiles=None, vary=None).draws == draws


def test_the_help_starts_without_the_large_libraries():
    code = "import sys, permeon.cli; print(sorted({'numpy', 'pandas', 'pydantic'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"


def test_the_options_have_the_defaults_of_the_api():
    usual = permeon.Settings()
    assert (usual.temperature_c, usual.stagnation_h) == (options.DEFAULT_TEMPERATURE_C, options.DEFAULT_STAGNATION_H)
