"""A pytest plugin that turns every skip into a failure if the environment variable `CI` is set.

A test skips where the workbook, Chromium, LibreOffice or another outside file is missing, and pytest skips a test
whose list of parameters is empty. In CI, either would hide a check that was never made. Only a test with the marker
`depends_on_processor` may still skip, because nothing that CI can install would let it run.
"""

import os

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Fail a test that skips."""
    report = yield
    if not item.get_closest_marker("depends_on_processor"):
        _fail_if_skipped(report)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    """Fail a module that skips as a whole."""
    report = yield
    _fail_if_skipped(report)
    return report


def _fail_if_skipped(report):
    # Pytest reports an expected failure as skipped too, although that test did run.
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        _path, _line, reason = report.longrepr
        report.outcome = "failed"
        report.longrepr = f"No test may skip in CI. {reason}"
