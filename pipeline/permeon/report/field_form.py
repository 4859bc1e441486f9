"""A sampling plan as a form to print, and as a sheet on which the results come back."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from permeon import schemas
from permeon.errors import PermeonError
from permeon.files import write_bytes, write_text
from permeon.report.pages import render_page
from permeon.report.settings_list import set_notice
from permeon.report.wording import Wording
from permeon.row_flags import SEPARATOR
from permeon.screening.area import Screening
from permeon.tables import write
from permeon.tables.grid import first_bytes, is_workbook
from permeon.tables.workbooks import read_sheets
from permeon.tables.xlsx_writer import add_table_sheet

PLAN_SUFFIXES = (".html", *write.SUFFIXES)
_PLAN_COLUMNS = ("pipe", "address", "not_before", "discard_litres", "chemical")  # Those to fill in follow these.
_LITRES_BETWEEN_SAMPLES = 3  # KWR 2016.056, annex I: a sample for every 9 m of a pipe of 25 mm
_MOST_SAMPLES_AT_A_TAP = 12


@dataclass(frozen=True)
class FieldForm:
    """A plan as `plan_samples` gives it, with its screening, its language, its site and the warnings on its input."""

    plan: pd.DataFrame
    screening: Screening
    words: Wording
    site_title: str
    warnings: list[str]

    def litres_before_samples(self) -> list[list[float]]:
        """List for each tap the water to have run before each of its samples. It is empty if that is not known."""
        litres = []
        for tap in self.plan.itertuples():
            places = np.array([tap.discard_litres, tap.second_sample_after_litres])
            if np.isnan(tap.discard_litres) and tap.pipe_litres > 0:
                step = max(_LITRES_BETWEEN_SAMPLES, np.ceil(tap.pipe_litres / _MOST_SAMPLES_AT_A_TAP))
                places = np.arange(0, tap.pipe_litres, step)
            litres.append(places[np.isfinite(places)].tolist())
        return litres

    def protocol(self) -> list[str]:
        """List the steps of taking a sample.

        References
        ----------
        KWR 2016.056, section 8.4 and annex I.
        """
        words = self.words
        return [
            words(
                "Agree with the occupants that no water is drawn for {hours} hours, also not by a toilet or a machine. "
                "Read the meter before and after, if you can.",
                hours=words.number(self.screening.model.settings.stagnation_h),
            ),
            words(
                "Sample at the water meter. At a tap indoors, first add the water that the plumbing holds between the "
                "meter and that tap: about 0.13 L for each metre of 15 mm copper."
            ),
            words(
                "Run the listed litres gently into a measuring jug, and no more. The next litre is the sample. If "
                "several amounts are listed, take a sample after each; they count from the first drop."
            ),
            words("Fill the laboratory's bottles without air, close them at once, and keep them cool."),
            words(
                "Write down the date, and how long the water stood. If water was drawn in between, say so: such a "
                "sample clears nothing."
            ),
            words(
                "August and September are best, since more permeates in warm ground. Do not wait if the water smells "
                "or tastes: an exceedance counts on any day."
            ),
            words(
                "Sample the wells first if a round is due. A tap sample that is over {days} days older than a result "
                "in the ground does not clear it.",
                days=words.number(self.screening.criteria.rules.max_tap_lead_days),
            ),
        ]


def write_plan(form: FieldForm, path: Path) -> None:
    """Write a plan in the form that the suffix of the file asks for, which is one of `PLAN_SUFFIXES`."""
    match path.suffix.lower():
        case ".html":
            notice = set_notice(form.screening.model, form.words)
            write_text(path, render_page("field_form.html.j2", form=form, words=form.words, notice=notice))
        case ".xlsx":
            _refuse_filled_sheet(path)
            write_bytes(path, _results_sheet(form))
        case _:
            write.write_table(form.plan, path)


def _refuse_filled_sheet(path: Path) -> None:
    """Raise an error if the file is a sheet of an earlier plan in which results were entered."""
    if path.is_file() and is_workbook(first_bytes(path)):
        rows = [row for sheet in read_sheets(path) for _, row in list(sheet.text_rows())[1:]]
        if any(any(row[len(_PLAN_COLUMNS) :]) for row in rows):
            raise PermeonError(f"{path} has results in it, which a new sheet would wipe. Choose another name.")


def _results_sheet(form: FieldForm) -> bytes:
    """Make a workbook with a row for each result that is expected. Its headers are all known to the reader of taps."""
    words = form.words
    dutch = schemas.SITE_PLAN.dutch_headers if words.lang == "nl" else {}
    of_the_plan = [dutch.get(name, name) for name in _PLAN_COLUMNS]
    to_fill_in = {
        words("drinking water (µg/L)"): words(
            "Write a non-detect with its limit, as <0.1. Leave it empty if there is no result."
        ),
        words.column("date"): words("The day on which the sample was taken."),
        words("sample type"): words("Choose whether the water had stood for the whole time."),
    }
    rows = [
        (tap.pipe, tap.address, tap.not_before, litres, words.chemical(chemical))
        for tap, places in zip(form.plan.itertuples(), form.litres_before_samples(), strict=True)
        for litres in places or [np.nan]
        for chemical in tap.analyse_for.split(SEPARATOR)
    ]
    table = pd.DataFrame(rows, columns=of_the_plan).assign(**dict.fromkeys(to_fill_in, ""))

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": form.site_title})
        sheet = add_table_sheet(workbook, words("Samples at the tap"), table)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        any_value: dict[str, object] = {"validate": "any"}
        types: dict[str, object] = {
            "validate": "list",
            "source": [words("stagnation"), words("flushed")],
            "error_type": "warning",
        }
        styles = (("General", any_value), ("yyyy-mm-dd", any_value), ("General", types))
        for column, (hint, (number_format, rule)) in enumerate(
            zip(to_fill_in.values(), styles, strict=True), len(of_the_plan)
        ):
            style = workbook.add_format(
                {"bg_color": "#fff6e6", "border": 1, "border_color": "#bbbbbb", "num_format": number_format}
            )
            sheet.set_column(column, column, 24)
            sheet.data_validation(1, column, max(len(table), 1), column, rule | {"input_message": hint})
            for row in range(1, len(table) + 1):
                sheet.write_blank(row, column, None, style)
    return content.getvalue()
