"""Which pipes of a register are mains, and the rubber rings in their joints."""

import numpy as np
import pandas as pd

from permeon.calculation.clearance import Clearance
from permeon.errors import Message, warn
from permeon.physics import Array
from permeon.pipes.materials import Materials
from permeon.pipes.network import expand_ranges
from permeon.pipes.rings import RING_PATH_MM, RING_THICKNESS_MM, RUBBER
from permeon.tables.columns import spellings
from permeon.tables.problems import Problems, row_ranges
from permeon.tables.size_cells import bare_size
from permeon.tables.units import normalise_text

KINDS = spellings(
    main=("hoofdleiding", "distributieleiding", "transportleiding", "distribution", "trunk", "water main"),
    service=("aansluitleiding", "aansluiting", "huisaansluiting", "dienstleiding", "service pipe", "connection"),
)
JOINTS = spellings(
    ring=(
        "rubber ring",
        "rubberring",
        "rubber",
        "socket",
        "socket with ring",
        "mof",
        "steekmof",
        "push-fit",
        "clamped",
    ),
    tight=(
        *("welded", "gelast", "las", "spiegellas", "elektrolas", "fused", "butt fusion"),
        *("electrofusion", "glued", "gelijmd", "lijm", "lijmmof", "solvent welded", "soldered", "gesoldeerd"),
    ),
)
_RUBBERS = ("EPDM", "SBR", "NBR")
JOINT_WORDS = JOINTS | {name: name for name in _RUBBERS}
# Pipes of these materials have sockets at any size.
_WITH_SOCKETS = ("AC", "GIJ", "NGIJ", "concrete")
# The material `metal` has several names. Under any other than these, a main has sockets, and cast iron always does.
_METALS_WITHOUT_SOCKETS = ("steel", "staal", "copper", "koper", "lead", "lood", "brass", "messing")
_CAST_IRON = ("castiron", "gietijzer")
_MOST_RINGS = 10_000  # in one line or row


def settle_joints(rows: pd.DataFrame, materials: Materials, rules: Clearance, problems: Problems) -> None:
    """Decide which lines are mains, and which have rubber rings.

    Parameters
    ----------
    rows
        The register as `check_segments` leaves it. It gains `is_main`, and the position of the material of its rings
        as `rubber`. Its `joint_spacing_m` becomes NaN for a line without rings, and is filled in for the others.
    materials
        The materials that the register may name.
    rules
        Give the diameter of a main, and the spacing of the joints.
    problems
        Collects the lines with more rings than is plausible.
    """
    states_its_joint = ~rows["joint"].map(_is_silent).to_numpy(bool)
    kind = _read_words(rows, "kind", KINDS, problems, Message("the diameter decides whether it is a main"))
    joint = _read_words(rows, "joint", JOINT_WORDS, problems, Message("it is taken to have rubber rings"))
    is_wall = (rows["direction"] != "parallel").to_numpy()
    outer_diameter_mm = rows["outer_diameter_mm"].fillna(rows["inner_diameter_mm"] + 2 * rows["wall_mm"])
    is_large = is_wall & (outer_diameter_mm > rules.main_diameter_mm + 1e-6).to_numpy()
    rows["is_main"] = (kind == "main") | (is_large & (kind != "service"))

    lists_its_rings = pd.Series(~is_wall).groupby(rows["number"].to_numpy()).transform("any").to_numpy()
    by_default = (_usually_has_rings(rows, materials) & ~lists_its_rings) | rows["joint_spacing_m"].notna().to_numpy()
    has_rings = is_wall & np.where(states_its_joint, joint != "tight", by_default)

    rows["joint_spacing_m"] = rows["joint_spacing_m"].fillna(rules.joint_spacing_m).where(has_rings)
    positions = {material.name: position for position, material in enumerate(materials)}
    rubber = pd.Series(np.where(np.isin(joint, _RUBBERS), joint, RUBBER), rows.index)
    rows["rubber"] = rubber.map({name: positions[materials.find(name)] for name in _RUBBERS})
    too_many = (rows["length_m"] > _MOST_RINGS * rows["joint_spacing_m"]).to_numpy() & problems.clean(rows["row"])
    problems.add(
        rows["row"][too_many],
        "length_m",
        Message("gives over {limit:,} joints. Check it, or split the line.", limit=_MOST_RINGS),
    )


def with_rings(segments: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Let the rings of each wall follow it as segments of their own.

    Parameters
    ----------
    segments
        A row per segment, as `settle_joints` leaves it.

    Returns
    -------
    segments : DataFrame
        The same, with the rings. Its column `ring_count` says how many follow each row.
    position : Array
        The position that each of the given rows has in it.
    """
    ring_count = np.ceil((segments["length_m"] / segments["joint_spacing_m"]).round(6)).fillna(0).to_numpy(int)
    position = np.cumsum(ring_count + 1) - ring_count - 1
    segments = segments.assign(ring_count=ring_count).iloc[np.repeat(np.arange(len(segments)), ring_count + 1)]
    segments = segments.reset_index(drop=True)
    is_ring = ~segments.index.isin(position)
    of_a_ring = {
        "direction": "parallel",
        "position": segments["rubber"],
        "length_m": RING_PATH_MM / 1000,
        "path_mm": RING_PATH_MM,
        "outer_diameter_mm": segments["inner_diameter_mm"] + 2 * RING_THICKNESS_MM,
        "has_assumed_wall": False,
        "ring_count": 0,
    }
    return segments.assign(**{name: segments[name].mask(is_ring, value) for name, value in of_a_ring.items()}), position


def reach_rings(parts: pd.DataFrame, ring_count: Array) -> pd.DataFrame:
    """Add the rings in the reached parts of the walls.

    A register does not say where its joints lie. So a wall is divided equally among its rings, and a ring is reached
    wholly if any of its share is.

    Parameters
    ----------
    parts
        A row for each part of a `segment` that a `source` reaches, from `start` to `stop` as shares of its length.
    ring_count
        For each segment, the number of rings that follow it.

    Returns
    -------
    DataFrame
        The same parts and those of the rings, in the order of the segments.
    """
    count = ring_count[parts["segment"]]
    first = np.floor((parts["start"].to_numpy() * count).round(9)).astype(int)
    last = np.ceil((parts["stop"].to_numpy() * count).round(9)).astype(int)
    ring, part = expand_ranges(parts["segment"].to_numpy() + 1 + first, last - first)
    rings = pd.DataFrame({"segment": ring, "source": parts["source"].to_numpy()[part], "start": 0.0, "stop": 1.0})
    return pd.concat([parts, rings.drop_duplicates()]).sort_values("segment", kind="stable", ignore_index=True)


def _usually_has_rings(rows: pd.DataFrame, materials: Materials) -> Array:
    """Check which lines are of a material and a kind that is usually laid with rubber rings."""
    names = np.array([material.name for material in materials])[rows["position"]]
    written = rows["material"].map(normalise_text).astype(str)
    is_like_socket_pipe = [not set(materials.lineage(each.name)).isdisjoint(_WITH_SOCKETS) for each in materials]
    has_sockets = np.array(is_like_socket_pipe)[rows["position"]] | written.isin(_CAST_IRON).to_numpy()
    is_pvc = np.array([material.kind == "pvc" for material in materials])[rows["position"]]
    may_be_iron = (names == "metal") & ~written.isin(_METALS_WITHOUT_SOCKETS).to_numpy()
    return has_sockets | (rows["is_main"].to_numpy() & (is_pvc | may_be_iron))


def _is_silent(cell: str) -> bool:
    """Check whether a cell is empty, or has a word with which registers say that they do not know."""
    return not bare_size(cell) or normalise_text(cell) == "geen"


def _read_words(rows: pd.DataFrame, column: str, meanings: dict[str, str], problems: Problems, otherwise: str) -> Array:
    """Return the meaning of each cell of a column, or an empty text. Warn of the first word that is not known."""
    by_spelling = {normalise_text(word): meaning for word, meaning in meanings.items()}
    cells = rows[column].array
    found = np.array([by_spelling.get(normalise_text(word), "") for word in cells.categories], object)[cells.codes]
    is_unknown = (found == "") & ~rows[column].map(_is_silent).to_numpy(bool)
    if is_unknown.any():
        choices = ", ".join(dict.fromkeys(meanings.values()))
        warn(
            "{source}, {rows}: the {column} '{cell}' is not known, so {otherwise}. Write one of {choices}.",
            source=problems.source,
            rows=row_ranges(rows["row"][is_unknown], most=3),
            column=column,
            cell=cells[is_unknown][0],
            otherwise=otherwise,
            choices=choices,
        )
    return found
