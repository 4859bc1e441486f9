"""The progress that the long functions of a project and of its audit report."""

from functools import partial

import pytest

import permeon
from support import edit, run_stages


@pytest.mark.parametrize(
    "work",
    [
        partial(permeon.verify, "candidate"),
        partial(permeon.explain, "kpw/PE40/1", "candidate", by="study"),
        partial(permeon.explain_limit, "benzene", coefficient_set="candidate"),
        partial(permeon.gaps, "benzene", coefficient_set="candidate"),
        lambda project, progress: project.release(progress=progress),
    ],
    ids=["verify", "explain", "explain_limit", "gaps", "release"],
)
def test_progress_rises_to_its_total(work, project):
    calls = []
    work(project=project, progress=lambda *call: calls.append(call))
    last_step, _, total = calls[-1]
    done = [amount for step, amount, _ in calls if step == last_step]
    assert done == sorted(done) and done[-1] == total


def test_diff_reports_each_cause_that_it_refits(project):
    project.release()
    edit(project.params, "pe80_log_dp_offset: -0.5", "pe80_log_dp_offset: -0.6")
    edit(project.params, "form: published", "form: pooled")
    run_stages(project)
    calls = []
    project.diff(1, "candidate", progress=lambda *call: calls.append(call))
    assert calls == [("Refitting", 1, 2), ("Refitting", 2, 2)]
