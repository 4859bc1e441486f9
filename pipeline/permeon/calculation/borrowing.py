"""The flags of a result that rests on the coefficients of another material or another group of chemicals."""

import numpy as np
import pandas as pd

from permeon import flags
from permeon.calculation.model import PermeationModel
from permeon.calculation.pairing import NO_POSITION
from permeon.chemicals.catalogue import UNKNOWN
from permeon.coefficients.coefficient_set import CoefficientSet
from permeon.coefficients.lookup import Lineage, find_cell, groups_of
from permeon.coefficients.terms import split_cell
from permeon.flags import Flag
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork
from permeon.row_flags import RowFlags

_SYMBOLS = {"kpw": "Kpw", "dp": "Dp"}
_FOR_ONE_QUANTITY = {
    flags.MATERIAL_BORROWED: flags.MATERIAL_BORROWED_FOR,
    flags.GROUP_BORROWED: flags.GROUP_BORROWED_FOR,
}


def borrowing_flags(model: PermeationModel, network: PipeNetwork, pipe: Array, chemical: Array) -> RowFlags:
    """Say for each result which materials or groups stood in for its own, as in `PE100 taken as PE80`.

    Parameters
    ----------
    model, network
        The model and the pipes.
    pipe, chemical
        For each result, its positions in the network and in the catalogue. Either may be missing.

    Returns
    -------
    RowFlags
        No flags for a result without a pipe, or without a chemical that is known.
    """
    group_of_chemical = groups_of(model.set.groups, model.chemicals["name"], model.chemicals["group"])
    group_codes, groups = pd.factorize(group_of_chemical)
    combinations = []
    for mix in network.material_mixes:
        if model.is_rubber[mix].any():  # The note on a tight material would ask for the rings that the pipe has.
            mix = [material for material in mix if not model.is_tight[material]]
        for group in groups:
            of_mix = [flag for material in mix for flag in _of_material(model, model.materials[material].name, group)]
            combinations.append(tuple(dict.fromkeys(of_mix)))
    if not any(combinations):
        return RowFlags.empty(len(pipe))
    codes = network.pipes["mix"].to_numpy()[pipe] * len(groups) + group_codes[chemical]
    borrowed = RowFlags(codes.astype(np.int32), combinations)
    borrowed.clear((pipe == NO_POSITION) | (chemical == UNKNOWN))
    return borrowed


def _of_material(model: PermeationModel, name: str, group: float) -> list[Flag]:
    """List what is borrowed for one group of chemicals in one material."""
    material = model.inputs.materials[name]
    lineage = model.inputs.materials.lineage(name)
    if material.register_note:
        note = Flag(flags.MATERIAL_NOTE, material.register_note)
        return [note, *_of_material(model, lineage[1], group)] if len(lineage) > 1 else [note]
    if material.permeable and model.settings.source == "regression":
        return _of_cells(model.set, lineage, int(group))
    if len(lineage) > 1:
        return [flags.MATERIAL_BORROWED.filled(asked=name, taken=lineage[-1])]
    return []


def _of_cells(coefficient_set: CoefficientSet, lineage: Lineage, group: int) -> list[Flag]:
    """List what the set's own cells borrow. A flag names Kpw or Dp only if it does not hold for both."""
    symbols_of: dict[tuple[Flag, str, str], list[str]] = {}
    for quantity, symbol in _SYMBOLS.items():
        cell = find_cell(coefficient_set, quantity, lineage, group)
        if cell is None:
            continue
        _, taken_material, taken_group = split_cell(coefficient_set.coefficients[cell].get("borrowed_from", cell))
        for flag, asked, taken in (
            (flags.MATERIAL_BORROWED, lineage[0], taken_material),
            (flags.GROUP_BORROWED, str(group), str(taken_group)),
        ):
            if asked != taken:
                symbols_of.setdefault((flag, asked, taken), []).append(symbol)

    borrowed = []
    for (flag, asked, taken), symbols in symbols_of.items():
        if len(symbols) == 1:
            borrowed.append(_FOR_ONE_QUANTITY[flag].filled(asked=asked, taken=taken, quantity=symbols[0]))
        else:
            borrowed.append(flag.filled(asked=asked, taken=taken))
    return borrowed
