"""Small areas for the tests of screening, in metres from a corner in the Dutch grid."""

import geopandas
import numpy as np
import pandas as pd
import shapely

import permeon

CORNER = np.array([145_000, 505_000])
AS_OF = "2026-12-25"
STANDARD = {"pipe": "p", "material": "PE40", "inner_diameter_mm": 19.6, "wall_mm": 2.7}


def line(*points):
    return shapely.LineString(np.array(points) + CORNER)


def register(*features):
    """Build a register. A feature is a geometry, or a geometry with the fields that differ from the standard pipe."""
    pairs = [feature if isinstance(feature, tuple) else (feature, {}) for feature in features]
    rows = [STANDARD | fields for _, fields in pairs]
    return geopandas.GeoDataFrame(rows, geometry=[shape for shape, _ in pairs], crs=28992)


def wells(*results):
    """Build a lab report of benzene. A result is a name, a position, a concentration and optionally other cells."""
    return pd.DataFrame(
        {"site": name, "x": x + CORNER[0], "y": y + CORNER[1], "chemical": "benzene", "groundwater_ug_l": amount}
        | (more[0] if more else {})
        for name, (x, y), amount, *more in results
    )


def plumes(*boxes, chemical="benzene"):
    """Build rectangular plumes, each from its west, south, east and north sides and its concentration."""
    shapes = [shapely.box(*(np.array(box[:4]) + np.tile(CORNER, 2))) for box in boxes]
    rows = {"chemical": chemical, "groundwater_ug_l": [box[4] for box in boxes]}
    return geopandas.GeoDataFrame(rows, geometry=shapes, crs=28992)


def town(connections, well_count, chemicals=("benzene", "tetrachloroethene", "toluene"), seed=0):
    """Build the results of random wells, and streets of bent service pipes with 160 m² for each pipe."""
    rng, across = np.random.default_rng(seed), int(np.ceil(np.sqrt(connections * 2.5)))
    street, house = np.divmod(np.arange(connections), across)
    start = np.column_stack([8.0 * house, 20.0 * street]) + CORNER
    bend = start + rng.uniform([-1, 5], [1, 10], (connections, 2))
    lines = shapely.linestrings(np.stack([start, bend, bend + rng.uniform([-3, 2], [3, 7], (connections, 2))], axis=1))
    fields = {"pipe": [f"c{number}" for number in range(connections)], "address": [f"Street {n}" for n in street]}
    fields["material"] = rng.choice(["PE40", "PE80", "PVC", "Cu"], connections)
    pipes = geopandas.GeoDataFrame(STANDARD | fields, geometry=lines, crs=28992)
    x, y = rng.uniform(start.min(axis=0), start.max(axis=0) + 15, (well_count, 2)).T
    places = pd.DataFrame({"site": [f"w{number}" for number in range(well_count)], "x": x, "y": y})
    samples = places.merge(pd.DataFrame({"chemical": chemicals}), how="cross")
    amounts = (10 ** rng.normal(0, 1.3, len(samples))).round(2)
    return samples.assign(groundwater_ug_l=amounts.clip(0.2), below_detection=amounts < 0.2), pipes


# The smallest area: one well that reaches pipe p, and pipe q at 200 m from it.
NEAR_WELL = wells(("a", (10, 3), 900))
TWO_PIPES = register(line((0, 0), (20, 0)), (line((0, 200), (20, 200)), {"pipe": "q"}))
FORTY_METRES = line((0, 0), (40, 0))


def decision(samples, pipes=None, **options):
    """Screen with a radius of 10 m, by default one pipe of 40 m, and return the most urgent decision.

    One well reaches at most half of that pipe, so a quarter is taken to be enough.
    """
    pipes = register(FORTY_METRES) if pipes is None else pipes
    usual = {"radius_m": 10, "as_of": AS_OF, "clearance": permeon.Clearance(min_coverage_pct=25)}
    return permeon.screen(samples, pipes, **usual | options).iloc[0]


def clean_well(name="a", at=(10, 2), **cells):
    """Build a recent, shallow round in which benzene and per were not detected."""
    cells = {"date": "2026-03-17", "top_m": 1.5} | cells
    return wells((name, at, "<0.2", cells), (name, at, "<0.1", cells | {"chemical": "tetrachloroethene"}))


def screened(samples, pipes=None, **options):
    """Screen with the usual rules, by default one pipe of 20 m, and return the decisions by the name of the pipe."""
    pipes = register(line((0, 0), (20, 0))) if pipes is None else pipes
    return permeon.screen(samples, pipes, **{"as_of": AS_OF} | options).set_index("pipe")


def tap(*results, name="p"):
    """Build a table of samples from the tap of one pipe. A result is a chemical and its concentration."""
    return pd.DataFrame(results, columns=["chemical", "drinking_water_ug_l"]).assign(pipe=name)
