"""Tests of the Dutch catalogue, against the texts that the code and the templates use."""

import ast
from pathlib import Path
from string import Formatter

from babel.messages.extract import extract_from_dir

from permeon import flags, report
from permeon.calibration.checks.corrections import read_corrections
from permeon.calibration.columns import EXPERIMENTS
from permeon.calibration.forms import FORMS
from permeon.chemicals.catalogue import shipped
from permeon.pathways.reference import reference_table
from permeon.pipes.materials import shipped_materials
from permeon.report.set_page.proposal import CAUSE_NAMES, FORM_MEANINGS
from permeon.report.wording import LABEL_WORDS, Wording, translations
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
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == function and node.args:
            assert not isinstance(node.args[0], ast.JoinedStr), f"{path}, line {node.lineno}"
            if isinstance(node.args[0], ast.Constant):
                yield node.args[0].value


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_the_catalogue_has_exactly_the_texts_of_the_reports():
    methods = [("**.py", "python"), ("**.html.j2", "jinja2.ext:babel_extract")]
    found = extract_from_dir(Path(report.__file__).parent, methods, keywords={"words": (1,), "_words": (1,)})
    in_python = {text for path in PACKAGE.glob("report/**/*.py") for text in first_arguments(path, "words")}
    assert {text for _, _, text, _, _ in found} | in_python == english_texts(None)


def test_every_warning_that_a_report_can_show_is_there_in_dutch():
    layers = ("screening", "lab_reports", "tables", "pipes", "chemicals", "calculation", "coefficients", "verdicts")
    # These serve other commands than those with a report.
    others = {"stored.py", "limits.py", "pipepermcalc_adapter.py", "uncertainty.py", "problems.py"}
    paths = [path for layer in layers for path in PACKAGE.glob(f"{layer}/**/*.py") if path.name not in others]
    paths += [PACKAGE / name for name in ("errors.py", "sites/run.py", "sites/screenings.py")]
    templates = {text for path in paths for name in ("warn", "Message") for text in first_arguments(path, name)}
    single_words = {"row", "rows", "feature", "features", "result", "results", "pipes", "plumes", "background"}
    assert templates | single_words == english_texts("message")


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
    assert [text for (_, text), dutch in DUTCH.items() if not dutch or fields(dutch) != fields(text)] == []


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
