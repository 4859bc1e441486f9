"""The dossier and the report of a refit in Chromium: on a desktop, on a phone and in print."""

import re

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon.chemicals.catalogue import shipped
from permeon.files import read_json
from permeon.report.set_page.plot import MOST_POINTS, Plot
from permeon.report.wording import Wording
from support import EXAMPLES, MARKUP, STAGES, fits_a_phone, printed_pages, run_stages

WIDEST_OF_PAGE = "Math.max(...[...document.querySelectorAll('table, svg')].map(e => e.getBoundingClientRect().right))"


@pytest.fixture(scope="module")
def handed_over(shared_project, real):
    """Return a project whose release 2 adds a study with an awkward name, with its dossier in both languages."""

    def prepare(project):
        project.release()
        runs = {"study": MARKUP, "material": "PE80", "experiment": "sorption", "temperature_c": 25}
        lab = pd.DataFrame({"chemical": ["benzene", "toluene"], "log_kpw": [0.7, 1.3]}).assign(**runs)
        project.add("lab", lab.replace(1.3, 3.1))
        project.add("lab", lab, replace="lab.csv", reason=f"A typing error {MARKUP}")
        project.add("curves", EXAMPLES / "curves.csv")
        run_stages(project, STAGES)
        project.release(MARKUP, by=MARKUP)
        for lang in ("en", "nl"):
            permeon.dossier(project.root / f"{lang}.html", lang=lang, project=project)

    return shared_project("handed over", prepare, copy_of=real)


def show(page, path):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto(path.as_uri())
    return page


def test_the_first_screen_tells_which_limits_became_laxer_and_why(offline_page, handed_over):
    page = show(offline_page, handed_over.root / "en.html")
    recorded = handed_over.laxer_limits(2)
    assert f"{len(recorded)} of" in page.locator(".lead").inner_text()
    assert f"lab/lab.csv revised: A typing error {MARKUP}" in page.locator("#causes").inner_text()
    assert page.locator("img").count() == 0 and page.title().startswith("Dossier")

    rows = page.locator("#laxer ~ table").first.locator("tbody tr")
    assert rows.nth(3).bounding_box()["y"] < 780
    chemical, limit, values, _, why = rows.first.locator("td").all_inner_texts()
    largest = recorded[(recorded["chemical"] == chemical) & recorded["material"].str.startswith("PE")].iloc[0]
    assert limit.startswith(f"{largest['material']}, {largest['limit']}") and why.startswith("measurements +")
    shown = [float(value.replace("\u202f", "")) for value in values.split("→")]
    assert shown == pytest.approx(largest[["a_ug_l", "b_ug_l"]].tolist(), rel=5e-3)
    assert page.locator("#every-move tr.laxer").count() == len(recorded)


@pytest.mark.parametrize("name", ["en.html", "nl.html", "reports/report.html"])
def test_the_page_has_its_order_and_fits_a_phone_and_a_sheet(offline_page, handed_over, name):
    page = show(offline_page, handed_over.root / name)
    assert page.eval_on_selector_all("h2", "all => all.map(h => h.id)") == ["proposal", "trust", "data", "equations"]
    assert page.locator("#laxer").bounding_box()["y"] < 600
    assert not re.search(r"\b(nan|inf|None)\b|\{\w+\}", page.locator("body").inner_text())

    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert fits_a_phone(page)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})  # This is A4 within its margins.
    assert page.evaluate(WIDEST_OF_PAGE) <= 680
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = false)")
    page.evaluate("addEventListener('beforeprint', () => window.printed = document.querySelector('#forms').open)")
    assert 10 < printed_pages(page) < 45 and page.evaluate("window.printed")


def test_every_point_tells_its_study_chemical_and_row(offline_page, handed_over):
    page = show(offline_page, handed_over.root / "en.html")
    titles = page.eval_on_selector_all("g.points > path", "all => all.map(point => point.textContent)")
    assert len(titles) > 5000 and all(re.fullmatch(r".+ · .+ · .*rows? \d.*", title) for title in titles)

    shared = page.locator("section.fit").first
    entry = handed_over.load_set(2).coefficients["kpw/PE80/1"]
    described = shared.locator("figure").first.locator("g.points title").all_text_contents()
    assert sorted(re.search(r"ID (\S+)", title)[1] for title in described) == sorted(entry["rows"])
    residuals = pd.read_csv(handed_over.reports / "plots/kpw.csv").query("not fit.str.endswith('/3')")["residual"]
    largest = [f"{residual:+.2f}" for residual in sorted(residuals, key=abs, reverse=True)[:5]]
    assert shared.locator(".residuals td.n").all_inner_texts() == largest

    assert fits_a_phone(page)
    shared.locator("g.points > path", has_text="lab.csv:3").first.dispatch_event("click")
    assert shared.locator("output").first.inner_text().startswith(f"{MARKUP} · toluene · ID lab.csv:3")


def test_the_dossier_finds_the_errors_that_the_pipeline_found(offline_page, handed_over):
    page = show(offline_page, handed_over.root / "nl.html")
    scores = read_json(handed_over.reports / "metrics.json")["cv"]["joint"]
    shown = page.locator("#cv ~ .scroll").first.locator("tr.total td:nth-child(4)").all_inner_texts()
    assert shown == [f"{scores[quantity]['rmse']:.2f}".replace(".", ",") for quantity in ("kpw", "dp", "p")]
    assert page.locator("#forms tr.total").first.text_content().count("joint (in gebruik)") == 1
    text = page.locator("body").inner_text()
    assert "groep 2 (PCB's)" in text and "benzeen" in text and "1042 invoerregels" in text


def test_the_terms_that_are_named_give_the_move_of_a_peak(offline_page, handed_over):
    page = show(offline_page, handed_over.root / "reports/report.html")

    def factor(text):
        number = float(re.search(r"[\d.]+", text)[0])
        return {"+": 1 + number / 100, "−": 1 - number / 100, "×": number, "÷": 1 / number}[text[0]]

    rows = page.locator("#every-move tr").filter(has_text=re.compile(r"^\s*(benzene|toluene)\s.*peak"))
    assert rows.count() >= 8
    for *_, change, why in (row.locator("td").all_text_contents() for row in rows.all()):
        terms = {name: factor(text) for name, text in re.findall(r"(Kpw|Dp|stagnation factor) ([^, ]+)", why)}
        assert factor(change) == pytest.approx(terms.get("stagnation factor", 1) / terms["Kpw"] / terms["Dp"], rel=0.06)


def test_a_very_large_plot_is_thinned_but_keeps_its_extremes():
    y = np.random.default_rng(1).normal(size=4 * MOST_POINTS)
    plot = Plot("x", "y")
    plot.add_points(np.arange(len(y)), y, y.astype(str))
    canvas = plot.layout(Wording("en", shipped()))
    shown = [float(description) for _, _, description in canvas["series"][0]["points"]]
    assert (canvas["shown"], min(shown), max(shown)) == (MOST_POINTS, y.min(), y.max())
