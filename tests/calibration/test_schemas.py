"""The validation of a corrected dataset."""

import subprocess
import sys

import pytest

from permeon import PermeonError
from support import edit, run_stages


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("new: 114.23", "new: 114230", "CompDbase row 357: molar_mass_g_mol is 114230"),
        ("new: -1500", "new: -9", "PermDbase row 632.*ID of a chemical"),
    ],
)
def test_the_schema_refuses_a_bad_value_or_link(real_copy, old, new, message):
    edit(real_copy.corrections, old, new)
    with pytest.raises(PermeonError, match=message):
        run_stages(real_copy, ["validate"])


@pytest.mark.parametrize("stage", ["ingest", "curves", "select"])
def test_a_stage_that_validates_nothing_does_not_import_pandera(stage):
    code = f"import sys, permeon.stages.{stage}; print('pandera' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "False"
