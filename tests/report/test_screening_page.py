"""The report in Chromium: wide, narrow and printed."""

import pytest

import permeon
from maps import line, register, town, wells
from support import MARKUP, fits_a_phone, printed_pages


@pytest.fixture
def opened(offline_page, tmp_path):
    def show(*arguments, **options):
        permeon.screen(*arguments, output="report.html", **options)
        offline_page.goto((tmp_path / "report.html").as_uri())
        return offline_page

    return show


def names(page):
    return page.eval_on_selector_all(
        "#list tbody tr", "rows => rows.filter(r => r.offsetHeight).map(r => r.querySelector('b').textContent)"
    )


def test_three_pipes(opened):
    pipes = register(*((line((0, y), (40, y)), {"pipe": name}) for y, name in ((0, "p10"), (45, "p9"), (90, MARKUP))))
    page = opened(wells((MARKUP, (20, 0), 900), ("b", (20, 45), 2)), pipes.assign(address=MARKUP), radius_m=18)
    assert page.locator(".counts b").all_inner_texts() == ["0", "1", "0", "1", "1"]
    assert names(page) == ["p10", MARKUP, "p9"] and page.locator("img").count() == 0

    def metres_of_pipe():
        bar, drawn = page.locator("#scale"), "e => e.getBoundingClientRect().width"
        return (
            page.locator("[data-pipe='0']").evaluate(drawn) / bar.evaluate(drawn) * float(bar.inner_text().split()[0])
        )

    whole = page.locator("#scale").inner_text()
    assert metres_of_pipe() == pytest.approx(40, rel=0.02)
    page.dblclick("#zoom-in")
    assert page.locator("#scale").inner_text() != whole and metres_of_pipe() == pytest.approx(40, rel=0.02)

    page.click("#list th:first-child button")
    assert names(page)[1:] == ["p9", "p10"]
    page.click("#p0 td:first-child")
    assert MARKUP in page.locator("#chosen").inner_text()
    page.fill("#search", "p9")
    assert names(page) == ["p9"] and fits_a_phone(page)
    page.emulate_media(media="print")
    assert len(names(page)) == 3 and printed_pages(page) <= 4


def test_five_thousand_pipes(opened):
    page = opened(*town(5000, 150), lang="nl")
    assert page.locator("#map .pipe").count() == len(names(page)) == 5000
    page.click("#list th:nth-child(3) button")
    ratios = [float(text.replace(",", ".")) for text in page.locator("#list td.n").all_text_contents()[:50]]
    assert ratios == sorted(ratios, reverse=True) and ratios[0] > 1
    assert fits_a_phone(page)
    page.emulate_media(media="print")
    urgent = sum(map(int, page.locator(".counts b").all_inner_texts()[:3]))
    assert len(names(page)) == urgent and printed_pages(page) < 5 + urgent / 10


def test_a_set_with_field_data_adds_the_chance_at_the_tap(opened, real):
    page = opened(*town(60, 5), coefficient_set=real.candidate)
    page.click("#list th:nth-child(4) button")
    chances = page.eval_on_selector_all("#list td:nth-child(4)", "cells => cells.map(cell => -cell.dataset.key)")
    assert chances == sorted(chances, reverse=True) and 0 < chances[0] < 1

    page.click("#p0 td:first-child")
    assert page.locator("#p0 td:last-child").inner_text().strip() in page.locator("#chosen").inner_text()
    assert fits_a_phone(page)
    tops = page.eval_on_selector_all("#p0 td", "cells => cells.map(cell => cell.getBoundingClientRect().top)")
    assert tops[0] == tops[2] < tops[3] < tops[4]
