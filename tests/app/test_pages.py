"""The app in Chromium: in both languages, by keyboard and at phone width, with its numbers held against the API."""

import datetime
import re
import shutil
from urllib.parse import quote

import geopandas
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import permeon
from app_support import RunningApp, free_port
from maps import line, register, wells
from permeon.api.presentation import wording
from site_support import PIPES, first_round, saved, small_site
from support import EXAMPLES, MARKUP

PHONE = {"width": 360, "height": 720}
WIDE = {"width": 1280, "height": 800}
TABS = ("", "changes", "wells", "plan", "files", "log", "record")
expect.set_options(timeout=60_000)


class Visitor:
    """A tab of the browser. It finds things by their English words, in whichever language it has."""

    def __init__(self, page, app, lang):
        self.page = page
        self.app = app
        self.words = wording(lang)

    def open(self, address):
        self.page.goto(self.app.url + address)
        return self.settled()

    def settled(self):
        """Wait until no progress is shown, and check that the page is no wider than the screen."""
        self.page.wait_for_selector("main:not(:has(#work)) ~ footer")
        self.page.wait_for_load_state()
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        return self.page

    def button(self, text):
        name = self.words(text)
        return (
            self.page.get_by_role("button", name=name, exact=True)
            .or_(self.page.get_by_role("link", name=name, exact=True))
            .first
        )

    def click(self, text):
        with self.page.expect_navigation():
            self.button(text).click()
        return self.settled()

    def drop(self, kind, *paths):
        with self.page.expect_navigation():
            self.page.set_input_files(f"form[action$={kind}] input", paths)
        return self.settled()

    def download(self, text):
        with self.page.expect_download() as download:
            self.button(text).click()
        return shutil.copy(download.value.path(), download.value.suggested_filename)

    def tab_to(self, selector):
        """Press the Tab key until some element has the focus."""
        for _ in range(80):
            self.page.keyboard.press("Tab")
            if self.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return self.page.keyboard
        raise AssertionError(f"The keyboard does not reach {selector}.")

    def enter(self):
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        return self.settled()

    def cells(self, selector):
        """Return the texts of the cells in some rows, each without its small print."""
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.split('\\n')[0].trim()))"
        return self.page.eval_on_selector_all(selector, script)


@pytest.fixture
def visit(browser, running_app):
    """Return a function that opens a tab. It may log no error, and load nothing from anywhere else."""
    contexts = []
    faults = []

    def open_tab(lang="en", size=WIDE, app=running_app):
        contexts.append(browser.new_context(locale=lang, viewport=size))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog))
        page.on("console", lambda message: "ERR_CONNECTION" in message.text or faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(app.url) or faults.append(request.url))
        return Visitor(page, app, lang)

    yield open_tab
    for context in contexts:
        context.close()
    assert faults == []


def number_in(text):
    return float(re.sub(r"[^\d.]", "", text.replace(",", ".")))


def actions_on(visitor):
    """Return the action of each pipe in the report, by the style of its row. `a3` is to be investigated too."""
    actions = ["replace or protect", "sample the tap", "investigate", "investigate", "none"]
    script = "rows => rows.map(row => [row.dataset.pipe, row.classList[0][1]])"
    return {pipe: actions[int(code)] for pipe, code in visitor.page.eval_on_selector_all("#list tbody tr", script)}


@pytest.mark.parametrize(("lang", "size"), [("nl", PHONE), ("en", WIDE)], ids=["nl", "en"])
def test_the_example_site_is_one_click_away_and_shows_what_the_api_gives(visit, lang, size):
    visitor = visit(lang, size)
    visitor.open("/")
    page = visitor.click("Open the example site")
    site = permeon.Site(visitor.app.folder / "permeon-example")
    expected = site.reproduce(lang=lang).set_index("pipe")
    assert page.get_attribute("html", "lang") == lang
    assert actions_on(visitor) == expected["action"].to_dict()
    shown = {pipe: number_in(ratio) for pipe, _, ratio, _ in visitor.cells("#list tbody tr") if number_in(ratio or "0")}
    assert len(shown) > 30 and shown == pytest.approx(expected["norm_ratio"][list(shown)].to_dict(), rel=0.05)

    visitor.click("Changes")
    assert [row[0] for row in visitor.cells("#changes tbody tr")] == site.changes()["pipe"].tolist() != []

    visitor.click("Wells")
    results = site.wells().query("well == 'PB03' and chemical == 'tetrachloroethene'")["value"].tolist()
    assert number_in(visitor.cells("#newest tr:has(.rising-mark)")[0][2]) == results[-1]
    visitor.click("PB03")
    assert list(map(number_in, page.locator(".results").first.locator("b").all_inner_texts())) == results

    visitor.click("Sampling plan")
    taps = [(row[0], number_in(row[2].split(";")[0])) for row in visitor.cells(".form tbody tr")]
    assert taps == list(site.plan(10)[["pipe", "discard_litres"]].itertuples(index=False, name=None))

    visitor.click("Log")
    assert [int(row[0]) for row in visitor.cells("#entries tbody tr")] == site.log()["entry"].tolist()[::-1]

    visitor.open("/sites/permeon-example/?pipe=A08")
    page.evaluate("document.querySelector('.chips .a1').click()")
    visitor.click("Record something about this pipe").go_back()
    expect(page.locator("#count .shown")).to_have_text(str((expected["action"] == "sample the tap").sum()))
    expect(page.locator("#answer")).to_contain_text(expected["reason"]["A08"])
    visitor.click("Where does the limit come from?")
    limits = permeon.limits(expected["chemical"]["A08"], expected["pipe_materials"]["A08"]).iloc[0]
    assert number_in(visitor.cells("#limits tbody tr")[0][1]) == pytest.approx(limits["limit_peak_ug_l"], rel=1e-3)
    assert len(visitor.cells("#steps tbody tr")) == len(
        permeon.explain_limit(limits["chemical"], limits["material"]).terms
    )
    page.click("#steps a >> nth=0")
    expect(page.locator(":target")).to_contain_text("Vonk (1985). Permeatie van organische verbindingen")
    visitor.button("Open the dossier").click()
    page.wait_for_selector("body:not(:has(.top)) h1")
    assert page.get_attribute("html", "lang") == lang and permeon.load_set().id in page.inner_text("body")


@pytest.mark.parametrize(("lang", "amount"), [("nl", "1.250,5"), ("en", "1250.5")])
def test_one_address_is_checked_by_keyboard_on_a_phone(visit, lang, amount):
    visitor = visit(lang, PHONE)
    visitor.open("/")
    visitor.tab_to(".card a")
    visitor.enter()
    visitor.tab_to("[name=chemical]").type("tri")
    visitor.tab_to("[name=amount]").type(amount)
    visitor.tab_to("[name=material]").type("PE80")
    visitor.tab_to("summary").press("Enter")
    for name, text in (("length_m", "12"), ("outer_diameter_mm", "32"), ("wall_mm", "2,9")):
        visitor.tab_to(f"[name={name}]").type(text)
    page = visitor.enter()

    pipe = pd.DataFrame([{"pipe": "p", "material": "PE80", "length_m": 12, "outer_diameter_mm": 32, "wall_mm": 2.9}])
    row = permeon.assess(permeon.single_sample("trichloroethene", groundwater_ug_l=1250.5), pipe).iloc[0]
    limits = permeon.limits("trichloroethene", pipes=pipe).iloc[0]
    assert row["action"] == "sample the tap" and page.inner_text("#verdict h2") == visitor.words("Sample the tap")
    shown = re.findall(r"\d[\d,.]*\d", page.inner_text("#verdict .lead + p"))
    assert list(map(number_in, shown)) == pytest.approx(
        row[["peak_ug_l", "mean_ug_l", "norm_ratio"]].tolist(), rel=5e-3
    )
    shown = [number_in(cell) for cells in visitor.cells("#limits tbody tr") for cell in cells[1:]]
    names = ["limit_peak_ug_l", "limit_peak_mg_kg", "limit_mean_ug_l", "limit_mean_mg_kg"]
    assert shown == pytest.approx(limits[names].tolist(), rel=1e-3)


def test_the_quick_check_guesses_nothing_and_clears_no_pipe(running_app):
    def check(chemical="benzene", amount="500", more=""):
        return running_app.get(f"/check?chemical={chemical}&amount={amount}&unit=groundwater_ug_l&material=PE40{more}")

    assert "Did you mean 'benzene'" in check("benzenne").error and check("benzenne").field("chemical") == "benzenne"
    assert "can be read in two ways" in check(amount="1.500").error
    assert "no plain number" in check(amount="5+mg/l").error and "Give a number from 0" in check(amount="-5").error
    assert "Give both the outer diameter and the wall" in check(more="&outer_diameter_mm=32").error
    assert "Oil above its intervention value" in check("minerale+olie", "700").text
    assert (
        "een metaal"
        in running_app.get(
            "/check?chemical=lood&amount=1&unit=soil_mg_kg&material=PE40", Cookie="permeon_lang=nl"
        ).error
    )
    in_pvc = running_app.get("/check?chemical=toluene&amount=200&unit=soil_mg_kg&material=PVC").text
    assert "where the PVC softens" in in_pvc and "after a night" not in in_pvc and "a lean one" in in_pvc
    assert "This does not clear the pipe." in check(amount="1").text and "does not clear" not in check().text


@pytest.mark.parametrize(("lang", "size"), [("nl", WIDE), ("en", PHONE)], ids=["nl", "en"])
def test_a_site_is_followed_from_its_first_files_to_the_results_of_its_taps(visit, lang, size, tmp_path):
    visitor = visit(lang, size)
    page = visitor.open("/")
    page.fill("[name=title]", f"Kade 1/3 é {lang}")
    visitor.click("Make the site")
    site = permeon.Site(visitor.app.folder / f"Kade 1 3 é {lang}")

    PIPES.rename(columns={"material": "WERKSTOF", "inner_diameter_mm": "DIAM_BIN"}).to_file("leidingen.shp")
    visitor.drop("pipes", *tmp_path.glob("leidingen.*"))
    expect(visitor.button("Add to the site")).to_have_count(0)
    page.select_option("#columns tr:has-text('WERKSTOF') select", "material")
    page.select_option("#columns tr:has-text('DIAM_BIN') select", "inner_diameter_mm")
    visitor.click("Read again with these choices")
    assert [row[:2] for row in visitor.cells("#rows tbody tr")] == [["p", "PE40"], ["q", "PE40"]]
    visitor.click("Add to the site")

    today = str(datetime.date.today())
    report = first_round(today).assign(UoM="ug/L", Doel="Routine")
    report = pd.concat([report, report.head(1).assign(groundwater_ug_l=99_000, Doel="Proef")])
    names = {"site": "Station Code", "chemical": "Analyte Name", "groundwater_ug_l": "Reported Result"}
    report.rename(columns=names).to_excel("export.xlsx", index=False)
    visitor.drop("reports", "export.xlsx")
    assert page.input_value("#columns tr:has-text('Reported Result') select") == "value"  # It is proposed.
    page.fill("#columns tr:has-text('Doel') [name^=keep]", "Routine")
    visitor.click("Read again with these choices")
    assert re.findall(r"\d+", page.inner_text("#summary")) == ["4", "1"]
    visitor.click("Add to the site")
    visitor.click("Screen now")
    assert actions_on(visitor) == {"p": "sample the tap", "q": "none"}
    assert "900 µg/" in page.inner_text("#list") and "--" not in page.inner_text("main")

    expected = site.reproduce().set_index("pipe")["norm_ratio"].to_dict()
    layer = geopandas.read_file(visitor.download("GeoPackage"), layer="pipes")
    assert layer.set_index("pipe")["norm_ratio"].to_dict() == pytest.approx(expected)
    visitor.open(f"/sites/{site.root.name}/")
    site.reproduce(output="expected.xlsx", lang=lang)
    ours, theirs = (
        pd.read_excel(path, None, engine="calamine") for path in (visitor.download("Excel workbook"), "expected.xlsx")
    )
    assert list(ours) == list(theirs) and all(ours[name].shape == theirs[name].shape for name in ours)

    visitor.open(f"/sites/{site.root.name}/plan")
    sheet = visitor.download("Download the sheet for the results")
    workbook = openpyxl.load_workbook(sheet)
    rows = list(workbook.worksheets[0].iter_rows())
    header = next(row for row in rows if any("µg/" in str(cell.value) for cell in row[1:]))
    for row in rows[rows.index(header) + 1 :]:
        for title, cell in zip(header, row, strict=True):
            cell.value = 7 if "µg/" in str(title.value) else today if title.value in ("date", "datum") else cell.value
    workbook.save(sheet)
    visitor.open(f"/sites/{site.root.name}/files")
    visitor.drop("tap", sheet)
    visitor.click("Add to the site")
    visitor.click("Screen now")
    assert actions_on(visitor)["p"] == "replace or protect"
    visitor.click("Changes")
    cause = visitor.words.term("cause of a change", "new results")
    assert [(row[0], row[3]) for row in visitor.cells("#changes tbody tr")] == [("p", cause)]


def test_a_pipe_is_chosen_replaced_and_screened_again_by_keyboard(visit):
    visitor = visit("nl")
    site = small_site(folder=visitor.app.folder / "keys")
    visitor.open("/sites/keys/")
    visitor.tab_to(".step button")
    visitor.enter()
    visitor.tab_to("#list .name").press("Enter")
    visitor.tab_to("#answer a")
    visitor.enter()
    visitor.tab_to("[name=kind]").press("Space")
    visitor.tab_to("[name=material]").type("Cu")
    visitor.tab_to("[name=by]").type("Beheer")
    visitor.tab_to("[name=reason]").type("Werkorder 1")
    visitor.tab_to("#record button")
    visitor.enter()
    visitor.tab_to(".step button")
    visitor.enter()
    assert actions_on(visitor)["p"] == "none"
    assert site.log().iloc[3][["kind", "subject", "reason"]].tolist() == ["replaced", "p: Cu", "Werkorder 1"]

    visitor.tab_to(".tabs a[href$=log]")
    visitor.enter()
    visitor.tab_to("a[href$='withdraw/4']")
    page = visitor.enter()
    assert page.input_value("[name=by]") == "Beheer"
    visitor.tab_to("[name=reason]").type("Verkeerd adres")
    visitor.tab_to("main button")
    visitor.enter()
    assert site.log()["status"][3] == "withdrawn"
    visitor.open("/sites/keys/files")
    with page.expect_file_chooser():
        visitor.tab_to("[action$=reports] input").press("Enter")


def test_a_reload_another_language_and_the_back_button_keep_a_form_and_store_it_once(visit):
    visitor = visit("en")
    site = small_site(folder=visitor.app.folder / "drafts")
    page = visitor.open("/sites/drafts/record?pipe=p")
    page.check("[value=note]")
    page.fill("[name=by]", "Beheer")
    page.fill("[name=reason]", "A long story")
    page.reload()
    with page.expect_navigation():
        page.click("#language")
    assert page.get_attribute("html", "lang") == "nl" and page.input_value("[name=reason]") == "A long story"
    with page.expect_navigation():
        page.dblclick("#record button")
    visitor.settled().reload()
    page.go_back()
    assert page.input_value("[name=reason]") == "A long story"
    with page.expect_navigation():
        page.click("#record button")
    visitor.settled()
    assert site.log()["kind"].tolist() == ["pipes", "reports", "note"]


def test_the_settings_of_a_screening_are_those_of_the_api_and_can_be_taken_back(visit):
    visitor = visit()
    site = small_site(folder=visitor.app.folder / "settings")
    site.screen(contaminated_since="1990-01-01", settings=permeon.Settings(temperature_c=20))
    page = visitor.open("/sites/settings/")
    other_tab = visit()
    other_tab.open("/sites/settings/").click(".toolbar summary")
    page.click(".toolbar summary")
    page.fill("[name=radius_m]", "12,5")
    page.fill("[name=contaminated_since]", "")
    page.select_option("[name=set]", "kwr2016")
    visitor.click("Screen as of today")
    other_tab.click("Screen as of today")  # It still shows the old settings, and must not bring those back.
    options = site.options
    assert (options["radius_m"], options["contaminated_since"], options["settings"].temperature_c) == (12.5, None, 20)
    assert site.reproduce()["set"][0].startswith("kwr2016")
    page.click(".toolbar summary")
    page.check("[name=reset]")
    visitor.click("Screen as of today")
    assert site.options == permeon.Site.new("new").options


def test_what_users_type_or_upload_stays_text_on_every_page(visit):
    visitor = visit()
    text = f"{MARKUP}{{{{7*7}}}}{{x}}"
    page = visitor.open("/")
    page.fill("[name=title]", text)
    visitor.click("Make the site")
    base = page.url.removeprefix(visitor.app.url).partition("files")[0]
    pipes = register((line((0, 0), (20, 0)), {"pipe": text, "address": text, text: text}))
    report = wells((text, (10, 2), 900, {"date": "2020-03-01", text: text}), (text, (10, 2), text, {"chemical": text}))
    for kind, table in (("pipes", pipes), ("reports", report)):
        assert text in visitor.drop(kind, saved(table)).inner_text("#rows")
        visitor.click("Add to the site")
    visitor.click("Screen now")
    page.click("#list .name")
    visitor.click("Record something about this pipe")
    page.check("[value=overruled]")
    page.select_option("[name=action]", "none")
    for name in ("by", "reason"):
        page.fill(f"[name={name}]", text)
    visitor.click("Record")
    visitor.click("Screen now")
    for address in (
        *(base + tab for tab in TABS),
        "/",
        f"/check?amount=1&unit=soil_mg_kg&material=PE&chemical={quote(text)}",
    ):
        visitor.open(address)
        assert text in page.inner_text("body") and page.locator("body :is(img, script)").count() <= 3, address


def test_too_large_a_file_is_refused_before_it_is_sent(visit, tmp_path):
    visitor = visit("nl")
    permeon.Site.new(visitor.app.folder / "large")
    page = visitor.open("/sites/large/files")
    page.evaluate("document.getElementById('too-large').dataset.megabytes = 0.001")
    page.set_input_files("form[action$=pipes] input", EXAMPLES / "wijk" / "register.geojson")
    expect(page.locator("#too-large")).to_be_visible()
    assert "De limiet is 500 MB" in page.inner_text("#too-large") and page.url.endswith("/files")


def test_a_page_that_waits_goes_on_after_a_restart(visit, tmp_path):
    small_site(folder=tmp_path / "sites" / "s")
    with RunningApp(tmp_path / "sites", free_port()) as app:
        app.workers()[0].suspend()
        app.send("GET", "/sites/s/plan?samples=1")
        app.send("GET", "/sites/s/plan?samples=2")
        workers = app.workers()
        for worker in workers:
            worker.suspend()
        visitor = visit(app=app)
        visitor.page.goto(f"{app.url}/sites/s/wells")
        expect(visitor.page.locator("progress")).to_be_visible()
        app.kill()
        for worker in workers:
            worker.kill()
        expect(visitor.page.locator("#lost")).to_be_visible()
        app.start(app.port)
        expect(visitor.page.locator("#newest")).to_contain_text("900")
