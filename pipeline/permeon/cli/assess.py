from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination, say
from permeon.errors import PermeonError
from permeon.paths import project_from
from permeon.transport import DEFAULT


def assess(
    samples: Annotated[list[Path] | None, Argument(help=o.LAB_REPORTS)] = None,
    pipes: o.Pipes = None,
    sheet: o.Sheet = None,
    chemical: Annotated[str | None, Option(metavar="NAME", help="For one case, without a file.")] = None,
    groundwater_ug_l: Annotated[float | None, Option(metavar="NUMBER", help="Its concentration.")] = None,
    soil_mg_kg: Annotated[float | None, Option(metavar="NUMBER", help="Or its content in the soil.")] = None,
    material: o.Material = None,
    method: o.Method = DEFAULT,
    basis: o.Basis = "both",
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    law: o.Law = None,
    length_m: o.Length = None,
    inner_diameter_mm: o.Diameter = None,
    wall_mm: o.Wall = None,
    water_use_m3_day: o.WaterUse = None,
    temperature_c: o.Temperature = 12.0,
    organic_matter_pct: o.OrganicMatter = None,
    stagnation_h: o.Stagnation = 8.0,
    source: o.Source = "regression",
    log_k: o.LogK = None,
    log_d: o.LogD = None,
    log_kd: o.LogKd = None,
    norm_ug_l: o.Norm = None,
    assessment_factor: o.Factor = None,
    uncertainty: o.Uncertain = False,
    draws: o.Draws = None,
    seed: o.Seed = 0,
    percentiles: o.Percentiles = None,
    vary: o.Vary = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Give a verdict and an action for every pipe and chemical, worst first.

    \b
    Examples:
      permeon assess examples/street.csv --pipes examples/pipes.csv
      permeon assess --chemical benzene --groundwater-ug-l 500 --material PE80
    """
    arguments = dict(locals())
    import pandas as pd

    from permeon.api.assess import assess
    from permeon.calculation.inputs import AssessmentInputs
    from permeon.calculation.settings import check_range
    from permeon.lab_reports.columns import POSITION
    from permeon.verdicts.summary import summarise

    destination = Destination.checked(format, output, *samples or (), pipes, chemicals, law)
    amounts = {name: arguments[name] for name in ("groundwater_ug_l", "soil_mg_kg") if arguments[name] is not None}
    if (chemical or amounts) if samples else not (chemical and len(amounts) == 1):
        raise PermeonError("Give a file of samples, or else --chemical with either --groundwater-ug-l or --soil-mg-kg.")
    if chemical:
        AssessmentInputs.gather(coefficient_set, chemicals, project_from(None)).catalogue.require(chemical)
    for name, amount in amounts.items():
        check_range(f"--{name.replace('_', '-')}", amount, 0, 2e9)
    with destination.working() as progress:
        result = assess(
            samples or pd.DataFrame([{"site": "case", "chemical": chemical} | amounts]),
            o.pipes_from(arguments, [material or "PE40"]),
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            settings=o.settings_from(arguments),
            uncertainty=o.uncertainty_from(arguments),
            sheet=sheet,
            law=law,
            progress=progress,
        )
    hidden = ["norm_ratio", "sample_row", "sample_file", *(column.name for column in POSITION)]
    if destination.for_reading:  # columns that tell nothing here
        hidden += [] if (result["peak_litre_ug_l"] > 1.001 * result["peak_ug_l"]).any() else ["peak_litre_ug_l"]
        hidden += ["sum_name"] if (result["sum_ratio"] > 1).any() else ["sum_name", "sum_ratio"]
    destination.emit(result, hide=hidden)
    if samples:
        counts = result["verdict"].value_counts(sort=False)
        say("\nVerdicts: " + ", ".join(f"{verdict} {count:,}" for verdict, count in counts.items() if count))
        say(summarise(result))
