"""Traces one coefficient back to its measurements."""

from dataclasses import dataclass

import pandas as pd

from permeon.calibration.dataset import typed
from permeon.calibration.selection import FATES, POINTS, points_of
from permeon.coefficients.compare import differences
from permeon.coefficients.model import AXES, IDS, CoefficientSet, Entry, equation, quantity_of
from permeon.coefficients.registry import load_set, locate
from permeon.errors import PermeonError, did_you_mean, warn
from permeon.tables.problems import row_ranges
from permeon.workspace.rebuild import rebuild_set

ROW_COLUMNS = ["measurement", "study", "chemical", "x", "y", "source", "corrections"]


@dataclass(frozen=True)
class Explanation:
    set: CoefficientSet
    facts: dict[str, str]
    rows: pd.DataFrame
    left_out: pd.DataFrame


def explain(key: str, source: str | None = None) -> Explanation:
    if key not in IDS:
        hint = did_you_mean(key, IDS) or " `permeon export` lists them."
        raise PermeonError(f"There is no coefficient '{key}'.{hint}")
    chosen = load_set(source)
    entry = chosen.coefficients[key]
    rows, fates = typed([{"measurement": row} for row in entry.get("rows", ())], POINTS), typed([], FATES)
    if entry["origin"] == "fitted" and quantity_of(key) in AXES:
        try:
            rows, fates = _rows_and_fates(key, chosen, source)
        except PermeonError as error:
            warn(f"Showing only what the set records. {error}")
    rows = rows[ROW_COLUMNS].assign(
        influential=rows["measurement"].isin(entry.get("influential", ())), set=chosen.label
    )
    return Explanation(chosen, _facts(key, entry, chosen), rows, _left_out(fates))


def _rows_and_fates(key: str, chosen: CoefficientSet, source: str | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    name, path = locate(source)
    assert path, "only published sets have no file, and they fit nothing"
    rebuilt = rebuild_set(name, path)
    now = {"inputs": rebuilt.dataset.provenance["inputs"], "parameters": rebuilt.params.for_provenance()}
    if differences(now, {part: chosen.provenance.get(part) for part in now}):
        raise PermeonError(
            f"The inputs have changed since {name} was fitted. Run `permeon repro`, or `permeon verify`."
        )
    points, fates = rebuilt.selection.points, rebuilt.selection.fates
    if "form" in chosen.coefficients[key]:  # a pooled fit takes the rows of every cell
        return points_of(points, quantity_of(key)), fates[fates["quantity"] == quantity_of(key)]
    return points_of(points, key), fates[fates["fit"].isin([key, quantity_of(key)])]


def _left_out(fates: pd.DataFrame) -> pd.DataFrame:
    """Rows of this cell that were not used, and rows that belong to no cell."""
    out = fates[fates["reason"] != ""]
    parts = out["source"].str.extract(r"(.*) row (\d+)")
    groups = parts[1].astype(int).groupby([out["reason"], parts[0]])
    rows = [(reason, len(numbers), f"{place} {row_ranges(numbers, 6)}") for (reason, place), numbers in groups]
    return pd.DataFrame(rows, columns=["reason", "rows", "where"]).sort_values("rows", ascending=False)


def _facts(key: str, entry: Entry, chosen: CoefficientSet) -> dict[str, str]:
    origin = "; ".join(entry[name] for name in ("origin", "rule", "source", "form") if name in entry)
    facts = {"equation": equation(key, entry), "origin": origin}
    numbers = {"n": "n", "slope_se": "standard error of the slope", "intercept_se": "standard error of the intercept"}
    numbers |= {"value_se": "standard error", "residual_sd": "residual sd", "sd": "sd", "r2": "r²"}
    facts |= {label: f"{entry[name]:.4g}" for name, label in numbers.items() if name in entry}
    if "interval_90" in entry:
        facts["90% interval"] = f"± {entry['interval_90']:.3g}, from {entry.get('interval_from', 'the 2016 report')}"
    if "x_range" in entry:
        facts[f"range of {AXES[quantity_of(key)][1]}"] = "{:.4g} to {:.4g}".format(*entry["x_range"])
    if quantity_of(key) == "age":
        facts["use"] = "the model takes no effect of ageing, and uses this sd in its uncertainty"
    if "based_on" in entry:
        facts["see also"] = f"permeon explain {entry['based_on']}"
    facts |= {name: "; ".join(entry[name]) for name in ("studies", "influential") if entry.get(name)}
    described = chosen.provenance.get("corrections", {})
    own = "A property of the chemical comes from an added chemicals table."
    return facts | {f"correction {name}": described.get(name, own) for name in entry.get("corrections", ())}
