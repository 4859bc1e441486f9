"""What a user asks of a screening besides its decisions: the kind of rows, the language and the files."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from permeon import schemas
from permeon.calculation.settings import check_choice
from permeon.errors import PermeonError
from permeon.report.reasons import give_reasons
from permeon.report.screening_files import MAP_DRIVERS, SUFFIXES, with_geometry, write_screening
from permeon.report.screening_report import ScreeningReport
from permeon.report.wording import LANGUAGES
from permeon.screening import gis
from permeon.screening.sources import AreaSources
from permeon.tables.read import Progress
from permeon.tables.write import check_suffix, write_table


class ScreeningRequest:
    """The form in which a screening is wanted. The parameters are those of `permeon.screen`."""

    def __init__(
        self, by: str, lang: str, output: Path | str | Sequence[Path | str] | None, save_field: Path | str | None
    ) -> None:
        check_choice("by", by, ("pipe", "chemical"))
        check_choice("lang", lang, LANGUAGES)
        self.by = by
        self.lang = lang
        self.paths = [Path(path) for path in ([output] if isinstance(output, Path | str) else output or ())]
        self.field_path = None if save_field is None else Path(save_field)

    @property
    def all_paths(self) -> list[Path]:
        """Every file that is to be written."""
        return [*self.paths, *filter(None, [self.field_path])]

    @property
    def needs_rows_by_chemical(self) -> bool:
        """Whether the result or any file has a row for each chemical."""
        return self.by == "chemical" or any(path.suffix.lower() == ".xlsx" for path in self.paths)

    def check(self, sources: AreaSources) -> None:
        """Refuse a file that cannot be written from these inputs, before the work is done."""
        for path in self.paths:
            check_suffix(path, SUFFIXES)
            if path.suffix.lower() in MAP_DRIVERS and not gis.is_map(sources.pipes.table):
                raise PermeonError(
                    f"{path} needs pipes on a map, and the register is a plain table. Write .xlsx or .html."
                )
        if self.field_path is not None:
            check_suffix(self.field_path, (".csv", ".xlsx"))
            if not sources.tap:
                raise PermeonError(
                    "Field data come from samples at the tap. Give those with --tap, or with `permeon site add`."
                )

    def deliver(self, report: ScreeningReport, progress: Progress | None) -> pd.DataFrame:
        """Write the files of a report that `with_reasons` has completed, and return the table that was asked for."""
        screening = report.screening
        table = screening.by_chemical.frame if self.by == "chemical" and screening.by_chemical else screening.decisions
        for path in self.paths:
            write_screening(report, table, path, progress)
        if self.field_path is not None and screening.field_data is not None:
            write_table(screening.field_data, self.field_path)
        if self.by == "pipe" and screening.register.lines is not None:
            table = with_geometry(screening)
        return table.reset_index(drop=True)


def with_reasons(report: ScreeningReport) -> ScreeningReport:
    """Add the columns to the decisions that depend on the language: the `reason`, and those from a site's log."""
    screening = report.screening
    from_the_log = report.history.columns(screening, report.words) if report.history else {}
    table = replace(screening.by_pipe, frame=screening.decisions.assign(**from_the_log))
    decisions = table.frame.assign(reason=give_reasons(table, report.words, screening.radius_m))
    decisions = schemas.SCREEN_BY_PIPE.arrange(decisions, own=screening.own_columns)
    return replace(report, screening=replace(screening, by_pipe=replace(table, frame=decisions)))
