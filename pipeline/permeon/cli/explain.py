from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from permeon.cli import options as o
from permeon.cli.output import Destination, say
from permeon.cli.terminal import show, show_facts
from permeon.errors import PermeonError

if TYPE_CHECKING:
    from permeon.audit.explain import Explanation
    from permeon.audit.explain_limit import LimitExplanation

# In the workbook the ID and the row of the sheet are two different numbers.
_HEADERS = {"measurement": "ID", "source": "sheet and row"}


def explain(
    coefficient: Annotated[str | None, Argument(metavar="ID", help="Such as kpw/PE80/1, ed or conc/d.")] = None,
    by: Annotated[Literal["study"] | None, Option(help="Give the fit without each study in turn.")] = None,
    limit: Annotated[
        str | None, Option(metavar="CHEMICAL", help="Explain its limit, instead of a coefficient.")
    ] = None,
    material: o.Material = None,
    coefficient_set: o.Set = None,
    chemicals: o.Chemicals = None,
    format: o.Format = "table",
    output: o.Output = None,
) -> None:
    """Show where a coefficient or a limit comes from. As data: the rows of the fit, or the terms of the limit.

    \b
    Examples:
      permeon explain kpw/PE80/1
      permeon explain ed --by study
      permeon explain --limit benzene --material PE80
    """
    from permeon.audit.explain import explain
    from permeon.audit.explain_limit import explain_limit

    destination = Destination.checked(format, output, chemicals)
    if limit and not (coefficient or by):
        trail = explain_limit(limit, material or "PE40", coefficient_set=coefficient_set, chemicals=chemicals)
        destination.emit(trail.terms)
        if destination.for_reading:
            _show_coefficients(trail)
        return
    if not coefficient or limit or material or chemicals:
        raise PermeonError("Give an ID, with --by if you like; or else --limit, with --material and --chemicals.")
    found = explain(coefficient, coefficient_set, by=by)
    if not destination.for_reading:
        say(f"{coefficient} in set {found.set.label} is {found.facts['origin']}.")
        destination.emit(found.rows if found.by_study is None else found.by_study)
        return
    facts = {"IDs of influential rows" if name == "influential" else name: text for name, text in found.facts.items()}
    show_facts({"coefficient": coefficient, "set": found.set.label} | facts)
    if found.by_study is None:
        _show_rows(found)
    else:
        print("\nWithout each study, the largest move of the first term first. An empty row leaves no fit:")
        show(found.by_study.drop(columns="set"))


def _show_papers(found: "Explanation") -> None:
    papers = found.papers.replace("", None).dropna(axis="columns", how="all")
    show(papers.fillna(dict.fromkeys(papers.columns.drop("rows", errors="ignore"), "")))


def _show_rows(found: "Explanation") -> None:
    if found.rows["y"].notna().any():
        print("\nThe rows of the fit:" if found.facts["origin"].startswith("fitted") else "\nThe rows that test it:")
        show(found.rows.drop(columns=["set", "influential"]).dropna(axis="columns", how="all").rename(columns=_HEADERS))
    elif len(found.rows):
        print()
        show_facts({"IDs of its rows": ", ".join(found.rows["measurement"])})
    if len(found.runs):
        print("\nThe runs among them that were fitted from raw readings:")
        show(found.runs.drop(columns="run").rename(columns=_HEADERS))
        print("\nTheir readings:")
        show(found.readings.drop(columns="file").dropna(axis="columns", how="all").rename(columns=_HEADERS))
    if len(found.papers):
        print("\nThe papers:")
        _show_papers(found)
    if len(found.left_out):
        print("\nLeft out, of this cell or of no cell:")
        show(found.left_out.rename(columns={"where": "rows of the sheet"}))


def _show_coefficients(trail: "LimitExplanation") -> None:
    from permeon.audit.explain import places_of

    for key, found in trail.coefficients.items():
        facts = {name: found.facts.get(name) for name in ("equation", "origin", "n", "90% interval")}
        corrections = [name.removeprefix("correction ") for name in found.facts if name.startswith("correction ")]
        print()
        show_facts(
            {"coefficient": key}
            | facts
            | {"corrections": ", ".join(corrections), "rows of the sheet": places_of(found.rows)}
        )
        if len(found.papers):
            _show_papers(found)
    print("\n`permeon explain ID` lists the rows of a coefficient with their values.")
