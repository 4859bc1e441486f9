"""The report in Chromium: with a mouse, by keyboard, on a phone and in print."""

import re

import pandas as pd
import pytest

import permeon
from maps import line, register, tap, town, wells
from permeon.report.wording import translations
from support import EXAMPLES, MARKUP, fits_a_phone, printed_pages


@pytest.fixture
def opened(offline_page, tmp_path):
    def show(*arguments, **options):
        permeon.screen(*arguments, output="report.html", **options)
        offline_page.goto((tmp_path / "report.html").as_uri())
        return offline_page

    return show


@pytest.fixture(scope="module")
def wijk_files(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wijk")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        site = permeon.Site.new("wijk", example=True)
        site.reproduce(output="report.html")
        site.plan(10, output="form.html", lang="nl")
    return folder


@pytest.fixture
def wijk(offline_page, wijk_files):
    offline_page.goto((wijk_files / "report.html").as_uri())
    return offline_page


def names(page):
    return page.eval_on_selector_all(
        "#list tbody tr", "rows => rows.filter(r => r.offsetHeight).map(r => r.querySelector('b').textContent)"
    )


def click_beside(page, name, pixels=0):
    """Click on the map, some pixels to the right of the middle of a pipe or a well."""
    feature = page.locator(f"#map [data-name='{name}']")
    x, y = feature.evaluate(
        "e => { e.scrollIntoView({block: 'center'}); const b = e.getBoundingClientRect();"
        "return [b.x + b.width / 2, b.y + b.height / 2] }"
    )
    page.mouse.click(x + pixels, y)


def answer(page):
    """Return the text of the panel, which must lie wholly on the screen."""
    box = page.locator("#chosen").bounding_box()
    assert box["y"] >= 0 and box["y"] + box["height"] <= page.viewport_size["height"] + 1
    return page.locator("#answer").inner_text()


def test_three_pipes(opened):
    pipes = register(*((line((0, y), (40, y)), {"pipe": name}) for y, name in ((0, "p10"), (45, "p9"), (90, MARKUP))))
    page = opened(
        wells((MARKUP, (20, 0), 900), ("b", (20, 45), 2)),
        pipes.assign(address=MARKUP),
        radius_m=18,
        title=MARKUP,
        background=pipes.assign(name=MARKUP),
    )
    assert page.locator(".counts b").all_inner_texts() == ["0", "1", "1", "1", "1"]
    assert names(page) == ["p10", MARKUP, "p9"] and page.title().startswith(MARKUP)

    def metres_of_pipe():
        bar, drawn = page.locator("#scale"), "e => e.getBoundingClientRect().width"
        return (
            page.locator("[data-row='p0']").evaluate(drawn) / bar.evaluate(drawn) * float(bar.inner_text().split()[0])
        )

    whole = page.locator("#scale").inner_text()
    assert metres_of_pipe() == pytest.approx(40, rel=0.02)
    page.dblclick("#zoom-in")
    assert page.locator("#scale").inner_text() != whole and metres_of_pipe() == pytest.approx(40, rel=0.02)

    page.click("#list th:first-child button")
    assert names(page)[1:] == ["p9", "p10"]
    for row in ("#p0", "#w0"):
        page.click(f"{row} td:first-child")
        assert MARKUP in answer(page) and page.locator("img").count() == 0
    assert fits_a_phone(page)
    page.emulate_media(media="print")
    assert len(names(page)) == 3 and printed_pages(page) <= 4


def test_the_page_counts_as_the_terminal_does(opened):
    inputs = (EXAMPLES / "wijk/certificaat.csv", EXAMPLES / "wijk/register.geojson")
    summary = permeon.summarise(permeon.screen(*inputs, as_of="2026-12-25"))
    replace, sample, investigate, none, without_data = re.findall(r"\d+", summary)[:5]
    page = opened(*inputs, as_of="2026-12-25")
    assert page.locator(".counts b").all_inner_texts() == [replace, sample, investigate, without_data, none]
    for button in page.locator(".counts button").all():
        button.click()
        assert len(names(page)) == int(button.locator("b").inner_text())
        button.click()


def test_a_click_near_a_pipe_or_a_well_gives_its_answer(wijk):
    assert wijk.title().startswith("Verzonnen wijk") and "As of 25 December 2026" in wijk.inner_text("body")
    click_beside(wijk, "A09", -12)
    assert "Verzonnenstraat 9" in answer(wijk) and "2026-04-14, at the tap: tetrachloroethene 86 µg/L" in answer(wijk)
    click_beside(wijk, "PB03")
    assert "2024-03-12: 11 · 2025-03-18: 27 · 2026-03-17: 64" in answer(wijk) and "Rising" in answer(wijk)
    assert "A09" not in answer(wijk) and "Norm ratio" not in answer(wijk)
    click_beside(wijk, "A57")
    assert "overruled; calculated: sample the tap" in answer(wijk) and "Het pand staat leeg" in answer(wijk)
    click_beside(wijk, "A33", -80)
    assert wijk.locator("#chosen").is_hidden()


def test_a_drag_moves_the_map_and_chooses_nothing(wijk):
    before = wijk.get_attribute("#map", "viewBox")
    wijk.locator("#map").hover()
    wijk.mouse.down()
    wijk.mouse.move(500, 300, steps=3)
    wijk.mouse.up()
    assert wijk.get_attribute("#map", "viewBox") != before and wijk.locator("#chosen").is_hidden()


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("a09 ", ["A09"]),
        ("  VERZONNENSTRAAT   9", ["A09"]),
        ("2 voorbeeldlaan", ["A34"]),
        ("7", ["A07", "A39"]),
        ("mantelbuis", ["A49"]),
        ("pvc pb01", ["A07"]),
        ("nowhere", []),
    ],
)
def test_a_search_takes_any_spaces_and_several_words_and_counts(wijk, text, found):
    wijk.fill("#search", text)
    assert names(wijk) == found and wijk.inner_text("#count") == f"{len(found)} of 60 pipes"


def test_a_selection_prints_as_a_work_list_and_the_report_stays_whole(wijk):
    whole = printed_pages(wijk)
    wijk.click(".counts .a0")
    wijk.click(".chips .a1")
    wijk.fill("#search", "verzonnenstraat")
    selected = ["A07", "A09", "A12", "A08", "A13", "A14"]
    assert names(wijk) == selected and wijk.locator("#map .pipe:not(.left-out)").count() == 6
    wijk.emulate_media(media="print")
    text = wijk.inner_text("body")
    assert "Work list: Replace or protect, Sample the tap, ‘verzonnenstraat’. 6 of 60 pipes" in text
    assert names(wijk) == selected and "Approved by" not in text and printed_pages(wijk) <= 3 < whole
    wijk.emulate_media(media="screen")
    wijk.click("#show-all")
    wijk.emulate_media(media="print")
    assert len(names(wijk)) == 60 and "Approved by" in wijk.inner_text("body")
    assert "Work list" not in wijk.inner_text("body")


def test_the_keyboard_reaches_the_filters_the_map_the_pipes_and_the_wells(wijk):
    def tab_to(selector):
        for _ in range(30):
            wijk.keyboard.press("Tab")
            if wijk.evaluate("s => document.activeElement.matches(s)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    def press(*keys):
        for key in keys:
            wijk.keyboard.press(key)

    tab_to(".counts .a1")
    press("Space")
    assert len(names(wijk)) == 10
    tab_to("#map")
    whole = wijk.get_attribute("#map", "viewBox")
    press("+", "ArrowLeft", "ArrowUp")
    assert wijk.get_attribute("#map", "viewBox") != whole
    press("Home")
    assert wijk.get_attribute("#map", "viewBox") == whole
    press("Enter")
    assert answer(wijk).startswith("A49")
    press("Escape")
    tab_to("#list .name")
    press("ArrowDown", "Enter")
    assert answer(wijk).startswith(names(wijk)[1])
    tab_to("#next")
    press("Enter")
    assert answer(wijk).startswith(names(wijk)[2])
    press("Escape")
    assert wijk.locator("#chosen").is_hidden()
    tab_to("#wells .name")
    press("Enter")
    assert answer(wijk).startswith("PB03")


def test_on_a_phone_the_labels_can_be_read_and_the_answer_leaves_the_map_in_view(wijk):
    assert fits_a_phone(wijk)
    click_beside(wijk, "A56")
    assert answer(wijk).startswith("A56")
    heights = wijk.eval_on_selector_all("#names text", "all => all.map(e => e.getBoundingClientRect().height)")
    assert len(heights) > 10 and min(heights) >= 11
    map_box = wijk.locator("#map").bounding_box()
    assert map_box["y"] >= 0 and map_box["y"] + map_box["height"] <= wijk.locator("#chosen").bounding_box()["y"]


def test_the_background_has_its_buildings_and_its_street_names(wijk):
    assert wijk.get_attribute(".buildings", "d").count("M") == 60
    assert {"Verzonnenstraat", "Voorbeeldlaan"} <= set(wijk.locator("#names .of-street").all_text_contents())


def test_the_field_form_fits_a_phone_and_two_sheets(offline_page, wijk_files):
    offline_page.goto((wijk_files / "form.html").as_uri())
    assert offline_page.locator(".form tbody tr").count() == 10 and "8 uur geen water" in offline_page.inner_text("ol")
    assert fits_a_phone(offline_page) and printed_pages(offline_page) <= 2


def test_a_dutch_page_has_no_english_even_if_its_input_is_faulty(opened):
    fields = [{"material": "PE4O"}, {"inner_diameter_mm": None}, {"joint": "touw"}, {"fed_by": "H9"}, {"wall_mm": -1}]
    pipes = register(*((line((0, 9 * n), (20, 9 * n)), {"pipe": f"L{n}"} | each) for n, each in enumerate(fields)))
    report = wells(
        ("PB1", (10, 2), 900, {"date": "2099-01-01"}),
        ("PB2", (10, 20), "kapot", {"date": "1-2-2020"}),
        ("PB3", (10, 30), 5, {"chemical": "benzeeen"}),
        ("PB4", (10, 30), 5, {"matrix": "bodemlucht"}),
        ("PB5", (9000, 30), 5),
    )
    taps = tap(("benzeen", "weg"), ("tolueen", 3), name="L0")
    page = opened(report, pipes, tap=taps, lang="nl", settings=permeon.Settings(assessment_factor=5), coefficient_set=1)
    assert page.locator(".notice li").count() >= 8
    text = page.evaluate(
        "[document.title, ...[...document.querySelectorAll('body > :not(script)')].map(e => e.textContent),"
        "...[...document.querySelectorAll('[aria-label], input')].map(e => e.ariaLabel ?? e.placeholder)].join()"
    )

    def words_in(texts):
        return set(re.findall(r"\b[a-z]{2,}\b", re.sub(r"\{.*?\}|--[\w-]+|`.*?`", "", " ".join(texts).lower())))

    catalogue = pd.DataFrame([(message.id, message.string) for message in translations("nl") if message.id])
    only_english = words_in(catalogue[0]) - words_in(catalogue[1]) | {"the", "and", "not", "with"}
    codes_to_type = {"tight", "sbr"}
    assert words_in([text]) & only_english == codes_to_type


def test_five_thousand_pipes(opened):
    page = opened(*town(5000, 150), lang="nl")
    assert page.locator("#map .pipe").count() == len(names(page)) == 5000
    page.click("#list th:nth-child(3) button")
    ratios = [float(text.replace(",", ".")) for text in page.locator("#list td.n").all_text_contents()[:50]]
    assert ratios == sorted(ratios, reverse=True) and ratios[0] > 1
    page.fill("#search", "c4321")
    page.click("#list tr:not([hidden]) .name")
    assert answer(page).startswith("c4321") and "c4321" in page.locator("#names text").all_text_contents()
    page.click("#show-all")
    assert fits_a_phone(page)
    page.emulate_media(media="print")
    replace, sample, investigate, without_data, _ = map(int, page.locator(".counts b").all_text_contents())
    urgent = replace + sample + investigate - without_data
    assert len(names(page)) == urgent and printed_pages(page) < 9 + urgent / 10


def test_a_set_with_field_data_adds_the_chance_at_the_tap(opened, real):
    page = opened(*town(60, 5), coefficient_set=real.candidate)
    page.click("#list th:nth-child(4) button")
    chances = page.eval_on_selector_all("#list td:nth-child(4)", "cells => cells.map(cell => -cell.dataset.key)")
    assert chances == sorted(chances, reverse=True) and 0 < chances[0] < 1

    page.click("#list .name")
    assert "Chance at tap: " in answer(page)
    assert fits_a_phone(page)
    tops = page.eval_on_selector_all("#p0 td", "cells => cells.map(cell => cell.getBoundingClientRect().top)")
    assert tops[0] == tops[2] < tops[3] < tops[4]
