"""Tests that every stage writes the same bytes on every processor. If not, a refit would change a fresh clone."""

import os
import platform
import subprocess
import sys

import pytest
from numpy._core._multiarray_umath import __cpu_features__

from support import ROOT, snapshot

# OpenBLAS's kernels for other processors, each with the feature that this one needs to run it.
KERNELS = {"Nehalem": "SSE42", "Sandybridge": "AVX", "Haswell": "AVX2", "SkylakeX": "AVX512_SKX"}
ALL_STAGES = """
import threadpoolctl, support
support.run_stages(support.Workbench.open(), support.STAGES)
print(*{library.get("architecture") for library in threadpoolctl.threadpool_info()})
"""


@pytest.mark.depends_on_processor
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="the kernels are those of x86")
def test_every_output_is_the_same_under_several_blas_kernels(real_copy):
    # The added series and curves bring in the fits that the workbook alone does not need.
    real_copy.add("lab", real_copy.root / "examples/lab.csv")
    real_copy.add("curves", real_copy.root / "examples/curves.csv")
    search_path = os.pathsep.join([str(ROOT / "tests"), str(ROOT / "pipeline")])
    outputs = {}
    for kernel in (name for name, feature in KERNELS.items() if __cpu_features__[feature]):
        environment = os.environ | {"OPENBLAS_CORETYPE": kernel, "PYTHONPATH": search_path}
        done = subprocess.run([sys.executable, "-c", ALL_STAGES], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        if kernel in done.stdout.splitlines()[-1]:
            outputs[kernel] = snapshot(real_copy.root)
    if len(outputs) < 2:
        pytest.skip("this NumPy has no OpenBLAS that can switch its kernel")
    first, *others = outputs.values()
    assert [path.name for other in others for path in first if other[path] != first[path]] == []
