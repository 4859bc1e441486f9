"""Gives every row its fits, or the reason that it is left out."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from permeon.calibration.checks.duplicates import lab_duplicates
from permeon.calibration.dataset import EXPERIMENTS, Dataset, places, typed, types
from permeon.calibration.params import Select, group_number
from permeon.calibration.selection.exclusions import struck_out, with_exclusions
from permeon.calibration.selection.points import FATES, POINTS, Selection, predictors_for
from permeon.calibration.selection.series import RESPONSES, Part, energy_parts, first_reason, series_parts
from permeon.chemicals.properties import DESCRIPTORS
from permeon.coefficients.prediction import groups_of
from permeon.coefficients.terms import BY_SOLUBILITY, USUAL_PREDICTOR, predictor_values
from permeon.errors import PermeonError, did_you_mean
from permeon.tables.units import squash

_EXPERIMENT_OF = {squash(word): value for word, value in EXPERIMENTS.items()} | {"": "unstated"}
_IN_WORDS = {"log_kow": "log Kow", "molar_mass_g_mol": "molar mass", "log_solubility_g_m3": "solubility"}
Rules = dict[str, pd.Series]  # a reason, and the rows that it holds for


def select(dataset: Dataset, settings: Select) -> Selection:
    """Sort every row into its fits.

    Parameters
    ----------
    dataset
        As recorded, or corrected.
    settings
        The section `select` of the parameters.
    """
    _check_names(dataset, settings)
    dataset = with_exclusions(dataset, settings.exclude)
    rows = _described(dataset, settings)
    points, selection_log = zip(*_direct_parts(dataset, rows, settings), *series_parts(dataset, rows), strict=True)
    columns = POINTS | types(float, " ".join(_all_predictors(settings)))
    return Selection(
        pd.concat([typed(part, columns) for part in points if len(part)] or [typed([], columns)], ignore_index=True),
        pd.concat([typed(part, FATES) for part in selection_log], ignore_index=True),
    )


def line_points(dataset: Dataset, settings: Select) -> pd.DataFrame:
    """Only `fit`, `x` and `y` of the lines, and without added series. Much quicker than `select`."""
    parts = (*_direct_parts(dataset, _described(dataset, settings), settings), *energy_parts(dataset))
    return pd.concat(points[["fit", "x", "y"]] for points, _ in parts)


def _all_predictors(settings: Select) -> list[str]:
    chosen = (name for names in settings.predictors.values() for name in names)
    return list(dict.fromkeys([*USUAL_PREDICTOR.values(), *DESCRIPTORS, *chosen]))


def _refuse_unknown(key: str, wanted: Iterable[str], known: set[str], cause: str = "no row has") -> None:
    for name in wanted:
        if name not in known:
            hint = did_you_mean(name, known) or f" Use one of {', '.join(sorted(known))}."
            raise PermeonError(f"params.yaml, select.{key}: {cause} '{name}'.{hint}")


def _check_names(dataset: Dataset, settings: Select) -> None:
    """A mistyped name would silently select nothing."""
    permeable = {material.name for material in dataset.materials if material.permeable}
    _refuse_unknown("materials", settings.materials, permeable, "there is no material")
    spelled = {word for material in dataset.materials for word in (material.name, *material.synonyms)}
    polymers = (polymer for polymers in settings.materials.values() for polymer in polymers)
    _refuse_unknown("materials", polymers, {*dataset.measurements["polymer"], *spelled})
    categories = set(dataset.chemicals["category"]) - {""}
    if categories:
        _refuse_unknown("groups", (word for words in settings.groups.values() for word in words), categories)
    _refuse_unknown("own_groups", (word for own in settings.own_groups.values() for word in own.categories), categories)
    for parts in (key.split("/") for key in settings.predictors):
        _refuse_unknown("predictors", set(parts[1:2]) - {"*"}, permeable, "there is no material")
        _refuse_unknown("predictors", parts[2:], set(dataset.groups), "there is no group")
    undeclared = dataset.chemicals[~dataset.chemicals["group"].fillna(1).isin(list(map(int, dataset.groups)))]
    for name, group, file in undeclared[["name", "group", "file"]].to_numpy()[-1:]:
        raise PermeonError(
            f"{file} puts {name} in group {group:g}, which params.yaml does not have. "
            f"Add `group_{group:g}: {{like: 1}}` under select.own_groups, with the group that is most like it."
        )


def _described(dataset: Dataset, settings: Select) -> pd.DataFrame:
    rows, materials = dataset.with_properties(dataset.measurements), dataset.materials
    known_as = {polymer: materials.find(polymer) or polymer for polymer in rows["polymer"].unique()}
    # A material that is like another takes the rows in its own name, unless the parameters say what counts for it.
    unlisted = {item.name for item in materials if item.like and item.permeable} - settings.materials.keys()
    material_of = {polymer: name for polymer, name in known_as.items() if name in unlisted}
    listed = {squash(polymer): material for material, polymers in settings.materials.items() for polymer in polymers}
    material_of |= {polymer: listed[squash(polymer)] for polymer in known_as if squash(polymer) in listed}

    categories = settings.groups | {key: own.categories for key, own in settings.own_groups.items()}
    group_of = {category: group_number(key) for key, words in categories.items() for category in words}
    usual_group = rows["group"].fillna(rows["category"].map(group_of))
    rows = rows.assign(
        source=places(rows),
        experiment=rows["experiment"].map({text: _EXPERIMENT_OF.get(squash(text)) for text in set(rows["experiment"])}),
        known_as=rows["polymer"].map(known_as),
        material=rows["polymer"].map(material_of).fillna(""),
        group=groups_of(dataset.groups, rows["catalogue_name"], usual_group),
    )
    return rows.assign(**{f"twin_{y}": lab_duplicates(rows, y, other) for y, other in (RESPONSES, RESPONSES[::-1])})


def _common_rules(rows: pd.DataFrame, settings: Select, quantity: str, y: str) -> Rules:
    window = settings.temperature_k
    warm = rows["temperature_k"].round().between(window.min, window.max)
    warm |= rows["temperature_note"].str.startswith("room") & settings.room_temperature
    rules = {
        f"no {y}": rows[y].isna(),
        **struck_out(rows),
        "other type of experiment": ~rows["experiment"].isin(getattr(settings.experiments, quantity)),
        "other material": rows["material"] == "",
        "aged polymer": rows["aged"],
        "outside the temperature window": ~warm,
        "repeat with a thicker sheet": rows["thicker_repeat"] != "",
    }
    repeat = rows[f"repeat_for_{quantity}"] == "1"
    if (in_series := rows["series"] != "").any():
        # Of a series over concentrations only one run enters the direct fit, or that chemical would weigh more. The
        # workbook marks which one; for added rows it is the run nearest the fit's reference saturation.
        distance = (rows["saturation"] - (1 if quantity == "kpw" else 0.5)).abs()
        eligible = distance.where(in_series & (first_reason(rules) == ""))
        series = [rows[key] for key in ("study", "series", "chemical_id", "polymer")]
        repeat |= eligible > eligible.groupby(series).transform("min")
    of_curves = rows[f"left_out_{quantity}"]
    first = {reason: of_curves == reason for reason in of_curves[of_curves != ""].unique()}
    first |= {f"no {y}": rows[y].isna(), "duplicate of another row": rows[f"twin_{y}"] != ""}
    return first | rules | {"repeat at another concentration": repeat}


def _direct_parts(dataset: Dataset, rows: pd.DataFrame, settings: Select) -> Iterator[Part]:
    chemicals = dataset.chemicals_of(rows)
    values = {name: pd.Series(predictor_values(chemicals, name), rows.index) for name in _all_predictors(settings)}
    group = rows["group"].fillna(0).astype(int).astype(str)
    cell = ("/" + rows["material"] + "/" + group).where((rows["material"] != "") & (group != "0"), "")
    described = rows[["measurement", "study", "chemical", "source", "corrections"]].assign(
        **values, saturation=rows["saturation"].clip(upper=1)
    )

    def part(quantity: str, fit: pd.Series, y: str, rules: Rules, last: Rules) -> Part:
        x, lacking = np.full(len(rows), np.nan), Rules()
        for name in fit.unique():
            here, predictors = fit == name, predictors_for(name, settings)
            x = np.where(here, values[predictors[0]], x)
            for predictor in predictors:
                reason = f"no {_IN_WORDS.get(predictor, predictor)}"
                lacking[reason] = (here & values[predictor].isna()) | lacking.get(reason, False)
        reasons = first_reason(rules | lacking | last)
        selection_log = described.assign(quantity=quantity, fit=fit, reason=reasons, x=x, y=rows[y])
        return selection_log[reasons == ""], selection_log

    no_group = {"chemical in no group": rows["group"].isna()}
    kpw = _common_rules(rows, settings, "kpw", "log_kpw")
    yield part("kpw", "kpw" + cell, "log_kpw", kpw, no_group)
    yield part("dp", "dp" + cell, "log_dp_m2_s", _common_rules(rows, settings, "dp", "log_dp_m2_s"), no_group)
    # This line is set beside that on log Kow, so it takes the same rows.
    comparable, not_pe40 = kpw | {"no log Kow": rows["log_kow"].isna()}, {"not PE40": rows["material"] != "PE40"}
    yield part("kpw_solubility", pd.Series(BY_SOLUBILITY, rows.index), "log_kpw", comparable, not_pe40)
