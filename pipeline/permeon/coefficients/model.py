"""A coefficient set, and Kpw and Dp from it."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from permeon.errors import warn
from permeon.files import rounded, write_json
from permeon.physics import Array
from permeon.physics.conditions import Response

FORMAT = 1
MATERIALS = ("PE40", "PE80", "SBR", "EPDM")
GROUPS = (1, 2, 3)
CELLS = tuple(
    f"{quantity}/{material}/{group}" for quantity in ("kpw", "dp") for material in MATERIALS for group in GROUPS
)
LINES = (*CELLS, "ek", "ed", "kpw_solubility/PE40")
MEANS = ("conc/k", "conc/d", "age/k", "age/d")
FACTORS = ("assessment_factor", "practical_ratio")
IDS = (*LINES, *MEANS, *FACTORS)
Z_90 = 1.644853627  # half the width of a normal 90% interval, in standard deviations

# What y and x are, by the first part of an ID.
AXES = {
    "kpw": ("log Kpw", "log Kow"),
    "dp": ("log Dp (m²/s)", "M (g/mol)"),
    "ek": ("E_K (kJ/mol)", "log S (g/m³)"),
    "ed": ("E_D (kJ/mol)", "log M (g/mol)"),
    "kpw_solubility": ("log Kpw", "log S (g/m³)"),
    "conc": ("slope of the log value on saturation", ""),
    "age": ("aged minus new log value", ""),
}

Entry = dict[str, Any]


def quantity_of(coefficient_id: str) -> str:
    return coefficient_id.partition("/")[0]


def equation(coefficient_id: str, entry: Entry) -> str:
    y, x = AXES.get(quantity_of(coefficient_id), (coefficient_id.replace("_", " "), ""))
    if "slope" not in entry:
        return f"{y} = {entry['value']:.6g}"
    return f"{y} = {entry['slope']:.7g} · {x} {'-' if entry['intercept'] < 0 else '+'} {abs(entry['intercept']):.7g}"


def content_id(content: dict[str, Any]) -> str:
    """The hash of everything in a file but the ID itself."""
    rest = {key: value for key, value in content.items() if key != "id"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class CoefficientSet:
    """The regressions of one calibration. Get one from `load_set`."""

    name: str
    id: str
    coefficients: dict[str, Entry] = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)

    @classmethod
    def create(cls, name: str, coefficients: dict[str, Entry], provenance: dict[str, Any]) -> "CoefficientSet":
        entries, provenance = rounded({key: coefficients[key] for key in IDS}), rounded(provenance)
        content = {"format": FORMAT, "coefficients": entries, "provenance": provenance}
        return cls(name, content_id(content), entries, provenance)

    @property
    def synthetic(self) -> bool:
        """Whether generated measurements went into it."""
        return bool(self.provenance.get("synthetic"))

    @property
    def label(self) -> str:
        """The name in results. A number or `candidate` means another set in every project, so the ID goes with it."""
        if self.provenance.get("published") == self.name:
            return self.name
        return f"{self.name}@{self.id}{' (synthetic)' if self.synthetic else ''}"

    def table(self) -> pd.DataFrame:
        """A row per coefficient."""
        numbers = ["slope", "intercept", "value", "slope_se", "intercept_se", "value_se", "residual_sd", "sd", "r2"]
        rows = [
            {"id": key, "origin": entry.get("origin")}
            | {name: entry.get(name, np.nan) for name in [*numbers, "n", "interval_90"]}
            | dict(zip(("x_min", "x_max"), entry.get("x_range", (np.nan, np.nan)), strict=True))
            | {"studies": len(entry.get("studies", ())), "basis": entry.get("rule") or entry.get("source", "")}
            for key, entry in self.coefficients.items()
        ]
        return pd.DataFrame(rows).assign(set=self.label)


def warn_if_synthetic(coefficient_set: CoefficientSet) -> None:
    if coefficient_set.synthetic:
        warn(f"Set {coefficient_set.name} rests on SYNTHETIC measurements. Use these results for practice only.")


def write_set(coefficient_set: CoefficientSet, path: Path) -> None:
    parts = {"coefficients": coefficient_set.coefficients, "provenance": coefficient_set.provenance}
    write_json(path, {"format": FORMAT, "id": coefficient_set.id} | parts)


def by_cell(coefficient_set: CoefficientSet, quantity: str, key: str, default: Any = np.nan) -> Array:
    """One field of the `kpw` or `dp` entries, indexed by `cell_index`."""
    entries = coefficient_set.coefficients
    return np.array([entries[cell].get(key, default) for cell in CELLS if quantity_of(cell) == quantity])


def cell_index(material: Array | int, group: Array) -> Array:
    """`material` is a position in MATERIALS."""
    return np.asarray(material * len(GROUPS) + group - 1, np.intp)


def responses(
    coefficient_set: CoefficientSet, cell: Array, molar_mass_g_mol: Array, solubility_g_m3: Array, log_kow: Array
) -> tuple[Response, Response]:
    """Log Kpw and log Dp as functions of the conditions. Ageing has no effect, only a spread."""

    def response(quantity: str, x: Array, energy: Entry, energy_x: Array, concentration: Entry) -> Response:
        slope, intercept = (by_cell(coefficient_set, quantity, key)[cell] for key in ("slope", "intercept"))
        energy_kj_mol = energy["slope"] * np.log10(energy_x) + energy["intercept"]
        return Response(
            slope * x + intercept, energy_kj_mol, concentration["value"], concentration["reference_saturation"]
        )

    entries = coefficient_set.coefficients
    return (
        response("kpw", log_kow, entries["ek"], solubility_g_m3, entries["conc/k"]),
        response("dp", molar_mass_g_mol, entries["ed"], molar_mass_g_mol, entries["conc/d"]),
    )
