"""The one order of the stages, in DVC and in memory."""

from ruamel.yaml import YAML

from permeon import load_set
from permeon.calibration.rebuild import rebuild
from permeon.calibration.stage_order import STAGES
from permeon.coefficients.compare import differences
from support import ROOT


def test_dvc_has_the_same_stages_and_each_reads_only_what_earlier_ones_write():
    stages = YAML(typ="safe").load(ROOT / "dvc.yaml")["stages"]
    assert tuple(stages) == STAGES
    for position, name in enumerate(STAGES):
        for later in STAGES[position:]:
            for output in stages[later]["outs"]:
                path = output if isinstance(output, str) else next(iter(output))
                assert not any(dependency.startswith(path) for dependency in stages[name]["deps"])


def test_the_refit_in_memory_gives_the_set_that_the_stages_give(example):
    # The stages hand on twelve digits, so the last digit of a stored number, and with it the id, may differ.
    in_memory = rebuild(example, example).fit("candidate")
    assert differences(load_set(example.candidate).coefficients, in_memory.coefficients) == {}
