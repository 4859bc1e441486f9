"""The time of a screening through the app beside that of the command, and of the app's other pages meanwhile."""

import shutil
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

import permeon
from bench_site import CONNECTIONS, WELLS, seconds
from result import Result

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from app_support import RunningApp
from maps import town

REPEATS = 5
PAUSE_S = 0.1
OTHER_PAGES = (
    "/",
    "/sites/0/files",
    "/sites/0/log",
    "/check?chemical=benzene&amount=500&unit=groundwater_ug_l&material=PE40",
)


def timed(work, *arguments):
    """Time one request, which must end in a page without an error."""
    start = time.perf_counter()
    page = work(*arguments)
    if page.status != 200 or page.error:
        raise SystemExit(f"{page.address} failed: {page.error}")
    return time.perf_counter() - start


def screen_while_browsing(app, name):
    """Time a screening up to its page, and each of the other pages that a second tab opens in the meantime."""
    with ThreadPoolExecutor(1) as thread:
        screening = thread.submit(timed, app.post, f"/sites/{name}/screenings")
        others_s = []
        while not screening.done():
            others_s.append(timed(app.get, OTHER_PAGES[len(others_s) % len(OTHER_PAGES)]))
            time.sleep(PAUSE_S)
    return screening.result(), others_s


def measure():
    """Screen copies of one site with 30 chemicals in each well, in turns through the command and through the app."""
    names = permeon.list_chemicals().dropna(subset="intervention_value_ug_l")["name"]
    samples, pipes = town(CONNECTIONS, WELLS, names[~names.str.contains("oil")][:30].tolist())
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch), permeon.collect_warnings():
        pipes.to_file("pipes.gpkg")
        samples.to_csv("round.csv", index=False)
        site = permeon.Site.new("site")
        site.add("pipes", "pipes.gpkg")
        site.add("reports", "round.csv")
        command_s, app_s, meanwhile_s = [], [], []
        with RunningApp(Path(scratch, "sites")) as app:
            for number in range(REPEATS):
                shutil.copytree("site", f"copy-{number}")
                command_s.append(seconds("site", "screen", f"copy-{number}", "-o", "report.html", cwd=scratch))
                shutil.copytree("site", app.folder / str(number))
                if number == 0:
                    for address in OTHER_PAGES:
                        app.get(address)
                screening_s, others_s = screen_while_browsing(app, number)
                app_s.append(screening_s)
                meanwhile_s += others_s
            idle_s = [timed(app.get, address) for address in OTHER_PAGES * REPEATS]

    command = statistics.median(command_s)
    yield Result(f"seconds for `site screen` of {CONNECTIONS:,} connections, with its page", command)
    yield Result("the same through the app, over that", statistics.median(app_s) / command, at_most=1.5)
    yield Result("the slowest of five through the app, over that", max(app_s) / command, at_most=1.5)
    yield Result("seconds for the slowest other page meanwhile", max(meanwhile_s))
    yield Result("that page, over the slowest when the app is idle", max(meanwhile_s) / max(idle_s), at_most=3)
