"""A screening as one HTML file, which opens offline and prints on A4."""

from pathlib import Path
from typing import Any

import jinja2

from permeon.lab_reports.readers.roles import role_of
from permeon.report.area_map import MOST_NAMED, WELL_CLASSES_UG_L, draw
from permeon.report.dossier import ADVICE, QUIET, Dossier

MOST_LISTED = 10_000  # a browser is slow beyond this; the further pipes are still drawn
_ALL_PRINTED_UP_TO = 100


def render_screening(dossier: Dossier) -> str:
    decisions, words, advice = dossier.screened.decisions, dossier.words, dossier.advice
    order = advice.sort_values(kind="stable").index
    listed, rest = order[:MOST_LISTED], order[MOST_LISTED:]
    area, notes = draw(dossier), dict[str, int]()
    places = _places(dossier).loc[listed]
    rows = []
    for row, place in zip(decisions.loc[listed].itertuples(), places, strict=True):
        said = filter(None, words.phrases(f"{row.flags}; {row.defaults}").split("; "))
        marks = sorted(notes.setdefault(phrase, len(notes) + 1) for phrase in said)
        rows.append({"row": row, "place": place, "advice": advice[row.Index], "marks": " ".join(map(str, marks))})

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    quiet = int((advice[listed] >= QUIET).sum())
    return environment.get_template("screening.html.j2").render(
        dossier=dossier,
        w=words,
        advice=[words("advice", name) for name in ADVICE],
        quiet_from=QUIET,
        area=area,
        most_named=MOST_NAMED,
        paths={} if area is None else area.pipes.reindex(listed).dropna().to_dict(),
        unlisted_paths={} if area is None else area.pipes.reindex(rest).dropna().groupby(advice).agg("".join).to_dict(),
        off_the_map=0 if area is None else len(decisions) - len(area.pipes),
        well_classes=_well_classes(dossier),
        rows=rows,
        unlisted=len(rest),
        unprinted=quiet if len(listed) > _ALL_PRINTED_UP_TO else 0,
        notes=notes,
    )


def _places(dossier: Dossier) -> Any:
    """What the register says of where each pipe lies: its site, or an address in one field or several."""
    screened = dossier.screened
    parts = ("straat", "street", "straatnaam", "huisnummer", "huisnr", "number", "toevoeging", "postcode", "woonplaats")
    names = [
        name
        for name in screened.own_columns
        if name.lower() in parts or role_of(name.removesuffix(" (own)"))[0] in ("site", "place")
    ]
    texts = screened.decisions[names].convert_dtypes().astype("string").fillna("")
    return texts.agg(" ".join, axis=1).str.strip() if names else screened.decisions["pipe"].astype(str).str[:0]


def _well_classes(dossier: Dossier) -> list[str]:
    words, (low, middle, high) = dossier.words, WELL_CLASSES_UG_L
    return [words("page", "not detected"), f"< {low}", f"{low}–{middle}", f"{middle}–{high}", f"≥ {high}"]
