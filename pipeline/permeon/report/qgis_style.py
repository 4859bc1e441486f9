"""The styles that QGIS applies when it opens the layers of a screening's GeoPackage."""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from permeon.report.pages import render_page
from permeon.report.screening_report import ScreeningReport
from permeon.report.well_list import WELL_CLASSES_UG_L

# QGIS keeps its styles in this table of the GeoPackage.
_TABLE = "layer_styles"
_STYLE_NAME = "permeon"
_NO_DATA = "\"action\" = 'investigate' AND \"verdict\" = 'not assessed' AND coalesce(\"chemical\", '') = ''"


class Rule(NamedTuple):
    """The features that fit an expression of QGIS, with their label, their colour, and their width or size in mm."""

    expression: str
    label: str
    colour: str
    size_mm: float
    line_style: str = "solid"


def write_styles(report: ScreeningReport, path: Path, layers: list[str]) -> None:
    """Store a default style for each of our layers in a GeoPackage. The styles that the user saved there stay.

    Parameters
    ----------
    report
        The screening, for its language.
    path
        The GeoPackage.
    layers
        Those of `pipes`, `wells` and `plumes` that it has.
    """
    import pyogrio

    has_styles = _TABLE in pyogrio.list_layers(path)[:, 0]
    stored = pyogrio.read_dataframe(path, layer=_TABLE) if has_styles else pd.DataFrame(columns=["f_table_name"])
    styles = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer,
            "f_geometry_column": "geom",
            "styleName": _STYLE_NAME,
            "styleQML": render_page("qgis_style.qml.j2", layer=layer, rules=_rules(report)[layer]),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "Permeon",
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp.now("UTC").floor("s"),
        }
        for layer in layers
        if layer not in stored["f_table_name"].array
    )
    if len(styles):
        shared_columns = [name for name in styles if name in stored] if has_styles else styles.columns
        pyogrio.write_dataframe(styles[shared_columns], path, layer=_TABLE, driver="GPKG", append=has_styles)


def _rules(report: ScreeningReport) -> dict[str, list[Rule]]:
    """List the rules of each layer. The colours are those of the page."""
    words = report.words
    replace, sample, investigate, no_data, none = report.advice_labels()
    pipes = [
        Rule("\"action\" = 'replace or protect'", replace, "#9e0142", 1.6),
        Rule("\"action\" = 'sample the tap'", sample, "#e66101", 1.2),
        Rule(f"\"action\" = 'investigate' AND NOT ({_NO_DATA})", investigate, "#c9a400", 0.8),
        Rule(_NO_DATA, no_data, "#8a8a8a", 0.5, "dot"),
        Rule("\"action\" = 'none'", none, "#0072b2", 0.5),
    ]
    unit = words("µg/L")
    wells = [Rule('"highest_ug_l" = 0', words("not detected"), "#ffffff", 2)]
    classes = pairwise((0, *WELL_CLASSES_UG_L, None))
    for step, ((low, high), colour) in enumerate(
        zip(classes, ("#dadaeb", "#9e9ac8", "#6a51a3", "#2d004b"), strict=True)
    ):
        expression = f'"highest_ug_l" > 0 AND "highest_ug_l" >= {low}' + (
            f' AND "highest_ug_l" < {high}' if high else ""
        )
        label = f"{low}–{high}" if high else f"≥ {low}"
        wells.append(Rule(expression, f"{label} {unit}", colour, 2.4 + 0.5 * step))
    wells.append(Rule('"highest_ug_l" IS NULL', words("not measured, or not readable"), "#999999", 1))
    return {"pipes": pipes, "wells": wells, "plumes": [Rule("TRUE", words("plume"), "#762a83", 0.3)]}
