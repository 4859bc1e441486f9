from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination, progress_bar, say
from permeon.errors import PermeonError
from permeon.transport import DEFAULT

_SHOWN = ("pipe", "verdict", "action", "chemical", "norm_ratio", "peak_ug_l", "exposed_length_m", "site", "flags")


def screen(
    pipes: Annotated[
        Path, Option(metavar="FILE", help="The register: GeoPackage, shapefile or GeoJSON; or a table with sites.")
    ],
    samples: Annotated[list[Path] | None, Argument(help="Lab reports of wells, and tables of their positions.")] = None,
    plumes: Annotated[
        Path | None, Option(metavar="FILE", help="Polygons with a chemical and its concentration.")
    ] = None,
    tap: Annotated[Path | None, Option(metavar="FILE", help="Samples at the tap. See `permeon template tap`.")] = None,
    radius_m: Annotated[float, Option(metavar="NUMBER", help="How far a well reaches.")] = 25.0,
    rounds: Annotated[Literal["newest", "highest"], Option(help="Which result of a filter counts.")] = "newest",
    by: Annotated[Literal["pipe", "chemical"], Option(help="chemical gives a row for each at each pipe.")] = "pipe",
    lang: Annotated[Literal["en", "nl"], Option(help="Of the reports.")] = "en",
    save_field: Annotated[Path | None, Option(metavar="FILE", help="Write the tap samples for `add field`.")] = None,
    crs: Annotated[
        str | None, Option(metavar="CODE", help="Of x and y (default EPSG:28992), and of a layer that names none.")
    ] = None,
    layer: Annotated[str | None, Option(metavar="NAME", help="Of the pipes, if their file has several.")] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="FIELD=COLUMN", help="Name a field of the register, as in DIAM=outer_diameter_mm."),
    ] = None,
    sheet: o.Sheet = None,
    method: o.Method = DEFAULT,
    basis: o.Basis = "both",
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    law: o.Law = None,
    temperature_c: o.Temperature = 12.0,
    organic_matter_pct: o.OrganicMatter = None,
    stagnation_h: o.Stagnation = 8.0,
    assessment_factor: o.Factor = None,
    format: o.Format = "table",
    output: Annotated[
        list[Path] | None,
        Option(
            "--output", "-o", metavar="FILE", help="Write .html, .xlsx, .gpkg, .geojson, .csv or .parquet. Repeat it."
        ),
    ] = None,
) -> None:
    """Decide for every pipe of a register what to do, from the wells and plumes around it.

    \b
    Examples:
      permeon screen examples/wijk/certificaat.csv --pipes examples/wijk/register.geojson
      permeon screen wells.xlsx --pipes register.gpkg --lang nl -o rapport.html -o rapport.xlsx -o kaart.gpkg
    """
    arguments = dict(locals())
    import pandas as pd

    from permeon.api.screen import screen

    if odd := [text for text in column or () if "=" not in text]:
        raise PermeonError(f"--column {odd[0]} is not FIELD=COLUMN. Write it like DIAM=outer_diameter_mm.")
    same = ("plumes", "tap", "radius_m", "rounds", "by", "lang", "save_field", "crs", "layer", "sheet", "method")
    with progress_bar() as progress:
        result = screen(
            samples,
            pipes,
            **{name: arguments[name] for name in (*same, "coefficient_set", "chemicals", "law")},
            output=output or (),
            columns=dict(text.rsplit("=", 1) for text in column or ()),
            settings=o.settings_from(arguments),
            progress=progress,
        )
    result = pd.DataFrame(result.drop(columns="geometry", errors="ignore"))
    if not output or format != "table":
        hidden = result.columns.drop([*_SHOWN, "nearest_well_m", "set", "law"], errors="ignore")
        Destination(format).emit(result, hide=list(hidden))
    if by == "pipe":
        counts = result["action"].value_counts(sort=False)
        say("\nPipes by action: " + ", ".join(f"{action} {count:,}" for action, count in counts.items()) + ".")
        if without := int((result["chemical"] == "").sum()):
            say(f"Of those to investigate, {without:,} have no data.")
    for path in filter(None, [*(output or ()), save_field]):
        say(f"Wrote {path}")
