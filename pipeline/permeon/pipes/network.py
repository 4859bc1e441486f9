"""The user's pipes as arrays to calculate with. Each pipe has one or more segments, which are walls or rings."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from permeon.errors import Message, warn
from permeon.physics import DAY_S, Array
from permeon.physics.segments import STANDARD_LENGTH_M, STANDARD_WATER_USE_M3_DAY, Segments, ring_area_m2
from permeon.pipes.materials import Materials
from permeon.pipes.sizes import fill_in_sizes
from permeon.pipes.table import PIPES, material_positions
from permeon.tables.instructions import Instructions
from permeon.tables.problems import Problems
from permeon.tables.read import TableSource, read_table

STANDARD = "standard"  # the key in a DataFrame's `attrs` which says that its sizes are ours, not the user's


def expand_ranges(starts: Array, counts: Array) -> tuple[Array, Array]:
    """List the numbers of several ranges end to end, such as the segments of several pipes.

    Parameters
    ----------
    starts, counts
        The first number and the length of each range.

    Returns
    -------
    numbers, owners : Array
        The numbers, and for each the range that it is from. Starts (5, 2) and counts (2, 1) give (5, 6, 2) and
        (0, 0, 1).
    """
    owners = np.repeat(np.arange(len(counts)), counts)
    offsets = starts - (np.cumsum(counts) - counts)
    return np.arange(len(owners)) + offsets[owners], owners


@dataclass(frozen=True)
class PipeNetwork:
    """Pipes, ready to calculate with.

    Parameters
    ----------
    pipes
        A row per pipe, with its `site`, its name in `pipe`, its `water_use_m3_day`, whether that
        `is_default_water_use`, its `first_segment` and `segment_count`, and its position in `material_mixes` as `mix`.
    segments
        The walls and rings of all pipes.
    material
        For each segment, a position in the table of materials.
    has_implausible_size
        For each segment, whether its sizes or its water use suggest a wrong unit or a code for "unknown".
    has_assumed_wall
        For each segment, whether it has the thinnest usual wall because its own is not known.
    material_mixes
        Each combination of materials that some pipe has.
    has_sites
        Whether the pipes name their sites. If not, every pipe lies at every site.
    is_standard
        Whether these are the standard pipes, and not the user's own.
    """

    pipes: pd.DataFrame
    segments: Segments
    material: Array
    has_implausible_size: Array
    has_assumed_wall: Array
    material_mixes: list[list[int]]
    has_sites: bool
    is_standard: bool

    def segments_of(self, pipes: Array) -> tuple[Array, Array]:
        """Return the segments of these pipes end to end, and for each segment its place in `pipes`."""
        first = self.pipes["first_segment"].to_numpy()[pipes]
        count = self.pipes["segment_count"].to_numpy()[pipes]
        return expand_ranges(first, count)

    @cached_property
    def wall_length_m(self) -> Array:
        """The length that each segment adds to its pipe. A ring adds none, since it lies within a joint."""
        return self.segments.length_m * (self.segments.volume_m3 > 0)

    @cached_property
    def lengths_m(self) -> Array:
        """The length of each pipe."""
        return np.bincount(self.segments.case, self.wall_length_m)

    def material_labels(self, materials: Materials) -> Array:
        """Return the materials of each pipe as one text, such as `PE40+EPDM`."""
        names = [material.name for material in materials]
        labels = ["+".join(names[material] for material in mix) for mix in self.material_mixes]
        return np.array(labels)[self.pipes["mix"]]


def standard_pipes(materials: Materials, *names: str) -> pd.DataFrame:
    """Make a pipes table with the service pipe of KWR 2016.056 in each of the named materials.

    Parameters
    ----------
    materials
        All materials, with their standard bore and wall.
    *names
        The materials that are wanted.

    Returns
    -------
    DataFrame
        A row per distinct material.
    """
    rows = [
        (f"standard {material.name}", material.name, material.inner_diameter_mm, material.wall_mm)
        for material in dict.fromkeys(map(materials.require_pipe, names))
    ]
    pipes = pd.DataFrame(rows, columns=["pipe", "material", "inner_diameter_mm", "wall_mm"])
    pipes.attrs[STANDARD] = True
    return pipes.assign(length_m=STANDARD_LENGTH_M)


def read_pipes(source: TableSource, materials: Materials, instructions: Instructions | None = None) -> PipeNetwork:
    """Read and check a pipes table.

    Parameters
    ----------
    source
        A DataFrame or a path, with a row per segment.
    materials
        The materials that it may name.
    instructions
        What the user says about its columns.

    Returns
    -------
    PipeNetwork
        The pipes, in the order in which the table first names them.
    """
    frame = read_table(source, PIPES, partial(check_segments, materials), instructions=instructions)
    is_standard = isinstance(source, pd.DataFrame) and bool(source.attrs.get(STANDARD))
    return network_of(frame, is_standard=is_standard)


def site_keys(sites: pd.Series) -> pd.Index:
    """Return the categories of a column of names as they are compared between tables, which is in lower case."""
    return sites.cat.categories.str.lower()


def check_segments(materials: Materials, frame: pd.DataFrame, problems: Problems, *, need_sites: bool = True) -> None:
    """Complete the rows of a pipes table in place, and note what is wrong with them.

    Parameters
    ----------
    materials
        The materials that the table may name.
    frame
        A row per segment. It gets the `number` of each row's pipe, the `position` of its material, and the sizes that
        follow from the others.
    problems
        Collects the faults.
    need_sites
        Whether a table with a column `site` must fill it in every row.
    """
    rows = frame["row"]
    is_readable = problems.clean(rows)
    frame["number"] = frame.groupby([_name_codes(frame["site"]), _name_codes(frame["pipe"])], sort=False).ngroup()
    frame["position"] = material_positions(frame, materials, problems)
    is_permeable = np.array([material.permeable for material in materials])[frame["position"]]
    is_polyethylene = np.array([material.kind == "polyethylene" for material in materials])[frame["position"]]
    fill_in_sizes(frame, is_permeable, is_polyethylene, problems)

    if need_sites and "site" in frame.attrs["labels"]:
        problems.add(
            rows[is_readable & (frame["site"] == "")], "site", Message("is empty. Give every segment its site.")
        )
    water_use = frame["water_use_m3_day"].groupby(frame["number"])
    use_differs = water_use.transform("max") > water_use.transform("min")
    problems.add(rows[is_readable & use_differs], "water_use_m3_day", Message("differs within one pipe. Give it once."))
    only_rings = (frame["direction"] == "parallel").groupby(frame["number"]).transform("all")
    problems.add(
        rows[is_readable & only_rings], "direction", Message("this pipe has only rings. Add the pipe around them.")
    )


def network_of(frame: pd.DataFrame, *, is_standard: bool = False) -> PipeNetwork:
    """Turn the rows of a pipes table into a network.

    Parameters
    ----------
    frame
        The rows as `check_segments` leaves them. The segments of one pipe keep their order.
    is_standard
        Whether the table is one of `standard_pipes`.

    Returns
    -------
    PipeNetwork
        The pipes, in the order of their `number`.
    """
    has_sites = "site" in frame.attrs["labels"]
    frame = frame.sort_values("number", kind="stable")
    pipes = _list_pipes(frame)
    segments = _build_segments(frame)
    material = frame["position"].to_numpy()
    pipes["mix"], material_mixes = _find_material_mixes(material, pipes["first_segment"].to_numpy())
    outer_diameter_m = frame["outer_diameter_mm"].to_numpy() / 1000
    water_use_m3_day = pipes["water_use_m3_day"].to_numpy()[segments.case]
    has_implausible_size = _has_implausible_size(segments, outer_diameter_m, water_use_m3_day)
    has_assumed_wall = frame["has_assumed_wall"].to_numpy()
    return PipeNetwork(
        pipes, segments, material, has_implausible_size, has_assumed_wall, material_mixes, has_sites, is_standard
    )


def _name_codes(names: pd.Series) -> Array:
    """Number the names of a column, without regard to letter case."""
    return pd.factorize(site_keys(names))[0][names.cat.codes]


def _list_pipes(frame: pd.DataFrame) -> pd.DataFrame:
    """Make a row per pipe from segments that are sorted by their pipe."""
    segment_count = np.bincount(frame["number"])
    first_segment = np.cumsum(segment_count) - segment_count
    water_use_m3_day = np.fmax.reduceat(frame["water_use_m3_day"].to_numpy(), first_segment)
    pipes = frame[["site", "pipe"]].iloc[first_segment].reset_index(drop=True)
    repeated = pipes["pipe"][pipes["pipe"].duplicated()]
    if len(repeated):
        warn(
            "Pipe '{pipe}' lies at several sites, and each site is assessed on its own. If it is one pipe, the "
            "results add up.",
            pipe=repeated.iloc[0],
        )
    return pipes.assign(
        water_use_m3_day=np.nan_to_num(water_use_m3_day, nan=STANDARD_WATER_USE_M3_DAY),
        is_default_water_use=np.isnan(water_use_m3_day),
        first_segment=first_segment,
        segment_count=segment_count,
    )


def _build_segments(frame: pd.DataFrame) -> Segments:
    """Work out the geometry. The chemical passes a wall from outside in, and a ring along the pipe."""
    pipe = frame["number"].to_numpy()
    is_ring = (frame["direction"] == "parallel").to_numpy()
    length_m = frame["length_m"].to_numpy()
    bore_m = frame["inner_diameter_mm"].to_numpy() / 1000
    stated_path_m = frame["path_mm"].to_numpy() / 1000
    usual_path_m = np.where(is_ring, length_m, frame["wall_mm"].to_numpy() / 1000)
    path_m = np.where(np.isnan(stated_path_m), usual_path_m, stated_path_m)
    walls = Segments.walls(pipe, length_m, bore_m, path_m)
    area_m2 = np.where(is_ring, ring_area_m2(bore_m, frame["outer_diameter_mm"].to_numpy() / 1000), walls.area_m2)
    return Segments(pipe, length_m, bore_m / 2, path_m, area_m2, walls.volume_m3 * ~is_ring)


def _has_implausible_size(segments: Segments, outer_diameter_m: Array, water_use_m3_day: Array) -> Array:
    """Find the segments whose sizes or water use no real drinking-water pipe has."""
    bore_m = 2 * segments.radius_m
    speed_m_s = water_use_m3_day / DAY_S / (np.pi * segments.radius_m**2)
    odd_bore = (bore_m < 0.004) | (bore_m > 2.5)
    odd_flow = (speed_m_s > 3) | (water_use_m3_day < 0.005)
    odd_ring = (segments.length_m > 0.5) | (outer_diameter_m > 3 * bore_m)
    odd_wall = (segments.length_m > 5000) | (segments.path_m > bore_m) | (segments.path_m < bore_m / 100)
    return odd_bore | odd_flow | (segments.path_m < 0.0005) | np.where(segments.volume_m3 > 0, odd_wall, odd_ring)


def _find_material_mixes(material: Array, first_segment: Array) -> tuple[Array, list[list[int]]]:
    """Return for each pipe a position in the list of distinct combinations of materials, and that list."""
    codes, present = pd.factorize(material)
    segment_has = codes[:, None] == np.arange(len(present))
    pipe_has = pd.DataFrame(np.logical_or.reduceat(segment_has, first_segment))
    mix = pipe_has.groupby(list(pipe_has.columns), sort=False).ngroup().to_numpy()
    return mix, [present[has].tolist() for has in pipe_has.drop_duplicates().to_numpy()]
