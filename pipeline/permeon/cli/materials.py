from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination
from permeon.transport import DEFAULT


def materials(
    samples: Annotated[list[Path], Argument(help=o.LAB_REPORTS)],
    sheet: o.Sheet = None,
    pipes: o.Pipes = None,
    method: o.Method = DEFAULT,
    basis: o.Basis = "both",
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    temperature_c: o.Temperature = 12.0,
    organic_matter_pct: o.OrganicMatter = None,
    source: o.Source = "regression",
    log_kd: o.LogKd = None,
    law: o.Law = None,
    stagnation_h: o.Stagnation = 8.0,
    assessment_factor: o.Factor = None,
    rubber: Annotated[Literal["EPDM", "SBR"], Option(help="Of the rings. EPDM passes more.")] = "EPDM",
    rings: Annotated[int, Option(metavar="NUMBER", help="Rings in the 25 m of the standard pipe.")] = 4,
    ring_thickness_mm: Annotated[float, Option(metavar="NUMBER", help="From the bore outward.")] = 3.0,
    ring_path_mm: Annotated[float, Option(metavar="NUMBER", help="Through the rubber.")] = 5.0,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """List which pipe materials and joints suit a site (PCD 5:2016).

    \b
    Example:
      permeon materials examples/site.csv
    """
    arguments = dict(locals())
    from permeon.pathways.materials import materials

    destination = Destination.checked(format, output, *samples, pipes, chemicals, law)
    with destination.working() as progress:
        result = materials(
            samples,
            pipes=pipes,
            coefficient_set=coefficient_set,
            method=method,
            chemicals=chemicals,
            settings=o.settings_from(arguments),
            rubber=rubber,
            rings=rings,
            ring_thickness_mm=ring_thickness_mm,
            ring_path_mm=ring_path_mm,
            sheet=sheet,
            law=law,
            progress=progress,
        )
    destination.emit(result, hide=("decided_by", "by_class", "source"))
    if destination.for_reading:
        print("rules: PCD 5:2016, table 2 and appendices I and II")
