"""Storage of the tables that one stage hands to the next."""

import pandas as pd
import pytest

from permeon import PermeonError
from permeon.calibration.selection.points import Selection
from permeon.calibration.storage import load_tables, save_tables


def test_tables_come_back_with_their_types_and_texts(tmp_path):
    frame = pd.DataFrame(
        {"name": ["=1+1", "'quoted", "", "NA"], "value": [1.5, None, 0, -2], "row": [1, 2, 3, 4], "aged": True}
    )
    save_tables(tmp_path, {"table": frame}, note="kept")
    loaded = load_tables(tmp_path)
    pd.testing.assert_frame_equal(loaded["table"], frame)
    assert loaded["note"] == "kept"
    assert "\n'=1+1," in (tmp_path / "table.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("missing", ["contents.json", "table.csv"])
def test_a_missing_file_says_to_run_the_pipeline(tmp_path, missing):
    save_tables(tmp_path, {"table": pd.DataFrame({"value": [1.5]})})
    (tmp_path / missing).unlink()
    with pytest.raises(PermeonError, match="which an earlier stage writes"):
        load_tables(tmp_path)


def test_a_selection_keeps_the_file_names_that_existing_projects_have(tmp_path):
    Selection(pd.DataFrame({"y": [1.5]}), pd.DataFrame({"reason": ["aged polymer"]})).save(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["contents.json", "fates.csv", "points.csv"]
    assert Selection.load(tmp_path).selection_log["reason"].tolist() == ["aged polymer"]
