"""Points for the effects of temperature, concentration and ageing, which compare runs within a series."""

import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from permeon.calibration.dataset import Dataset, joined, places
from permeon.calibration.selection.exclusions import struck_out
from permeon.coefficients.terms import LOGARITHMS, USUAL_PREDICTOR
from permeon.physics.conditions import arrhenius_mol_kj

Part = tuple[pd.DataFrame, pd.DataFrame]  # points and selection_log


@dataclass(frozen=True)
class Effect:
    fits: tuple[str, str]  # for Kpw and for Dp
    condition: str
    least_span: float  # over a shorter one, a slope is mostly noise
    too_short: str


TEMPERATURE = Effect(("ek", "ed"), "temperature_k", 5, "its series spans less than 5 K")
CONCENTRATION = Effect(("conc/k", "conc/d"), "saturation", 0.05, "its series spans less than 0.05 in saturation")
AGEING = Effect(("age/k", "age/d"), "aged", 1, "its series lacks a new or an aged run")
EFFECTS = (TEMPERATURE, CONCENTRATION, AGEING)
RESPONSES = ("log_kpw", "log_dp_m2_s")


def first_reason(rules: dict[str, pd.Series]) -> pd.Series:
    """For each row, the name of the first rule that holds; "" if none does."""
    holds = np.array([rule.to_numpy() for rule in rules.values()], bool)
    position = np.where(holds.any(axis=0), holds.argmax(axis=0), len(rules))
    return pd.Series(pd.array([*rules, ""], str).take(position), next(iter(rules.values())).index)


def energy_parts(dataset: Dataset) -> Iterator[Part]:
    energies = dataset.temperature_series.assign(suffix="")  # that sheet names no polymer; all of 2016 are polyethylene
    yield _row_each(energies, "ek", energies["ek_kj_mol"], np.log10(energies["solubility_g_m3"]))
    yield _row_each(energies, "ed", energies["ed_kj_mol"], np.log10(energies["molar_mass_g_mol"]))


def series_parts(dataset: Dataset, measurements: pd.DataFrame) -> Iterator[Part]:
    yield from energy_parts(dataset)
    ageing = _with_suffix(dataset.ageing_series, dataset.ageing_series["polymer"].replace("", "PE40"), dataset)
    yield _row_each(ageing, "age/k", ageing["aged_log_k"] - ageing["new_log_k"])
    yield _row_each(ageing, "age/d", ageing["aged_log_dp_m2_s"] - ageing["new_log_dp_m2_s"])

    recorded = dataset.concentration_series.assign(source=places(dataset.concentration_series))
    recorded = _with_suffix(recorded, recorded["polymer"].replace("", "PE40"), dataset)
    rules = {
        **struck_out(recorded),
        "other material": recorded["suffix"].isna(),
        "in no series that counts": recorded["series"] == "",
    }
    for fit, y in zip(CONCENTRATION.fits, RESPONSES, strict=True):
        yield _slopes(recorded, CONCENTRATION, fit, y, ["series"], rules)

    added = measurements[measurements["series"] != ""]
    added = _with_suffix(added, added["material"], dataset)
    rules = {**struck_out(added), "other material": added["material"] == ""}
    for effect in EFFECTS if len(added) else ():
        constant = [other.condition for other in EFFECTS if other is not effect]
        for fit, y in zip(effect.fits, RESPONSES, strict=True):
            yield _slopes(
                added, effect, fit, y, ["study", "series", "chemical_id", "polymer", "experiment", *constant], rules
            )


def _with_suffix(rows: pd.DataFrame, polymers: pd.Series, dataset: Dataset) -> pd.DataFrame:
    """Polyethylene makes the shared lines. Another material has its own, such as `ek/EPDM`, or none (NaN)."""
    suffix = {item.name: "" if item.shared_effects else f"/{item.name}" for item in dataset.materials if item.permeable}
    return rows.assign(suffix=polymers.map(dataset.materials.find).map(suffix).astype(str))


def _row_each(rows: pd.DataFrame, fit: str, y: pd.Series, x: pd.Series | None = None) -> Part:
    rules = {**struck_out(rows), "other material": rows["suffix"].isna()}
    rules["no value"] = y.isna()
    if x is not None:
        rules["no solubility or molar mass"] = x.isna()
    selection_log = rows.assign(
        quantity=fit, fit=fit + rows["suffix"].fillna(""), x=x, y=y, source=places(rows), reason=first_reason(rules)
    )
    if x is not None:
        selection_log[USUAL_PREDICTOR[fit]] = x
    return selection_log[selection_log["reason"] == ""], selection_log


def _slopes(rows: pd.DataFrame, effect: Effect, fit: str, y: str, keys: list[str], rules: dict[str, pd.Series]) -> Part:
    """A point for each set of rows that share `keys`: the slope of `y` on the effect's condition."""
    condition = rows[effect.condition].astype(float)
    rules = rules | {f"no {y}": rows[y].isna(), f"no {effect.condition}": condition.isna()}
    series = rows.groupby(keys, dropna=False, sort=False).ngroup()
    if f"twin_{y}" in rows:
        run = rows[f"twin_{y}"].where(rows[f"twin_{y}"] != "", rows["measurement"])
        rules["duplicate of another row"] = _repeats(run.where(first_reason(rules) == ""), series)
    usable = condition.where(first_reason(rules) == "")
    span = usable.groupby(series).transform("max") - usable.groupby(series).transform("min")
    reason = first_reason(rules | {effect.too_short: span < effect.least_span - 1e-9})

    members: dict[int, list[dict[str, Any]]] = {}
    for number, row in zip(series[reason == ""], rows[reason == ""].to_dict("records"), strict=True):
        members.setdefault(number, []).append(row)
    points = [_point(runs, effect, fit, y) for runs in members.values()]
    return pd.DataFrame(points), rows.assign(quantity=fit, fit=fit + rows["suffix"].fillna(""), reason=reason)


def _repeats(run: pd.Series, series: pd.Series) -> pd.Series:
    """A run may serve in two series, but not twice in one, and a series with no run of its own adds nothing."""
    seen: set[str] = set()
    spent = []
    for number, runs in run.dropna().groupby(series, sort=False):
        spent += [number] if seen.issuperset(runs) else []
        seen.update(runs)
    return series.isin(spent) | pd.concat([run, series], axis="columns").duplicated()


def _point(runs: list[dict[str, Any]], effect: Effect, fit: str, y: str) -> dict[str, Any]:
    first = runs[0]
    condition = np.array([run[effect.condition] for run in runs], float)
    along = np.asarray(arrhenius_mol_kj(condition)) if effect is TEMPERATURE else condition
    # This sums exactly. NumPy's fits go through BLAS, whose last digits differ between processors.
    slope = statistics.linear_regression(along.tolist(), [run[y] for run in runs]).slope
    predictor = USUAL_PREDICTOR.get(fit)
    x = dict.fromkeys(("x", predictor), math.log10(first[LOGARITHMS[predictor]])) if predictor else {}
    return x | {
        "fit": fit + first["suffix"],
        "measurement": first["series"] if first["sheet"] else f"{first['measurement']} ({first['series']})",
        "study": "; ".join(dict.fromkeys(run["study"] for run in runs)),
        "chemical": first["chemical"],
        "y": slope,
        "source": f"{first['sheet'] or first['file']} rows {', '.join(str(run['row']) for run in runs)}",
        "corrections": joined(*(run["corrections"] for run in runs)),
    }
