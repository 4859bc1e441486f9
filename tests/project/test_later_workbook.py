"""Tests of adding a later version of the workbook, which is made from the values of the real one."""

import numpy as np
import pandas as pd
import pytest
import python_calamine
import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

from permeon import PermeonError, PermeonWarning
from permeon.calibration.checks.corrections import read_corrections
from permeon.calibration.params import read_params
from permeon.calibration.sources.copies import fetch
from permeon.calibration.sources.layout import SHEETS
from permeon.calibration.sources.workbook import read_workbook
from permeon.files import sha256
from support import (
    Workbench,
    edit,
    run_stages,
    snapshot,
)


class Book:
    """The values of the workbook, to be edited by Excel's row numbers and column letters."""

    def __init__(self, path):
        source = python_calamine.CalamineWorkbook.from_path(str(path))
        self.sheets = {name: source.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in SHEETS}

    def copy_of(self, sheet, row, **cells):
        values = list(self.sheets[sheet][row - 1])
        for letter, value in cells.items():
            values[xl_cell_to_rowcol(f"{letter}1")[1]] = value
        return values

    def insert(self, sheet, row, *rows):
        self.sheets[sheet][row - 1 : row - 1] = rows

    def change(self, sheet, row, **cells):
        self.sheets[sheet][row - 1] = self.copy_of(sheet, row, **cells)

    def delete(self, sheet, first, last):
        del self.sheets[sheet][first - 1 : last]

    def save(self, path="../later.xlsx"):
        with xlsxwriter.Workbook(path, {"strings_to_urls": False, "strings_to_formulas": False}) as book:
            for name, rows in self.sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return path


@pytest.fixture
def book(workbook):
    return Book(workbook)


@pytest.fixture
def real_release(shared_project, real, working_copy):
    """Return a copy of the project on the real workbook, with its fit as release 1."""
    return working_copy(shared_project("released real", Workbench.release, copy_of=real))


def new_runs(book, count):
    """Return rows for the sorption of benzene in HDPE, measured by a new lab."""
    runs = ((2000 + number, 1.5 + number / 100) for number in range(count))
    return [book.copy_of("PermDbase", 766, A=key, B="New lab 2027", U="", T=1, W=10**k, X=k) for key, k in runs]


@pytest.mark.parametrize("row", [1089, 1140, 47], ids=["under the data", "under the summaries", "on top"])
def test_new_rows_enter_the_fit_wherever_they_are_inserted(real_release, book, row):
    before = real_release.load_set(1).coefficients
    book.insert("PermDbase", row, *new_runs(book, 30))
    added = real_release.add("workbook", book.save())
    assert added.rows[["change", "fits"]].drop_duplicates().to_numpy().tolist() == [["new", "kpw/PE80/1, dp/PE80/1"]]
    assert len(added.rows) == 30 and added.lapsed.empty
    assert (
        sha256(real_release.workbook)
        == read_params(real_release.params).workbook.sha256
        == sha256(real_release.root / "../later.xlsx")
    )
    run_stages(real_release)
    after = real_release.release().coefficients
    assert after["kpw/PE80/1"]["n"] == before["kpw/PE80/1"]["n"] + 30
    assert after["kpw/PE80/1"]["corrections"] == before["kpw/PE80/1"]["corrections"] and after["ek"] == before["ek"], (
        "the corrections have followed their rows"
    )
    assert real_release.verify(1) and real_release.verify(2)


def test_every_sheet_may_grow_and_shrink(real_copy, book):
    before = real_copy.load_set("candidate").coefficients
    book.insert("TEMP", 115, book.copy_of("TEMP", 114, B="New lab 2027"))
    book.insert("TEMP", 49, book.copy_of("TEMP", 95, B="New lab 2027"))
    book.insert("CONC", 117, *(book.copy_of("CONC", row, B="New lab 2027") for row in (68, 69)))
    book.insert("CONC", 160, book.copy_of("CONC", 65, B="New lab 2027"))
    book.delete("CONC", 8, 22)
    book.insert("Age", 42, book.copy_of("Age", 5, A="New lab 2027"))
    book.insert("CompDbase", 382, book.copy_of("CompDbase", 381, B=-9000, D="nieuw", E="new", F="", H=""))
    book.delete("PermDbase", 1079, 1088)
    book.insert("PermDbase", 1, [], [])
    rows = real_copy.add("workbook", book.save()).rows
    assert rows.groupby(["sheet", "change"]).size().to_dict() == {
        ("Age", "new"): 1,
        ("CONC", "gone"): 14,
        ("CONC", "new"): 3,
        ("CompDbase", "new"): 1,
        ("PermDbase", "gone"): 10,
        ("TEMP", "new"): 2,
    }
    assert "in no series that counts" in rows.query("sheet == 'CONC' and change == 'new'")["left_out"].iloc[-1]
    run_stages(real_copy)
    after = real_copy.load_set("candidate").coefficients
    assert [after[key]["n"] - before[key]["n"] for key in ("ek", "ed", "conc/k", "age/k")] == [2, 1, 0, 1]


def test_a_correction_lapses_if_its_cell_is_fixed_or_deleted(real_copy, book, cli):
    edit(real_copy.params, "include: []", "include: [isooctane-mass]")
    original = real_copy.corrections.read_bytes()
    book.change("CompDbase", 357, I=114.23)
    book.change("PermDbase", 766, W=48.72, X=np.log10(48.72))
    book.delete("PermDbase", 665, 665)
    untouched = snapshot(real_copy.root)
    run = cli("add", "workbook", book.save(), "--dry-run")
    assert "0 new, 2 changed, 1 gone" in run.err and "isooctane-mass (1 cell)" in run.err
    assert "kpw: 0.04872042" in run.out and snapshot(real_copy.root) == untouched

    lapsed = real_copy.add("workbook", "../later.xlsx").lapsed.set_index("cell")
    assert {"I357", "W665", "W766"} <= set(lapsed.index) and lapsed["reason"]["W665"] == "its row is gone."
    assert "isooctane-mass" not in {item.id for item in read_corrections(real_copy.corrections)}
    assert next(real_copy.raw.glob("corrections-for-*")).read_bytes() == original
    assert "model-labelled" in real_copy.corrections.read_text(encoding="utf-8")
    run_stages(real_copy)
    y = real_copy.explain("kpw/PE80/1", "candidate").rows.set_index("measurement")["y"]
    assert y["731"] == pytest.approx(np.log10(48.72)), "a mended cell is not multiplied again"


def test_a_new_row_with_the_known_unit_error_gives_a_warning(real_copy, book):
    book.insert("PermDbase", 1089, book.copy_of("PermDbase", 766, A=2000, B="New lab 2027"))
    with pytest.warns(PermeonWarning, match="PermDbase row 1089: log_kpw lies -(2.[7-9]|3).* a factor 1000 too low"):
        real_copy.add("workbook", book.save(), dry_run=True)


def insert_a_column(book):
    for row in book.sheets["PermDbase"]:
        row.insert(20, "")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (insert_a_column, "in sheet PermDbase, the header of column W should begin with 'Kpw'"),
        (lambda book: book.sheets.pop("Age"), "it has no sheet Age"),
        (lambda book: book.change("PermDbase", 50, Z="-12,3"), "PermDbase!Z50 holds '-12,3' where a number belongs"),
        (lambda book: book.change("PermDbase", 50, A=1), "PermDbase row 50: measurement is 1: must differ"),
        (lambda book: book.change("PermDbase", 50, E=77777), "PermDbase row 50: chemical_id is 77777"),
        (lambda book: book.delete("PermDbase", 600, 1088), "kpw/PE80/3 has 0 rows"),
    ],
)
def test_an_unusable_version_is_refused_and_changes_nothing(real_copy, book, change, said):
    change(book)
    edit(real_copy.params, "form: joint", "form: published")  # which needs rows in every cell that it fits
    before = snapshot(real_copy.root)
    with pytest.raises(PermeonError, match=said):
        real_copy.add("workbook", book.save())
    assert snapshot(real_copy.root) == before


def test_formulas_without_results_are_refused(real_copy):
    pd.DataFrame({"a": ["=1+1"]}).to_excel("../later.xlsx", sheet_name="PermDbase", engine="openpyxl")
    with pytest.raises(PermeonError, match="without the results of 1 formulas, in PermDbase"):
        real_copy.add("workbook", "../later.xlsx")


def test_a_colleague_with_the_old_version_gets_the_new_one_and_keeps_the_old(real_release, book, workbook, monkeypatch):
    book.insert("PermDbase", 1089, *new_runs(book, 1))
    real_release.add("workbook", book.save())
    for kept in real_release.workbooks.glob("*.xlsx"):
        kept.unlink()
    real_release.workbook.write_bytes(workbook.read_bytes())
    pinned = read_params(real_release.params).workbook
    with pytest.raises(PermeonError, match="Get it from whoever added this version"):
        fetch(real_release, pinned)
    monkeypatch.setenv("PERMEON_WORKBOOK", "../later.xlsx")
    fetch(real_release, pinned)
    assert len(read_workbook(real_release.workbook)["measurements"]) == 1032 and real_release.verify(1)


def test_series_in_rubber_do_not_change_the_effects_of_polyethylene(real_copy, book):
    book.insert("CONC", 117, *(book.copy_of("CONC", row, I="EPDM", B="New lab 2027") for row in (68, 69)))
    book.insert("Age", 42, book.copy_of("Age", 5, A="New lab 2027", B="EPDM"), book.copy_of("Age", 6, B="wood"))
    added = real_copy.add("workbook", book.save(), dry_run=True)
    assert added.moves.empty
    assert [text[:21] for text in added.rows["left_out"]][1:] == [
        "conc/k: conc/k/EPDM h",
        "age/k: age/k/EPDM has",
        "age/k: other material",
    ]


def test_a_blank_row_that_cuts_a_series_short_is_a_change(real_copy, book):
    book.insert("CONC", 11, [])
    rows = real_copy.add("workbook", book.save(), dry_run=True).rows
    assert rows["row"].tolist() == list(range(12, 23)) and set(rows["cells"]) == {"in a series: True to False"}


def test_a_correction_never_undoes_a_changed_logarithm(real_copy, book):
    book.change("PermDbase", 766, X=2.5, L="hdpe")
    assert real_copy.add("workbook", book.save()).lapsed["cell"].tolist() == ["W766"]
    run_stages(real_copy)
    assert real_copy.explain("kpw/PE80/1", "candidate").rows.set_index("measurement")["y"]["731"] == 2.5
