"""Tests of the Dutch catalogue, against the texts that the code and the templates use."""

import ast
import pickle
import re
from string import Formatter

import pytest
from babel.messages.extract import extract_from_dir

import permeon
from permeon import PermeonError, flags
from permeon.calibration.checks.corrections import read_corrections
from permeon.calibration.columns import EXPERIMENTS
from permeon.calibration.forms import FORMS
from permeon.chemicals.catalogue import shipped
from permeon.pathways.reference import reference_table
from permeon.pipes.materials import shipped_materials
from permeon.report.set_page.proposal import CAUSE_NAMES, FORM_MEANINGS
from permeon.report.wording import IN_THE_APP, LABEL_WORDS, Wording, for_the_app, translations
from permeon.screening.register_fields import REGISTER
from permeon.transport import METHODS
from permeon.verdicts.grades import ACTIONS, VERDICTS
from permeon.verdicts.needs import ALL_NEEDS
from support import ROOT

PACKAGE = ROOT / "pipeline" / "permeon"
DUTCH = {(message.context, message.id): message.string for message in translations("nl") if message.id}


def english_texts(context):
    return {text for key, text in DUTCH if key == context}


def first_arguments(path, function):
    """Yield the text with which each call of a function starts. An f-string has none that could be translated."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and ast.unparse(node.func).removeprefix("permeon.") == function and node.args:
            assert not isinstance(node.args[0], ast.JoinedStr), f"{path}, line {node.lineno}"
            if isinstance(node.args[0], ast.Constant):
                yield node.args[0].value


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_the_catalogue_has_exactly_the_texts_of_the_reports_and_the_app():
    methods = [("**.py", "python"), ("**.html.j2", "jinja2.ext:babel_extract")]
    texts = set()
    for folder in (PACKAGE / "report", PACKAGE / "app"):
        texts |= {
            text for _, _, text, _, _ in extract_from_dir(folder, methods, keywords={"words": (1,), "_words": (1,)})
        }
        texts |= {text for path in folder.rglob("*.py") for text in first_arguments(path, "words")}
    assert texts == english_texts(None)


def modules(*patterns, without=()):
    return [path for pattern in patterns for path in PACKAGE.glob(f"{pattern}.py") if path.name not in without]


def test_every_warning_of_a_report_and_every_error_of_the_app_is_there_in_dutch():
    layers = ("screening", "lab_reports", "tables", "pipes", "chemicals", "calculation", "coefficients", "verdicts")
    # These serve other commands than those with a report.
    others = ("stored.py", "limits.py", "pipepermcalc_adapter.py", "uncertainty.py")
    with_warnings = modules(*(f"{layer}/**/*" for layer in layers), without=others)
    with_errors = modules(
        *("screening/*", "lab_reports/**/*", "sites/*", "app/**/*", "tables/*", "errors", "files", "api/one_pipe"),
        *(
            "calculation/settings",
            "calculation/clearance",
            "chemicals/catalogue",
            "audit/explain_limit",
            "audit/dossier",
        ),
        # The errors of these go to the terminal alone.
        without=("server.py", "folder.py", "stored.py", "enforcement.py", "write.py", "xlsx_writer.py"),
    )
    with_errors += modules("sites/folder")
    templates = {text for path in with_errors for text in first_arguments(path, "PermeonError")}
    templates |= {
        text
        for path in with_warnings + with_errors
        for name in ("warn", "Message")
        for text in first_arguments(path, name)
    }
    others = {"material is '{written}'. {remedy}{hint}", "row", "rows", "feature", "features", "result", "results"}
    kinds_of_file = {"pipes", "plumes", "background"}
    arguments = {
        *("groundwater_ug_l", "soil_mg_kg", "length_m", "outer_diameter_mm", "wall_mm", "water_use_m3_day"),
        *("temperature_c", "organic_matter_pct", "radius_m", "samples", "pipe", "material", "chemical"),
        " or ".join(REGISTER.one_of[0]),
    }
    translated = english_texts("message") | english_texts("message in the app")
    assert templates | others | kinds_of_file | arguments == translated


def test_the_app_names_no_option_and_no_command():
    names_one = re.compile(r"--[a-z{]|`permeon|{options?}").search
    for lang in ("en", "nl"):
        catalogue = {(message.context, message.id): message.string for message in translations(lang) if message.id}
        for context, text in DUTCH:
            if context is not None:
                shown = catalogue.get((context.removesuffix(IN_THE_APP) + IN_THE_APP, text), text)
                assert not names_one(shown.replace("The field {option}", "").replace("Het veld {option}", "")), text
    in_english = {(message.context, message.id) for message in translations("en") if message.id}
    assert in_english <= set(DUTCH) and {key for key in DUTCH if str(key[0]).endswith(IN_THE_APP)} <= in_english


def test_an_error_keeps_its_english_for_the_terminal_and_is_reworded_for_the_app():
    with pytest.raises(PermeonError) as raised:
        permeon.Site.new("site").withdraw(7, by="a", reason="b")
    assert str(raised.value) == "The log has no entry 7. `permeon site log` lists those that it has."
    message = pickle.loads(pickle.dumps(raised.value)).message
    assert Wording("en", shipped()).message(message) == str(raised.value)
    with for_the_app():
        assert Wording("en", shipped()).message(message) == "The log has no entry 7. Choose one from the log."
        assert Wording("nl", shipped()).message(message).startswith("Het logboek heeft geen vermelding 7.")


def test_every_remark_in_the_catalogue_is_one_that_a_reader_makes():
    source = " ".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    parts = {part.strip(" .:'") for text in english_texts("remark") for part, *_ in Formatter().parse(text)}
    joined_from_two = {"and at most", "is not understood. Give that column its role, or add"}
    assert {part for part in parts if part not in source} == joined_from_two


def test_every_method_and_every_word_in_a_label_is_there_in_dutch():
    assert english_texts("method") == {*METHODS, "(measured)"}
    assert english_texts("set label") == set(LABEL_WORDS)


def test_every_flag_verdict_action_and_note_on_a_material_is_there_in_dutch():
    assert [flag.code for flag in (*flags.ALL_FLAGS, *ALL_NEEDS) if english_texts(flag.code) != {flag.text}] == []
    assert english_texts("verdict") == set(VERDICTS)
    assert english_texts("action") == set(ACTIONS)
    notes = {material.register_note for material in shipped_materials().with_register_codes()}
    names = {material.name for material in shipped_materials().with_register_codes()}
    assert english_texts("pipe material") == set(filter(str.islower, names))
    assert english_texts(flags.MATERIAL_NOTE) == notes - {""}


def test_every_pipe_and_joint_that_can_be_chosen_is_there_in_dutch():
    for column in ("material", "joint"):
        assert english_texts(column) == set(reference_table("pipe_options")[column])


def test_every_cause_form_experiment_and_shipped_correction_is_there_in_dutch():
    assert english_texts("cause") == set(CAUSE_NAMES.values())
    assert english_texts("form") == {FORM_MEANINGS[name] for name in FORMS}
    assert english_texts("experiment") == set(EXPERIMENTS.values())
    assert english_texts("correction") == {each.what for each in read_corrections(ROOT / "data/raw/corrections.yaml")}


def test_a_translation_has_the_fields_of_its_english_text():
    assert [text for (_, text), dutch in DUTCH.items() if not dutch or fields(dutch) - fields(text)] == []
    complete = [(text, dutch) for (context, text), dutch in DUTCH.items() if not str(context).endswith(IN_THE_APP)]
    assert [text for text, dutch in complete if fields(dutch) != fields(text)] == []
    assert [each.id for each in translations("en") if each.id and fields(each.string) - fields(each.id)] == []


def test_flags_names_and_numbers_in_dutch():
    dutch = Wording("nl", shipped())
    borrowed = flags.MATERIAL_BORROWED_FOR.filled(asked="PE100", taken="PE80", quantity="Dp")
    assert dutch.flag(borrowed) == "PE100 gerekend als PE80 voor Dp"
    assert dutch.flag(flags.Flag(flags.LAB_REMARK, "'{x}' is not a number")) == "'{x}' is geen getal"
    assert dutch.remark("it is from soil gas, not from groundwater or soil").startswith("het komt uit bodemlucht,")
    assert dutch.remark("Verhoogde {grens}") == "Verhoogde {grens}"
    assert dutch.chemical("mineral oil; toluene; unobtainium") == "minerale olie; tolueen; unobtainium"
    assert [dutch.number(value) for value in (0.012345, 1234.5, 26000)] == ["0,0123", "1234", "26\u202f000"]
    assert [dutch.change(ratio) for ratio in (1.125, 0.9, 2.5, 0.25)] == ["+12%", "−10%", "×\u202f2,5", "÷\u202f4"]
    assert [dutch.scientific(value) for value in (9.8024e-9, -11.981, 0)] == ["9,802·10⁻⁹", "-11,98", "0"]


def test_the_flags_in_a_finished_table_are_translated_one_by_one():
    cell = "PE of no stated grade is taken as PE40: the most permeable; PE100 taken as PE80; the lab's own words"
    note, borrowed, own = Wording("nl", shipped()).flags_in(cell)
    assert note == DUTCH[flags.MATERIAL_NOTE, cell.split("; ")[0]]
    assert (borrowed, own) == ("PE100 gerekend als PE80", "the lab's own words")
