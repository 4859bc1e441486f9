"""Which pipes lie at which sample."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from permeon.errors import PermeonError
from permeon.lab_reports.parsing.matrix import DRINKING_WATER
from permeon.lab_reports.status import ResultStatus
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork, expand_ranges, site_keys

MAX_RESULTS = 30_000_000
NO_POSITION = -1  # the position of a lab result or a pipe that is not there


def pair_results_with_pipes(results: pd.DataFrame, network: PipeNetwork) -> tuple[Array, Array]:
    """Pair each lab result with every pipe at its site.

    Parameters
    ----------
    results
        The lab results. The site of a pipe may match their `site`, `own_name`, `place` or `well`.
    network
        The pipes.

    Returns
    -------
    result, pipe : Array
        The two positions of each pair. A result without a pipe, or a pipe without a result, is paired with
        `NO_POSITION`, so that it is not lost. The pairs of one sample stand together.
    """
    if network.has_sites:
        site_codes, sites = pd.factorize(site_keys(network.pipes["site"]))
        site_of_pipe = site_codes[network.pipes["site"].cat.codes]
        sites_of_results = _match_sites(results, sites)
    else:
        site_of_pipe = np.zeros(len(network.pipes), np.intp)
        sites_of_results = [np.zeros(len(results), np.int32)]

    pipe_count = np.append(np.bincount(site_of_pipe), 0)  # `NO_POSITION` picks the last element, which has no pipes.
    pair_count = sum(int(pipe_count[site].sum()) for site in sites_of_results)
    if pair_count > MAX_RESULTS:
        raise PermeonError(
            f"That makes {pair_count:,} results; the limit is {MAX_RESULTS:,}. Split the samples, or give pipes a site."
        )

    pipes_by_site = np.argsort(site_of_pipe, kind="stable").astype(np.int32)
    first_pipe = np.cumsum(pipe_count) - pipe_count
    is_sampled_site = np.zeros(len(pipe_count), bool)
    # A blank or a sample of surface water says nothing about the pipes at its site.
    is_about_the_site = (
        (results["status"] != ResultStatus.NOT_APPLICABLE) | (results["matrix"] == DRINKING_WATER)
    ).to_numpy()
    result_parts = []
    pipe_parts = []
    for site in sites_of_results:
        places, result = expand_ranges(first_pipe[site], pipe_count[site])
        result_parts.append(result)
        pipe_parts.append(pipes_by_site[places])
        is_sampled_site[site[is_about_the_site]] = True

    without_pipe = np.flatnonzero(np.all([site == NO_POSITION for site in sites_of_results], axis=0))
    result = np.concatenate([*result_parts, without_pipe], dtype=np.int32)
    pipe = np.concatenate([*pipe_parts, np.full(len(without_pipe), NO_POSITION)], dtype=np.int32)
    by_sample = np.argsort(results["sample_number"].to_numpy()[result], kind="stable")
    without_result = np.flatnonzero(~is_sampled_site[site_of_pipe])
    return (
        np.concatenate([result[by_sample], np.full(len(without_result), NO_POSITION)], dtype=np.int32),
        np.concatenate([pipe[by_sample], without_result], dtype=np.int32),
    )


def _match_sites(results: pd.DataFrame, sites: pd.Index) -> list[Array]:
    """Look up each of the names that a result has among the sites of the pipes.

    There is an array for each column of names. It has `NO_POSITION` where no pipe has that site, and where an
    earlier column already led to it.
    """
    columns = ["site"]
    if len(results["own_name"].cat.categories) != len(results["site"].cat.categories):
        columns.append("own_name")
    columns += [name for name in ("place", "well") if (results[name].cat.categories != "").any()]

    matches: list[Array] = []
    for column in columns:
        site_of_name = (
            pc.index_in(pa.array(site_keys(results[column])), pa.array(sites)).fill_null(NO_POSITION).to_numpy()
        )
        if matches and (site_of_name == NO_POSITION).all():
            continue
        site = site_of_name[results[column].cat.codes]
        for earlier in matches:
            site[site == earlier] = NO_POSITION
        matches.append(site)
    return matches
