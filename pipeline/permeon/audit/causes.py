"""The share of each cause in a move between two sets, found by refitting with that cause alone."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.params import Params
from permeon.calibration.rebuild import Rebuilt, rebuild
from permeon.chemicals.catalogue import WORKBOOK_DESCRIPTORS
from permeon.chemicals.properties import DESCRIPTORS
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.compare import compare_sets, form_of, provenance_changes
from permeon.coefficients.registry import CATALOGUE_FILE, DESCRIPTORS_FILE, MATERIALS_FILE
from permeon.errors import PermeonError, collect_warnings
from permeon.files import write_bytes, write_json
from permeon.paths import ProjectPaths

CAUSES = ("rows", "corrections", "properties", "parameters", "form")
SHARES = [f"share_{cause}" for cause in (*CAUSES, "rest")]
_NEGLIGIBLE = 0.005
_FOLDERS = {"lab": "rows", "curves": "rows", "field": "rows", "materials": "rows", "chemicals": "properties"}


def _files(inputs: Rebuilt) -> dict[str, dict[str, Path]]:
    """For each cause, its files by their place in a folder of inputs."""
    folder, packaged = inputs.folder, inputs.files
    files: dict[str, dict[str, Path]] = {cause: {} for cause in CAUSES}
    for kind, cause in _FOLDERS.items():
        files[cause] |= {folder.relative(path): path for path in folder.tables(kind)}
    files["rows"][MATERIALS_FILE] = packaged["materials"]
    files["corrections"][folder.relative(folder.corrections)] = folder.corrections
    files["properties"][CATALOGUE_FILE] = packaged["catalogue"]
    files["properties"] |= {DESCRIPTORS_FILE: packaged["descriptors"]} if "descriptors" in packaged else {}
    return files


def _settings(params: Params) -> dict[str, dict[str, Any]]:
    """For each cause, its sections of the parameters."""
    dumped = params.model_dump()
    form, workbook = dumped["fit"].pop("form"), dumped.pop("workbook")
    pinned = {"workbook": workbook and workbook | {"paths": [], "url": None, "earlier": []}}
    corrections = {"corrections": dumped.pop("corrections")}
    return {"rows": pinned, "corrections": corrections, "properties": {}, "parameters": dumped, "form": {"form": form}}


def _differing(a: Rebuilt, b: Rebuilt) -> list[str]:
    def content(inputs: Rebuilt, cause: str) -> Any:
        return _settings(inputs.params)[cause], {
            name: path.read_bytes() for name, path in _files(inputs)[cause].items()
        }

    return [cause for cause in CAUSES if content(a, cause) != content(b, cause)]


def _lend_descriptors(catalogue: Path, later: Path) -> None:
    """Format 1 had none, so they are no property that changed: they come with the form that needs them."""
    descriptors = pd.read_csv(later, index_col="name")[list(DESCRIPTORS)]
    pd.read_csv(catalogue, dtype=str).join(descriptors, on="name").to_csv(catalogue, index=False)


def _refit(base: Rebuilt, other: Rebuilt, taken: set[str]) -> CoefficientSet | None:
    """The inputs of `base`, with those of `other` for some causes. None if that makes no whole."""
    source = {cause: other if cause in taken else base for cause in CAUSES}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        collect_warnings(),
    ):
        mixed, params = ProjectPaths(Path(folder)), dict[str, Any]()
        files = {DESCRIPTORS_FILE: other.files.get("descriptors", WORKBOOK_DESCRIPTORS)}
        for cause, inputs in source.items():
            files |= _files(inputs)[cause]
            params |= _settings(inputs.params)[cause]
        for name, path in files.items():
            write_bytes(mixed.root / name, path.read_bytes())
        if source["properties"].format_1 and not source["form"].format_1:
            _lend_descriptors(mixed.root / CATALOGUE_FILE, source["form"].files["catalogue"])
        params["fit"]["form"] = params.pop("form")
        write_json(mixed.params, params)
        try:
            return rebuild(
                mixed,
                None,
                workbook=source["rows"].workbook,
                set_format=1 if base.format_1 and other.format_1 else None,
            ).fit("mixed")
        except PermeonError:
            return None


def with_shares(
    moves: pd.DataFrame, a: CoefficientSet, b: CoefficientSet, inputs_a: Rebuilt, inputs_b: Rebuilt
) -> pd.DataFrame:
    """Add a column for each cause, and say in `why` which had a share.

    A share is the move with that cause alone, over the whole move. `share_rest` is what the causes do only together.

    Parameters
    ----------
    moves
        From `compare_sets`.
    a, b, inputs_a, inputs_b
        The two sets, and what each was fitted from.
    """
    causes, by_prediction = _differing(inputs_a, inputs_b), form_of(a) != form_of(b)
    index = pd.MultiIndex.from_frame(moves[["id", "term"]])

    def changes(old: CoefficientSet | None, new: CoefficientSet | None) -> Any:
        if old is None or new is None:
            return np.full(len(moves), np.nan)
        found = compare_sets(old, new, by_prediction=by_prediction).set_index(["id", "term"])["change"]
        return found.reindex(index, fill_value=0.0).to_numpy(float)

    # What a refit of `a` itself changes, as for a published set, is no share of any cause.
    start = a if "published" not in a.provenance else inputs_a.fit("as recorded")
    shares = pd.DataFrame(0.0, moves.index, SHARES)
    for cause in causes:
        if alone := (b if causes == [cause] else _refit(inputs_a, inputs_b, {cause})):
            moved = changes(start, alone)
        else:  # rows may need a table of chemicals that came with them, so see what they add last
            moved = changes(_refit(inputs_b, inputs_a, {cause}), b)
        shares[f"share_{cause}"] = moved / moves["change"]
    shares["share_rest"] = 1 - shares.sum(axis=1)
    shares = shares.mask(moves["change"].isna()).round(6) + 0.0

    details = {
        "parameters": [
            text for text in provenance_changes(a, b, "parameters") if not text.startswith(("corrections", "fit.form"))
        ]
    }
    rest = "the source's own data or rounding" if start is not a else "together"

    def said(row: pd.Series) -> str:
        parts = []
        for cause, share in zip((*CAUSES, rest), row, strict=True):
            if abs(share) >= _NEGLIGIBLE:
                parts.append(f"{cause} {share:.0%}" + (f" ({', '.join(details[cause])})" if details.get(cause) else ""))
        return ", ".join(parts)

    why = [
        "; ".join(filter(None, [text, said(row)]))
        for text, (_, row) in zip(moves["why"], shares.iterrows(), strict=True)
    ]
    return moves.assign(why=why).join(shares)
