"""The command `permeon explain`."""

from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import permeon
from permeon.cli import options
from permeon.cli.output import Destination, say
from permeon.cli.terminal import print_facts, print_table

if TYPE_CHECKING:
    import pandas as pd

# In the workbook, the ID of a measurement and its row in the sheet are two different numbers.
_HEADERS = {"measurement": "ID", "source": "sheet and row"}
_FACT_LABELS = {"influential": "IDs of influential rows"}


def explain(
    coefficient: Annotated[str | None, Argument(metavar="ID", help="Such as kpw/PE80/1, ed or conc/d.")] = None,
    by: Annotated[Literal["study"] | None, Option(help="Give the fit without each study in turn.")] = None,
    limit: Annotated[
        str | None, Option(metavar="CHEMICAL", help="Explain its limit, instead of a coefficient.")
    ] = None,
    row: Annotated[str | None, Option(metavar="ID", help="Explain a measurement, such as 731 or new.csv:4.")] = None,
    fallback: Annotated[
        bool, Option("--fallback", help="As data, give the fit of the line for chemicals without descriptors.")
    ] = False,
    material: options.Material = None,
    coefficient_set: options.CoefficientSet = None,
    chemicals: options.Chemicals = None,
    format: options.Format = "table",
    output: options.Output = None,
) -> None:
    """Show where a coefficient or a limit comes from, or what became of a measurement.

    As data, a coefficient gives everything that entered its fit.

    \b
    Examples:
      permeon explain kpw/PE80/1
      permeon explain ed --by study
      permeon explain --limit benzene --material PE80
      permeon explain --row 731
    """
    destination = Destination(format, output, inputs=[chemicals])
    if row is not None:
        if coefficient or by or limit or material or chemicals or fallback:
            raise permeon.PermeonError("Give --row on its own, or with --set.")
        _show_measurement(permeon.measurements(coefficient_set, row=row), destination)
        return
    if fallback and (by or limit or destination.for_reading):
        raise permeon.PermeonError("--fallback goes with an ID, and with -o FILE or --format csv.")
    if limit and not (coefficient or by):
        with destination.calculating() as progress:
            steps = permeon.explain_limit(
                limit, material or "PE40", coefficient_set=coefficient_set, chemicals=chemicals, progress=progress
            )
        destination.show(steps.terms, "explain limit")
        if destination.for_reading:
            _print_coefficients_of_limit(steps)
        return

    if not coefficient or limit or material or chemicals:
        raise permeon.PermeonError(
            "Give an ID, with --by if you like; or --limit, with --material and --chemicals; or else --row."
        )
    with destination.calculating() as progress:
        explanation = permeon.explain(coefficient, coefficient_set, by=by, fallback=fallback, progress=progress)
    if destination.for_reading:
        _print_explanation(coefficient, explanation)
    else:
        say(f"{coefficient} in set {explanation.set.label} is {explanation.facts['origin']}.")
        tables = (explanation.by_study, explanation.regression, explanation.rows)
        destination.write(next(table for table in tables if table is not None))


def _show_measurement(rows: "pd.DataFrame", destination: Destination) -> None:
    """Print what is known of one measurement, or write it as data."""
    if not destination.for_reading:
        destination.write(rows)
        return
    for record in rows.to_dict("records"):
        facts = {_HEADERS.get(name, name): value for name, value in record.items()}
        print_facts(facts | {"fits": record["fits"] or "none", "corrected": record["corrected"] or "nothing"})


def _print_explanation(coefficient: str, explanation: "permeon.Explanation") -> None:
    """Print the facts of a coefficient, and then either its fits without each study or the data behind it."""
    facts = {_FACT_LABELS.get(name, name): text for name, text in explanation.facts.items()}
    print_facts({"coefficient": coefficient, "set": explanation.set.label, **facts})
    if explanation.by_study is not None:
        print("\nWithout each study, the largest move of the first term first. An empty row leaves no fit:")
        print_table(permeon.abridge(explanation.by_study, "explain by study"))
        return

    _print_rows(explanation)
    if len(explanation.runs):
        print("\nThe runs among them that were fitted from raw readings:")
        print_table(explanation.runs.drop(columns="run").rename(columns=_HEADERS))
        print("\nTheir readings:")
        print_table(_without_empty_columns(explanation.readings.drop(columns="file")).rename(columns=_HEADERS))
    if len(explanation.papers):
        print("\nThe papers:")
        _print_papers(explanation.papers)
    if len(explanation.left_out):
        print("\nLeft out, of this cell or of no cell:")
        print_table(explanation.left_out.rename(columns={"where": "rows of the sheet"}))


def _print_rows(explanation: "permeon.Explanation") -> None:
    """Print the rows of the fit. Without the inputs of the set, only their IDs are known."""
    rows = explanation.rows
    if "has_offset" in rows and 0 < rows["has_offset"].sum() < len(rows):
        print(f"\nThe rows behind its offset. Use -o FILE to get all {len(rows)} rows of the fit:")
        own_rows = permeon.abridge(rows[rows["has_offset"]], "explain")
        print_table(_without_empty_columns(own_rows).rename(columns=_HEADERS))
    elif rows["y"].notna().any():
        is_fitted = explanation.facts["origin"].startswith("fitted")
        print("\nThe rows of the fit:" if is_fitted else "\nThe rows that test it:")
        print_table(_without_empty_columns(permeon.abridge(rows, "explain")).rename(columns=_HEADERS))
    elif len(rows):
        print()
        print_facts({"IDs of its rows": ", ".join(rows["measurement"])})


def _print_papers(papers: "pd.DataFrame") -> None:
    papers = papers.drop(columns="reference_from")
    is_blank = papers.isna() | (papers.astype(str) == "")
    print_table(papers.loc[:, ~is_blank.all()])


def _without_empty_columns(table: "pd.DataFrame") -> "pd.DataFrame":
    return table.dropna(axis="columns", how="all")


def _print_coefficients_of_limit(steps: "permeon.LimitExplanation") -> None:
    """Print a short account of each coefficient that a limit rests on, with its papers."""
    for coefficient, explanation in steps.coefficients.items():
        facts = explanation.facts
        corrections = [name.removeprefix("correction ") for name in facts if name.startswith("correction ")]
        print()
        print_facts(
            {
                "coefficient": coefficient,
                **{name: facts.get(name) for name in ("equation", "origin", "n", "90% interval")},
                "corrections": ", ".join(corrections),
                "rows of the sheet": explanation.source_rows,
            }
        )
        if len(explanation.papers):
            _print_papers(explanation.papers)
    print("\n`permeon explain ID` lists the rows of a coefficient with their values.")
