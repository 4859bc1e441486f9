"""The pipes that the choice of material calculates: each material, with and without rings."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from permeon.calculation.inputs import AssessmentInputs
from permeon.errors import collect_warnings
from permeon.pipes.network import PipeNetwork, read_pipes, standard_pipes
from permeon.tables.read import TableSource

_AS_PE80 = ("PE100", "PE100-RC")


@dataclass(frozen=True)
class Rings:
    """The rings in the joints of one pipe.

    Parameters
    ----------
    rubber, count
        Their material and their number.
    thickness_mm, path_mm
        A ring's size from the bore outward, and the way through it.
    """

    rubber: str
    count: int
    thickness_mm: float
    path_mm: float


@dataclass(frozen=True)
class Candidates:
    """For each pipe of the network, the `rule` that it serves and the user's `pipe` that it stands in for."""

    network: PipeNetwork
    rule: list[str]
    pipe: list[str]


def _has_own_cells(basis: AssessmentInputs, material: str) -> bool:
    own = (key for key, entry in basis.set.coefficients.items() if "borrowed_from" not in entry)
    return basis.materials.lineage(material)[-1] != "PE80" or any(material in key.split("/") for key in own)


def _walls_of(source: TableSource, basis: AssessmentInputs) -> pd.DataFrame:
    """The user's pipes without their rings. Only polyethylene has a wall that tells how thick another would be."""
    network = read_pipes(source, basis.materials)
    segments, pipes = network.segments, network.pipes.iloc[network.segments.case]
    is_plastic = np.array([item.kind == "polyethylene" for item in basis.materials])[network.material]
    walls = pd.DataFrame(
        {
            "pipe": pipes["pipe"].to_numpy(),
            "length_m": segments.length_m,
            "inner_diameter_mm": 2000 * segments.radius_m,
            "wall_mm": np.where(is_plastic, 1000 * segments.path_m, np.nan),
            "water_use_m3_day": pipes["water_use_m3_day"].to_numpy(),
        }
    )
    return (walls.assign(site=pipes["site"].to_numpy()) if network.by_site else walls)[segments.volume_m3 > 0]


def candidates(basis: AssessmentInputs, pipes: TableSource | None, rings: Rings) -> Candidates:
    """The standard pipe in each material, or else the user's pipes as if they were made of it."""
    # The guideline has one class for PE80 and PE100, so the worst of them stands for it.
    plain = [("PE40", "PE40"), ("PE80", "PE80"), *(("PE80", name) for name in _AS_PE80 if _has_own_cells(basis, name))]
    ringed = [*((f"{rule}+ring", name) for rule, name in plain), ("ring", "metal")]
    own, parts = None if pipes is None else _walls_of(pipes, basis), []
    for rule, material in (*plain, ("pvc", "PVC"), *ringed):
        walls = standard = standard_pipes(basis.materials, material).assign(pipe="")
        if own is not None:
            in_proportion = own["inner_diameter_mm"] * standard["wall_mm"][0] / standard["inner_diameter_mm"][0]
            walls = own.assign(material=material, wall_mm=own["wall_mm"].fillna(in_proportion))
        walls = walls.assign(pipe=f"{rule}|{material}|" + walls["pipe"].astype(str))
        parts.append(walls)
        if (rule, material) in ringed:
            ring = walls.drop_duplicates([name for name in ("site", "pipe") if name in walls])
            ring = ring.assign(
                material=rings.rubber, direction="parallel", length_m=rings.path_mm / 1000, wall_mm=np.nan
            )
            parts += [ring.assign(outer_diameter_mm=ring["inner_diameter_mm"] + 2 * rings.thickness_mm)] * rings.count
    with collect_warnings():  # they were given for the user's own table
        network = read_pipes(pd.concat(parts), basis.materials)
    names = [name.split("|", 2) for name in network.pipes["pipe"]]
    return Candidates(network, [name[0] for name in names], [name[2] for name in names])
