"""The user's pipes, each of one or more segments."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from permeon import flags
from permeon.errors import warn
from permeon.physics import DAY_S, Array
from permeon.physics.segments import STANDARD_LENGTH_M, STANDARD_WATER_USE_M3_DAY, Segments, ring_area_m2
from permeon.pipes.materials import Materials
from permeon.pipes.table import PIPES, fill_in_sizes, material_positions
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, read_table

STANDARD = "standard"  # the key in a DataFrame's `attrs` that marks its sizes as ours
PIPE_DEFAULTS = ("the standard pipe", f"water use {STANDARD_WATER_USE_M3_DAY:g} m3/day")


def ragged(starts: Array, counts: Array) -> tuple[Array, Array]:
    """The runs `starts[i] … starts[i] + counts[i] - 1` end to end, and for each element its `i`."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner], owner


@dataclass(frozen=True)
class PipeNetwork:
    """Pipes, ready to compute with.

    Parameters
    ----------
    pipes
        `site`, `pipe`, `water_use_m3_day`, `mix`, and its segments: `count` from `first` on. `defaults` has a bit for
        each of `PIPE_DEFAULTS` that stands in.
    segments, material, flags
        By segment. A material is a position in the table of materials.
    mixes
        Each combination of materials that a pipe has. A pipe's `mix` is a position in this.
    by_site
        If not, every pipe lies at every site.
    """

    pipes: pd.DataFrame
    segments: Segments
    material: Array
    flags: Array
    mixes: list[list[int]]
    by_site: bool


def standard_pipes(materials: Materials, *names: str) -> pd.DataFrame:
    """The report's service pipe, in each of the named materials and with that material's sizes."""
    rows = [
        (f"standard {material.name}", material.name, material.inner_diameter_mm, material.wall_mm)
        for material in dict.fromkeys(map(materials.require_pipe, names))
    ]
    pipes = pd.DataFrame(rows, columns=["pipe", "material", "inner_diameter_mm", "wall_mm"])
    pipes.attrs[STANDARD] = True
    return pipes.assign(length_m=STANDARD_LENGTH_M)


def _mixes(material: Array, first: Array) -> tuple[Array, list[list[int]]]:
    """For each pipe a position in the list of distinct combinations of materials, and that list."""
    codes, present = pd.factorize(material)
    bits = np.array([1 << bit for bit in range(len(present))], np.int64 if len(present) < 64 else object)
    mix, distinct = pd.factorize(np.bitwise_or.reduceat(bits[codes], first))
    return mix, [[int(item) for bit, item in enumerate(present) if mask >> bit & 1] for mask in distinct]


def site_keys(sites: pd.Series) -> pd.Index:
    """The categories of `sites`, as they are compared between tables."""
    return sites.cat.categories.str.lower()


def _folded(names: pd.Series) -> Array:
    return pd.factorize(site_keys(names))[0][names.cat.codes]


def check_segments(materials: Materials, frame: pd.DataFrame, problems: Problems, *, need_sites: bool = True) -> None:
    """Fill in each segment's pipe `number`, its material's `position` and its sizes, and note what is wrong."""
    need_sites &= "site" in frame.attrs["labels"]
    frame["number"] = frame.groupby([_folded(frame["site"]), _folded(frame["pipe"])], sort=False).ngroup()
    rows, ring, readable = frame["row"], frame["direction"] == "parallel", problems.clean(frame["row"])
    frame["position"] = material_positions(frame, materials, problems)
    fill_in_sizes(frame, np.array([item.permeable for item in materials])[frame["position"]], problems)
    use = frame["water_use_m3_day"].groupby(frame["number"])
    for column, wrong, message in (
        ("site", (frame["site"] == "") & need_sites, "is empty. Give every segment its site."),
        ("water_use_m3_day", use.transform("max") > use.transform("min"), "differs within one pipe. Give it once."),
        (
            "direction",
            ring.groupby(frame["number"]).transform("all"),
            "this pipe has only rings. Add the pipe around them.",
        ),
    ):
        problems.add(rows[wrong & readable], column, message)


def read_pipes(source: TableSource, materials: Materials) -> PipeNetwork:
    """Read and check a pipes table.

    Parameters
    ----------
    source
        A DataFrame or a path, with a row per segment.
    materials
        Those that it may name.
    """
    frame = read_table(source, PIPES, partial(check_segments, materials))
    return network_of(frame, is_standard=isinstance(source, pd.DataFrame) and bool(source.attrs.get(STANDARD)))


def network_of(frame: pd.DataFrame, *, is_standard: bool = False) -> PipeNetwork:
    """From segments as `check_segments` leaves them. Those of one pipe keep their order."""
    by_site = "site" in frame.attrs["labels"]
    frame = frame.sort_values("number", kind="stable")
    number = frame["number"].to_numpy()
    count = np.bincount(number)
    first = np.cumsum(count) - count
    water_use = np.fmax.reduceat(frame["water_use_m3_day"].to_numpy(), first)
    defaults = (is_standard + 2 * np.isnan(water_use)).astype(np.uint8)
    water_use = np.nan_to_num(water_use, nan=STANDARD_WATER_USE_M3_DAY)
    pipes = (
        frame[["site", "pipe"]]
        .iloc[first]
        .reset_index(drop=True)
        .assign(water_use_m3_day=water_use, first=first, count=count, defaults=defaults)
    )
    if (twice := pipes["pipe"].duplicated()).any():
        warn(
            f"Pipe '{pipes['pipe'][twice].iloc[0]}' lies at several sites, and each site is assessed on its own. "
            "If it is one pipe, the results add up."
        )

    ring = (frame["direction"] == "parallel").to_numpy()
    length = frame["length_m"].to_numpy()
    bore, wall, outer, path = (
        frame[f"{name}_mm"].to_numpy() / 1000 for name in ("inner_diameter", "wall", "outer_diameter", "path")
    )
    path = np.where(np.isnan(path), np.where(ring, length, wall), path)
    walls = Segments.walls(number, length, bore, path)
    segments = Segments(
        number,
        length,
        bore / 2,
        path,
        np.where(ring, ring_area_m2(bore, outer), walls.area_m2),
        walls.volume_m3 * ~ring,
    )

    speed_m_s = water_use[number] / DAY_S / (np.pi * bore**2 / 4)
    odd = (
        (bore < 0.004)
        | (bore > 2.5)
        | (length > np.where(ring, 0.5, 5000))
        | (speed_m_s > 3)
        | (water_use[number] < 0.005)
    )
    odd |= (path < 0.0005) | np.where(ring, outer > 3 * bore, (path > bore) | (path < bore / 100))
    material = frame["position"].to_numpy()
    pipes["mix"], mixes = _mixes(material, first)
    return PipeNetwork(pipes, segments, material, flags.where(odd, flags.DIMENSIONS), mixes, by_site)
