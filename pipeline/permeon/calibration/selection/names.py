"""Checks of the names in the section `select` of `params.yaml`. A mistyped name would silently select nothing."""

from collections.abc import Iterable
from itertools import chain

from permeon.calibration.dataset import Dataset
from permeon.calibration.params import Select
from permeon.calibration.selection.exclusions import study_key
from permeon.errors import PermeonError, did_you_mean, warn


def check_names(dataset: Dataset, settings: Select) -> None:
    """Check that the materials, polymers, categories and groups in the settings agree with those of the dataset."""
    materials = {material.name for material in dataset.materials if material.permeable}
    _check_known("materials", settings.materials, materials, "there is no material")

    polymers = set(dataset.measurements["polymer"])
    for material in dataset.materials:
        polymers.update([material.name, *material.synonyms])
    _check_known("materials", chain.from_iterable(settings.materials.values()), polymers)

    categories = set(dataset.chemicals["category"]) - {""}
    if categories:  # Only the workbook's chemicals have a category.
        _check_known("groups", chain.from_iterable(settings.groups.values()), categories)
    for own_group in settings.own_groups.values():
        _check_known("own_groups", own_group.categories, categories)

    for key in settings.predictors:
        material_name, _, group = key.partition("/")[2].partition("/")
        if material_name not in ("", "*"):
            _check_known("predictors", [material_name], materials, "there is no material")
        if group:
            _check_known("predictors", [group], set(dataset.groups), "there is no group")

    _check_groups_are_declared(dataset)
    _warn_of_unknown_studies(dataset, settings)


def _warn_of_unknown_studies(dataset: Dataset, settings: Select) -> None:
    """Warn of a name in `same_study` that no row has. That is no error, since a later workbook may drop a study."""
    studies = set(dataset.measurements["study"])
    keys = set(map(study_key, studies))
    for name in chain.from_iterable(settings.same_study):
        if study_key(name) not in keys:
            warn(f"params.yaml, select.same_study: no row has the study '{name}'.{did_you_mean(name, studies)}")


def _check_known(key: str, names: Iterable[str], known: set[str], complaint: str = "no row has") -> None:
    """Check that all names under one key of the section are known."""
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known) or f" Use one of {', '.join(sorted(known))}."
            raise PermeonError(f"params.yaml, select.{key}: {complaint} '{name}'.{hint}")


def _check_groups_are_declared(dataset: Dataset) -> None:
    """Check that no chemicals table puts a chemical in a group that `params.yaml` does not declare."""
    groups = dataset.chemicals["group"]
    undeclared = dataset.chemicals[groups.notna() & ~groups.isin([int(number) for number in dataset.groups])]
    if not undeclared.empty:
        name, group, file = undeclared.iloc[-1][["name", "group", "file"]]
        raise PermeonError(
            f"{file} puts {name} in group {group:g}, which params.yaml does not have. "
            f"Add `group_{group:g}: {{like: 1}}` under select.own_groups, with the group that is most like it."
        )
