"""The workbook in which an engineer calculates one chemical around one pipe, without Permeon."""

import io
import re
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from permeon.calculation.borrowing import borrowing_flags
from permeon.calculation.by_chemical import SetByChemical
from permeon.coefficients.release_folder import withdrawal_reason
from permeon.report.calculator_steps import INPUTS, REMARKS, RESULTS, STEPS, Input, Step, example_values
from permeon.tables.xlsx_writer import add_table_sheet
from permeon.version import __version__

_REFERENCE = re.compile(r"\{(data:)?(\w+)\}")
_LIMITATIONS = (
    "It takes one chemical in groundwater, around one pipe of one material, in the steady state (KWR 2016.056).",
    "It leaves out the legal sums, soil, oil, PVC, barrier pipes and the rings of joints. `permeon assess` has those.",
    "A ratio below 1 therefore does not clear a pipe. A ratio above 1 is a reason to sample the tap.",
    "A result is uncertain by a factor of several, and more for polar chemicals such as MTBE.",
)
_SCIENTIFIC = ("dp", "conductance", "saturation", "daily", "nightly")


def build_calculator(worked_out: SetByChemical) -> bytes:
    """Make the workbook for a set, and return the bytes of its file."""
    data = _data_table(worked_out)
    lists = pd.concat(
        [
            data["chemical"].drop_duplicates().sort_values(key=lambda names: names.str.casefold(), ignore_index=True),
            pd.Series(worked_out.materials, name="material"),
        ],
        axis="columns",
    )
    example_row = int(np.argmax((data["chemical"] == "benzene") & (data["material"] == "PE40")))

    zipped = io.BytesIO()
    with xlsxwriter.Workbook(zipped, {"in_memory": True}) as workbook:
        sheet = _CalculatorSheet(workbook, data, example_values(worked_out, example_row))
        sheet.write_heading(worked_out)
        sheet.write_inputs(lists, data.iloc[example_row])
        sheet.write_results(data.iloc[example_row])
        sheet.write_steps(example_row)
        sheet.finish()
        coefficients = worked_out.model.set.table()[["id", "origin", "equation", "n", "interval_90", "basis"]]
        for name, table in (("Data", data), ("Set", coefficients), ("Lists", lists)):
            add_table_sheet(workbook, name, table).protect(options={"autofilter": True, "format_columns": True})
    return zipped.getvalue()


def _data_table(worked_out: SetByChemical) -> pd.DataFrame:
    """Collect what the formulas look up, for each chemical in each material that the set gives a Kpw and a Dp."""
    model = worked_out.model
    materials = [model.materials[position] for position in worked_out.material]
    table = worked_out.limits[["chemical", "material"]].astype(str)
    table["name_nl"] = model.chemicals["name_nl"].to_numpy()[worked_out.chemical]
    table["solubility_ug_l"] = model.solubility_ug_l[worked_out.chemical]
    for letter, response in (("k", worked_out.log_k), ("d", worked_out.log_d)):
        table = table.join(pd.DataFrame(asdict(response)).add_prefix(f"{letter}_"))
    table["inner_diameter_mm"] = [material.inner_diameter_mm for material in materials]
    table["wall_mm"] = [material.wall_mm for material in materials]
    table["assessment_factor"] = model.assessment_factor
    table = table.join(worked_out.limits[["norm_ug_l", "limit_mean_ug_l", "limit_peak_ug_l"]])

    flags = model.chemical_flags.take(worked_out.chemical)
    flags.add_all(model.coefficients.flags(worked_out.chemical, worked_out.material))
    flags = flags.followed_by(borrowing_flags(model, worked_out.network, worked_out.pipe, worked_out.chemical))
    table["remarks"] = np.asarray(flags.as_text(), str)
    # An empty cell would count as 0 in a formula, so a row that lacks a number is marked instead.
    table["is_complete"] = table.select_dtypes(float).notna().all(axis="columns").astype(int)
    return table


class _CalculatorSheet:
    """The first sheet, written from top to bottom. Its formulas come last, when all cells have a place."""

    def __init__(self, workbook: xlsxwriter.Workbook, data: pd.DataFrame, values: dict[str, float]) -> None:
        self._workbook = workbook
        self._sheet = workbook.add_worksheet("Calculator")
        self._data = data
        self._values = values
        self._row = 0
        self._row_of: dict[str, int] = {}
        self._formulas: list[tuple[int, str, Any, Any]] = []
        self._grey = workbook.add_format({"font_color": "#555555"})
        self._input = workbook.add_format({"bg_color": "#FFF8DC", "border": 1, "locked": False, "align": "right"})

    def write_heading(self, worked_out: SetByChemical) -> None:
        """Name the set and the law, and say what the workbook does not do."""
        coefficient_set = worked_out.model.set
        self._write_text("Permeation through a drinking-water pipe", {"bold": True, "font_size": 14})
        self._write_text(
            f"Set {coefficient_set.label}. Norms: {worked_out.model.law.label}. Made by Permeon {__version__}."
        )
        warning = {"bold": True, "font_color": "#B00020"}
        if reason := withdrawal_reason(coefficient_set.folder):
            self._write_text(f"This set was WITHDRAWN: {reason}", warning)
        if coefficient_set.synthetic:
            self._write_text("This set rests on SYNTHETIC measurements. Use it for practice only.", warning)
        elif "published" not in coefficient_set.provenance:
            self._write_text("This is not the official set of KWR. Its corrections are model-labelled.")

    def write_inputs(self, lists: pd.DataFrame, example: pd.Series) -> None:
        """Write the cells that the user fills in."""
        self._write_title("Fill in the yellow cells")
        for position, (name, choices) in enumerate(lists.items()):
            row = self._start_row(
                name, name.capitalize(), "", "Pick one, or type its Dutch name." if name == "chemical" else ""
            )
            self._sheet.write_string(row, 1, example[name], self._input)
            column = xl_col_to_name(position)
            source = f"=Lists!${column}$2:${column}${choices.count() + 1}"
            self._sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": source, "show_error": False})
        for each in INPUTS:
            row = self._start_row(each.name, each.label, each.unit)
            self._sheet.write(row, 1, self._values.get(each.name), self._input)
            rule = {"validate": "decimal", "criteria": "between", "minimum": each.low, "maximum": each.high}
            self._sheet.data_validation(
                row, 1, row, 1, rule | {"error_message": f"Give a number from {each.low:g} to {each.high:g}."}
            )

    def write_results(self, example: pd.Series) -> None:
        """Write whether the input is usable, the results, and the remarks on them."""
        self._write_title("Result")
        checks = {
            "{data_row}=0": "Pick a chemical and a material from the lists.",
            "{data:is_complete}=0": "The set has no Kpw or Dp for this chemical.",
            **{_is_invalid(each): f"Check: {each.label.partition(' (')[0].lower()}." for each in INPUTS},
        }
        status = '"OK"'
        for condition, message in reversed(checks.items()):
            status = f'IF({condition},"{message}",{status})'
        bold = self._workbook.add_format({"bold": True, "align": "right", "text_wrap": True})
        self._formulas.append((self._start_row("status", "Input"), status, bold, "OK"))
        self._write_steps(RESULTS)
        ratio_row = self._row_of["ratio"]
        red = self._workbook.add_format({"bg_color": "#FFC7CE", "bold": True})
        exceeds = f"=AND(ISNUMBER($B${ratio_row + 1}),$B${ratio_row + 1}>1)"
        self._sheet.conditional_format(
            ratio_row, 1, ratio_row, 1, {"type": "formula", "criteria": exceeds, "format": red}
        )

        left = self._workbook.add_format({"align": "left", "valign": "top", "text_wrap": True})
        on_the_case = "&".join(f'IF({condition},"{text}; ","")' for condition, text in REMARKS.items())
        for name, label, formula, value in (
            ("set_remarks", "Remarks on the coefficients", '{data:remarks}&""', example["remarks"]),
            ("case_remarks", "Remarks on this case", on_the_case, ""),
        ):
            row = self._start_row(name, label)
            self._sheet.merge_range(row, 1, row, 3, "", left)
            self._sheet.set_row(row, 32)
            self._formulas.append((row, _if_usable(formula), left, value))

        self._write_title("Limits of this workbook")
        for sentence in _LIMITATIONS:
            self._write_text(sentence)

    def write_steps(self, example_row: int) -> None:
        """Write each step of the calculation."""
        self._write_title("Steps")
        # MATCH would take the * and ? in a name for wildcards.
        is_chemical = (
            f'(({self._range("chemical")}={{chemical}})+({self._range("name_nl")}={{chemical}})>0)*({{chemical}}<>"")'
        )
        is_material = f"({self._range('material')}={{material}})"
        find_row = f"SUMPRODUCT(MAX({is_chemical}*{is_material}*(ROW({self._range('chemical')})-1)))"
        self._formulas.append(
            (self._start_row("data_row", "Row in the sheet Data, below its header"), find_row, None, example_row + 1)
        )
        self._write_steps(STEPS)

    def finish(self) -> None:
        """Write the formulas, name the cells, and protect all but the inputs against a slip of the hand."""
        for row, formula, look, value in self._formulas:
            self._sheet.write_formula(row, 1, "=" + _REFERENCE.sub(self._address, formula), look, value)
        for name, row in self._row_of.items():
            self._workbook.define_name(f"permeon_{name}", f"=Calculator!$B${row + 1}")
        for column, width in enumerate((44, 30, 10, 58)):
            self._sheet.set_column(column, column, width)
        self._sheet.hide_gridlines(2)
        self._sheet.set_paper(9)  # This is A4.
        self._sheet.fit_to_pages(1, 1)
        self._sheet.protect(options={"format_columns": True, "format_rows": True})

    def _write_steps(self, steps: Iterable[Step]) -> None:
        """Give each step a row. It stays empty as long as the input is not usable."""
        for step in steps:
            number_format = "0.000E+00" if step.name in _SCIENTIFIC else "[<0]0.000;[<0.01]0.00E+00;0.000"
            look = self._workbook.add_format({"num_format": number_format, "align": "right"})
            row = self._start_row(step.name, step.label, step.unit, step.how)
            self._formulas.append((row, _if_usable(step.formula), look, float(self._values[step.name])))

    def _start_row(self, name: str, label: str, unit: str = "", how: str = "") -> int:
        """Write the words around the next cell, and return its row."""
        row = self._row_of[name] = self._row
        self._sheet.write_string(row, 0, label)
        for column, text in ((2, unit), (3, how)):
            if text:
                self._sheet.write_string(row, column, text, self._grey)
        self._row += 1
        return row

    def _write_title(self, title: str) -> None:
        """Start a section after an empty row."""
        self._row += 1
        self._write_text(title, {"bold": True, "font_size": 12, "bottom": 1})

    def _write_text(self, text: str, look: dict[str, Any] | None = None) -> None:
        """Write a line of text, which stays text whatever it starts with."""
        self._sheet.write_string(self._row, 0, text, self._workbook.add_format(look))
        self._row += 1

    def _range(self, column: str) -> str:
        """Return the address of a column of the sheet Data."""
        letter = xl_col_to_name(self._data.columns.get_loc(column))
        return f"Data!${letter}$2:${letter}${len(self._data) + 1}"

    def _address(self, reference: re.Match[str]) -> str:
        """Turn a name in braces into the address of its cell, or into a lookup in the sheet Data."""
        if reference[1]:
            return f"INDEX({self._range(reference[2])},$B${self._row_of['data_row'] + 1})"
        return f"$B${self._row_of[reference[2]] + 1}"


def _is_invalid(each: Input) -> str:
    """Return the condition that an input is no number in its range. Pasting gets around the validation of a cell."""
    cell = f"{{{each.name}}}"
    invalid = f"OR(NOT(ISNUMBER({cell})),{cell}<{each.low:f},{cell}>{each.high:f})"
    return f"AND(NOT(ISBLANK({cell})),{invalid})" if each.may_be_empty else invalid


def _if_usable(formula: str) -> str:
    """Make a formula give an empty text as long as the input is not usable."""
    return f'IF({{status}}="OK",{formula},"")'
