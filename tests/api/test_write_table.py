"""Writing a result to a file or a stream, and the checks that `writing_to` makes beforehand."""

import io
import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import permeon
from permeon.api.writing_to import writing_to
from permeon.tables import xlsx_writer

TABLE = pd.DataFrame({"site": ["=1+1", "a, b"], "peak_ug_l": [1.5, np.nan]})


def test_a_stream_gets_csv_or_json():
    as_csv, as_json = io.StringIO(), io.StringIO()
    permeon.write_table(TABLE, as_csv)
    permeon.write_table(TABLE, as_json, format="json")
    assert as_csv.getvalue() == 'site,peak_ug_l\n\'=1+1,1.5\n"a, b",\n'
    assert json.loads(as_json.getvalue()) == [{"site": "=1+1", "peak_ug_l": 1.5}, {"site": "a, b", "peak_ug_l": None}]


@pytest.mark.parametrize(
    ("name", "read"), [("a.xlsx", partial(pd.read_excel, engine="openpyxl")), ("a.parquet", pd.read_parquet)]
)
def test_a_file_reads_back_as_it_was(name, read):
    permeon.write_table(TABLE, name)
    pd.testing.assert_frame_equal(read(name), TABLE)


def test_a_format_that_cannot_be_honoured_is_refused():
    with pytest.raises(permeon.PermeonError, match="follows from its name"):
        permeon.write_table(TABLE, "a.csv", format="json")
    with pytest.raises(permeon.PermeonError, match="format is 'xlsx'"):
        permeon.write_table(TABLE, io.StringIO(), format="xlsx")


def test_the_data_of_a_project_are_never_replaced(project):
    with pytest.raises(permeon.PermeonError, match="Write it somewhere else"):
        permeon.write_table(TABLE, project.raw / "lab" / "synthetic.csv")


def test_names_are_checked_before_the_work():
    Path("wells.csv").touch()
    with pytest.raises(permeon.PermeonError, match="Cannot tell a format"):
        writing_to("a.txt")
    with pytest.raises(permeon.PermeonError, match="is also the input"):
        writing_to("wells.csv", inputs=[None, "wells.csv"])
    with pytest.raises(permeon.PermeonError, match="named for two outputs"):
        writing_to("a.csv", other_outputs=["A.csv"])
    with pytest.raises(permeon.PermeonError, match="is also the input"):
        writing_to("a.csv", inputs=["wells.csv"], other_outputs=["wells.csv"])


def test_only_a_result_for_a_sheet_is_stopped_for_its_size(monkeypatch):
    monkeypatch.setattr(xlsx_writer, "EXCEL_ROWS", 1)
    with pytest.raises(permeon.PermeonError, match="2 rows do not fit"), writing_to("a.xlsx"):
        permeon.limits("benzene")
    with writing_to("a.csv"):
        assert len(permeon.limits("benzene")) == 2
