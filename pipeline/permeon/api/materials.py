"""The function `materials`: which pipes and joints may be laid at a site."""

import datetime
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from permeon import schemas
from permeon.arguments import checked
from permeon.calculation.assessment import Assessment
from permeon.calculation.clearance import Clearance, Criteria
from permeon.calculation.inputs import AssessmentInputs
from permeon.calculation.model import PermeationModel
from permeon.calculation.settings import Settings, check_choice, check_range
from permeon.coefficients.registry import SetSource
from permeon.errors import PermeonError, record_warnings
from permeon.files import write_text
from permeon.lab_reports.results import SampleSources, read_results
from permeon.paths import ProjectSource, check_outputs, project_from
from permeon.pathways.candidates import Candidates, Rings, make_candidates
from permeon.pathways.reference import reference_table
from permeon.pathways.site_substances import list_findings
from permeon.pipes.rings import RING_PATH_MM, RING_THICKNESS_MM, RUBBER
from permeon.report.input_files import describe_input_files, input_paths, list_sources
from permeon.report.materials_page import render_advice
from permeon.report.wording import LANGUAGES, Wording
from permeon.tables.instructions import Instructions, KeptValues
from permeon.tables.read import Progress, TableSource
from permeon.tables.write import check_suffix
from permeon.tables.xlsx_writer import expect_rows
from permeon.transport import DEFAULT, METHODS
from permeon.verdicts.material_choice import MaterialChoice

MOST_RESULTS = 200_000


@checked
def materials(
    samples: SampleSources,
    *,
    pipes: TableSource | None = None,
    coefficient_set: SetSource = None,
    method: str = DEFAULT,
    chemicals: TableSource | None = None,
    settings: Settings | None = None,
    rubber: str = RUBBER,
    rings: int = 4,
    ring_thickness_mm: float = RING_THICKNESS_MM,
    ring_path_mm: float = RING_PATH_MM,
    sheet: str | None = None,
    law: TableSource | None = None,
    progress: Progress | None = None,
    project: ProjectSource = None,
    columns: Mapping[str, str] | None = None,
    keep: KeptValues | None = None,
    profile: Path | str | None = None,
    as_of: datetime.date | str | None = None,
    clearance: Clearance | None = None,
    output: Path | str | None = None,
    lang: str = "en",
) -> pd.DataFrame:
    """Judge for each site which pipe materials and joints may be laid there, by the rules of PCD 5:2016.

    `summarise` turns the result into one advice for all samples together.

    Parameters
    ----------
    samples
        One or more lab reports, each a DataFrame or a path. `samples` shows how they are read.
    pipes
        Pipes whose sizes and water use hold for every material. Default: the standard service pipe.
    coefficient_set
        A set, or what `load_set` takes. Default: the newest release.
    method
        The transport method, as for `assess`.
    chemicals
        Your own chemicals, or changes to ours.
    settings
        The conditions, and values that replace those of the set.
    rubber, rings
        The material of the rings, and their number in the pipe, where the joints have them.
    ring_thickness_mm, ring_path_mm
        The size of a ring from the bore outward, and the length of the way through it.
    sheet
        The one sheet to read from a workbook.
    law
        Your own legal values and sums.
    progress
        A function that is called with the step, the rows done, and their total if that is known.
    project
        A project or its folder. Default: the one that holds the working directory, if any.
    columns
        The role of each column of the samples or the pipes that Permeon does not know, as in `{"Stof": "chemical"}`.
    keep
        The value, or the list of values, that a column must have for a row to count.
    profile
        A YAML file with the `columns` and the `keep` of one laboratory.
    as_of
        The day of the advice, as in `2026-12-25`. It decides which results are recent. Default: today.
    clearance
        The evidence that it takes to call a material suitable. Its numbers on age, depth, PVC and swelling apply.
    output
        A file in .html, to which the advice for the whole site is written as a page.
    lang
        The language of that page: `en` or `nl`.

    Returns
    -------
    DataFrame
        A row for each material with each joint at each site, with the verdict and the substance and reason that
        decide it. `describe_result("materials")` lists the columns.
    """
    check_choice("rubber", rubber, ("SBR", "EPDM"))
    check_range("rings", rings, 1, 1000)
    check_range("ring_thickness_mm", ring_thickness_mm, 0.5, 20)
    check_range("ring_path_mm", ring_path_mm, 0.5, 100)
    check_choice("method", method, METHODS)
    check_choice("lang", lang, LANGUAGES)
    criteria = Criteria.from_arguments(clearance, as_of)
    project_paths = project_from(project)
    sources = list_sources(samples=samples, pipes=pipes, chemicals=chemicals, law=law, profile=profile)
    if output is not None:
        check_suffix(Path(output), (".html",))
        check_outputs([Path(output)], input_paths(sources), project_paths)

    with record_warnings() as warnings:  # Whoever gets the page must see them.
        inputs = AssessmentInputs.gather(coefficient_set, chemicals, project_paths, law)
        instructions = Instructions(columns, keep, profile)
        with instructions.all_applied():
            # The pipes come first, since a `keep` that fits them must drop no lab results.
            own_pipes = None if pipes is None else inputs.read_pipes(pipes, instructions)
            results = read_results(
                samples, inputs.catalogue, sheet, progress, instructions=instructions, today=criteria.as_of
            )
        model = PermeationModel(inputs, method, settings or Settings())
    if len(results) > MOST_RESULTS:
        raise PermeonError(
            f"There are {len(results):,} results; the limit here is {MOST_RESULTS:,}. Split them by site."
        )
    joint_rings = Rings(rubber, rings, ring_thickness_mm, ring_path_mm)
    candidates = make_candidates(inputs, own_pipes, joint_rings)
    table = _choose(
        Assessment(model, candidates.network, results, with_p90=True, criteria=criteria), candidates, progress
    )
    table = table.assign(set=inputs.set.label, method=model.label, law=inputs.law.label, as_of=str(criteria.as_of))
    if output is not None:
        words = Wording(lang, inputs.catalogue)
        page = render_advice(table, model, criteria, joint_rings, words, describe_input_files(sources), warnings)
        write_text(Path(output), page)
    return schemas.MATERIALS.arrange(table.drop(columns="pipe") if pipes is None else table)


def _choose(assessment: Assessment, candidates: Candidates, progress: Progress | None) -> pd.DataFrame:
    """Make a row for each material with each joint, at each site and each of the user's pipes."""
    options = reference_table("pipe_options").to_dict("records")
    expect_rows(assessment.results.frame["site"].cat.categories.str.lower().nunique() * len(options))
    spelling_of_site: dict[str, str] = {}
    choices: dict[tuple[str, str], MaterialChoice] = {}
    for finding in list_findings(assessment, candidates, progress):
        site = spelling_of_site.setdefault(finding.site.lower(), finding.site)
        if (site, finding.pipe) not in choices:
            choices[site, finding.pipe] = MaterialChoice(site)
        choices[site, finding.pipe].add(finding)

    rows = []
    for done, ((site, pipe), choice) in enumerate(choices.items(), 1):
        for option in options:
            names = {name: option[name] for name in ("material", "joint", "source")}
            rows.append({"site": site, "pipe": pipe, **names, **choice.judge(option)})
        if progress:
            progress("Choosing", done, len(choices))
    return pd.DataFrame(rows)
