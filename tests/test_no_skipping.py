"""A test that cannot run is skipped on a developer's machine, and fails in CI."""

import pytest

WAYS_TO_SKIP = {
    "in the test": "def test(): pytest.skip('no file')",
    "in a fixture": "@pytest.fixture(scope='session')\ndef file(): pytest.skip('no file')\ndef test(file): pass",
    "by a marker": "@pytest.mark.skipif(True, reason='no file')\ndef test(): pass",
    "the whole module": "pytest.skip('no file', allow_module_level=True)",
    "a missing library": "pytest.importorskip('no_such_library')",
    "no parameters": "@pytest.mark.parametrize('file', [])\ndef test(file): pass",
}


@pytest.fixture
def run_module(pytester):
    def run(source):
        pytester.makeini("[pytest]\nmarkers = depends_on_processor")
        pytester.makepyfile(f"import pytest\n{source}")
        return pytester.runpytest("-p", "no_skipping", "--disable-plugin-autoload")

    return run


@pytest.mark.parametrize("source", WAYS_TO_SKIP.values(), ids=WAYS_TO_SKIP)
def test_a_skip_fails_in_ci_and_nowhere_else(run_module, monkeypatch, source):
    monkeypatch.delenv("CI", raising=False)
    run_module(source).assert_outcomes(skipped=1)

    monkeypatch.setenv("CI", "true")
    result = run_module(source)
    assert result.ret in (pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.INTERRUPTED)
    assert "No test may skip in CI" in result.stdout.str()


def test_another_processor_and_an_expected_failure_pass_in_ci(run_module, monkeypatch):
    monkeypatch.setenv("CI", "true")
    other_processor = "@pytest.mark.depends_on_processor\ndef test_kernel(): pytest.skip('not x86')"
    expected_failure = "@pytest.mark.xfail\ndef test_known_fault(): assert False"
    run_module(f"{other_processor}\n{expected_failure}").assert_outcomes(skipped=1, xfailed=1)
