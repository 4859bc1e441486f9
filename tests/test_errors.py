"""Each caller gets its own warnings, also when several work at once."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import permeon
from permeon.errors import collect_warnings, show_original_paths, warn
from support import pipe, well


def test_threads_that_collect_at_the_same_time_get_only_their_own_warnings():
    both_inside = threading.Barrier(2, timeout=60)

    def work(name):
        with collect_warnings() as messages, show_original_paths({"copy": f"file of {name}"}):
            both_inside.wait()
            warn(f"{name} read copy")
            both_inside.wait()
        return messages

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(work, "ab")) == [["a read file of a"], ["b read file of b"]]


def test_a_thread_that_collects_does_not_silence_another():
    with pytest.warns(permeon.PermeonWarning, match="of the other thread"), collect_warnings() as messages:
        other = threading.Thread(target=warn, args=("of the other thread",))
        other.start()
        other.join()
    assert messages == []


def test_a_report_lists_only_the_warnings_of_its_own_screening(tmp_path):
    both_reading = threading.Barrier(2, timeout=60)

    def wait_for_the_other(step, done, total):
        if step == "Reading":
            both_reading.wait()

    def screen(material):
        report = tmp_path / f"{material}.html"
        samples = well({"benzene": 5, "toluene": 999})
        samples["site"] = material
        pipes = pipe({"material": material, "site": material})
        permeon.screen(samples, pipes, output=report, progress=wait_for_the_other)
        return report.read_text(encoding="utf-8")

    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(screen, ("bamboo", "leather"))
    assert "toluene at bamboo is a row of nines" in first and "leather" not in first
    assert "toluene at leather is a row of nines" in second and "bamboo" not in second
