"""Check the reports, workbooks and map layers that a screening writes."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import openpyxl
import pandas as pd
import pytest

import permeon
from maps import NEAR_WELL, TWO_PIPES, line, register, wells
from permeon.files import sha256
from support import ROOT

EXAMPLE = ROOT / "examples/wijk"


def test_the_example_is_written_in_every_format(cli, tmp_path):
    shutil.copytree(EXAMPLE, "wijk")
    inputs = ("screen", "wijk/certificaat.csv", "--pipes", "wijk/register.geojson", "--tap", "wijk/kraan.csv")
    outputs = [part for suffix in ("html", "xlsx", "gpkg", "geojson", "parquet") for part in ("-o", f"a.{suffix}")]
    table = cli(*inputs, "--as-of", "2026-12-25", "--lang", "nl", *outputs, "--format", "csv").table
    assert len(table) == 60 and table["action"].nunique() == 4
    assert list(table.columns[:11]) == (
        [
            "pipe",
            "verdict",
            "action",
            "chemical",
            "norm_ratio",
            "mean_ug_l",
            "peak_ug_l",
            "exposed_length_m",
            "site",
            "flags",
            "set",
        ]
    )
    for layer in (geopandas.read_file("a.gpkg", layer="pipes"), geopandas.read_file("a.geojson")):
        assert layer["adres"].tolist() == table["adres"].tolist()
        assert layer.to_crs(28992).length.tolist() == pytest.approx(table["pipe_length_m"].tolist(), abs=1e-3)
    book = openpyxl.load_workbook("a.xlsx")
    assert book.sheetnames == ["Samenvatting", "Besluiten", "Alle regels", "Invoer", "Benodigd bewijs", "Kraanmonsters"]
    assert all(sheet.freeze_panes == "A2" and sheet.auto_filter.ref for sheet in book)
    assert [cell.value for cell in book["Besluiten"][2][1:4]] == [
        "leiding faalt",
        "vervangen of beschermen",
        "tetrachlooretheen",
    ]
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert all(
        sha256(path) in page for path in map(EXAMPLE.joinpath, ("certificaat.csv", "register.geojson", "kraan.csv"))
    )
    assert "over 15,8 m" in page and all(word in page for word in ("aansluitleiding", "peilbuis", "interventiewaarde"))
    assert "also the input" in cli(*inputs, "-o", "wijk/register.geojson").err


def test_a_users_text_never_becomes_a_formula():
    texts = ["=1+1", "{=A1}"]
    result = permeon.screen(
        NEAR_WELL, TWO_PIPES.assign(pipe=texts, action=texts, fid=7), output=["a.xlsx", "a.gpkg", "a.csv"]
    )
    sheet = openpyxl.load_workbook("a.xlsx")["Decisions"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(text, "s") for text in texts]
    assert result["action (own)"].tolist() == geopandas.read_file("a.gpkg", layer="pipes")["pipe"].tolist() == texts
    assert pd.read_csv("a.csv")["pipe"][0] == "'=1+1"


def test_a_geopackage_has_a_style_whose_rules_take_each_feature_once():
    """QGIS reads these rules as SQL, and so does SQLite."""
    inputs = (EXAMPLE / "certificaat.csv", EXAMPLE / "register.geojson")
    for _ in range(2):
        permeon.screen(*inputs, as_of="2026-12-25", output="a.gpkg", lang="nl")
    with closing(sqlite3.connect("a.gpkg")) as database:
        query = "SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault AND f_geometry_column = 'geom'"
        styles = database.execute(query).fetchall()
        counts = {
            layer: {
                rule.get("label"): database.execute(
                    f"SELECT count() FROM {layer} WHERE {rule.get('filter')}"
                ).fetchone()[0]
                for rule in ElementTree.fromstring(style).iter("rule")
            }
            for layer, style in styles
        }
    assert len(styles) == 2 and sum(counts["wells"].values()) == 10 and counts["wells"]["≥ 1000 µg/l"] == 3
    assert sum(counts["pipes"].values()) == 60 and counts["pipes"]["Geen gegevens, dus niet vrijgegeven"] == 5


def test_a_well_with_a_result_that_cannot_be_read_is_not_shown_as_clean():
    per = {"chemical": "tetrachloroethene"}
    report = wells(
        ("a", (10, 2), "zie bijlage"), ("a", (10, 2), "<0.1", per), ("b", (10, 4), ">50"), ("c", (9, 4), "<0.2")
    )
    permeon.screen(report, register(line((0, 0), (20, 0))), output=["map.gpkg", "page.html"])
    layer = geopandas.read_file("map.gpkg", layer="wells").set_index("site").fillna({"highest_ug_l": -1})
    assert layer[["highest_ug_l", "above_limit", "unreadable_results"]].T.to_dict("list") == {
        "a": [-1, False, 1],
        "b": [50, True, 0],
        "c": [0, False, 0],
    }
    findings = re.findall(r'<td class="finding">(.*?)(?:<|\n)', Path("page.html").read_text(encoding="utf-8"))
    assert sorted(findings) == ["benzene &gt;50 µg/L", "not detected", "results that cannot be read: 1"]
