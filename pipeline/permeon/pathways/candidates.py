"""The pipes that the choice of material calculates: each material, with and without rubber rings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.errors import collect_warnings
from permeon.pipes.network import PipeNetwork, read_pipes, standard_pipes

_IN_THE_CLASS_OF_PE80 = ("PE100", "PE100-RC")


@dataclass(frozen=True)
class Rings:
    """The rings in the joints of one pipe.

    Parameters
    ----------
    rubber, count
        Their material and their number.
    thickness_mm, path_mm
        The size of a ring from the bore outward, and the length of the way through it.
    """

    rubber: str
    count: int
    thickness_mm: float
    path_mm: float


@dataclass(frozen=True)
class Candidates:
    """The pipes to calculate.

    Parameters
    ----------
    network
        The pipes.
    rule, own_pipe
        For each of them, the rule of use that it serves, and the user's pipe that gave its sizes or an empty text.
    """

    network: PipeNetwork
    rule: list[str]
    own_pipe: list[str]


def make_candidates(inputs: AssessmentInputs, pipes: PipeNetwork | None, rings: Rings) -> Candidates:
    """Make a pipe for each rule of use that takes a calculation.

    Parameters
    ----------
    inputs
        The set and its materials.
    pipes
        The user's pipes, each of which is tried in every material. None means the standard pipe of each material.
    rings
        The rings of the pipes that have them.

    Returns
    -------
    Candidates
        The pipes, in one network.
    """
    # PCD 5 has one class for PE80 and PE100, so the worst of them stands for it.
    polyethylenes = [("PE40", "PE40"), ("PE80", "PE80")]
    polyethylenes += [("PE80", name) for name in _IN_THE_CLASS_OF_PE80 if _differs_from_pe80(inputs, name)]
    without_rings = [*polyethylenes, ("pvc", "PVC")]
    with_rings = [*((f"{rule}+ring", material) for rule, material in polyethylenes), ("ring", "metal")]

    own_walls = None if pipes is None else _list_walls(inputs, pipes)
    segments = []
    for rule, material in (*without_rings, *with_rings):
        walls = _walls_in_material(inputs, own_walls, material)
        walls["pipe"] = f"{rule}|{material}|" + walls["pipe"].astype(str)
        segments.append(walls)
        if (rule, material) in with_rings:
            segments += [_one_ring_in_each_pipe(walls, rings)] * rings.count
    with collect_warnings():  # These warnings were given when the user's own table was read.
        network = read_pipes(pd.concat(segments), inputs.materials)
    names = [name.split("|", 2) for name in network.pipes["pipe"]]
    return Candidates(network, [rule for rule, _, _ in names], [own_pipe for _, _, own_pipe in names])


def _differs_from_pe80(inputs: AssessmentInputs, material: str) -> bool:
    """Check whether a material has coefficients of its own in the set, or borrows them from another than PE80."""
    own_cells = [key for key, entry in inputs.set.coefficients.items() if "borrowed_from" not in entry]
    return inputs.materials.lineage(material)[-1] != "PE80" or any(material in key.split("/") for key in own_cells)


def _list_walls(inputs: AssessmentInputs, network: PipeNetwork) -> pd.DataFrame:
    """List the user's pipes without their rings. Only a wall of polyethylene tells how thick another would be."""
    segments = network.segments
    pipes = network.pipes.iloc[segments.case]
    is_polyethylene = np.array([material.kind == "polyethylene" for material in inputs.materials])[network.material]
    walls = pd.DataFrame(
        {
            "pipe": pipes["pipe"].to_numpy(),
            "length_m": segments.length_m,
            "inner_diameter_mm": 2000 * segments.radius_m,
            "wall_mm": np.where(is_polyethylene, 1000 * segments.path_m, np.nan),
            "water_use_m3_day": pipes["water_use_m3_day"].to_numpy(),
        }
    )
    if network.has_sites:
        walls["site"] = pipes["site"].to_numpy()
    return walls[segments.volume_m3 > 0]


def _walls_in_material(inputs: AssessmentInputs, own_walls: pd.DataFrame | None, material: str) -> pd.DataFrame:
    """Give the user's walls another material. One of unknown thickness gets the proportions of the standard pipe."""
    standard = standard_pipes(inputs.materials, material).assign(pipe="")
    if own_walls is None:
        return standard
    in_proportion_mm = own_walls["inner_diameter_mm"] * standard["wall_mm"][0] / standard["inner_diameter_mm"][0]
    return own_walls.assign(material=material, wall_mm=own_walls["wall_mm"].fillna(in_proportion_mm))


def _one_ring_in_each_pipe(walls: pd.DataFrame, rings: Rings) -> pd.DataFrame:
    """Make a ring for each pipe, in the bore of its first wall."""
    first_walls = walls.drop_duplicates([name for name in ("site", "pipe") if name in walls])
    return first_walls.assign(
        material=rings.rubber,
        direction="parallel",
        length_m=rings.path_mm / 1000,
        wall_mm=np.nan,
        outer_diameter_mm=first_walls["inner_diameter_mm"] + 2 * rings.thickness_mm,
    )
