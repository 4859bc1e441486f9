"""Which pipes lie at which sample."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from permeon.errors import PermeonError
from permeon.physics import Array
from permeon.pipes.network import PipeNetwork, ragged, site_keys

MAX_RESULTS = 30_000_000
NONE = -1  # in place of a sample or a pipe


def pair(samples: pd.DataFrame, network: PipeNetwork) -> tuple[Array, Array]:
    """The sample and the pipe of each result. One without the other is paired with NONE, so that it is not lost.

    The results of one sample stand together.

    Parameters
    ----------
    samples
        The results of the lab. A pipe's site may name their `site`, `own_name`, `place` or `well`.
    network
        The pipes.
    """
    there, keys = np.zeros(len(network.pipes), np.intp), [np.zeros(len(samples), np.int32)]
    if network.by_site:
        codes, sites = pd.factorize(site_keys(network.pipes["site"]))
        there, keys = codes[network.pipes["site"].cat.codes], _keys(samples, sites)
    counts = np.append(np.bincount(there), 0)  # the last is for a name that no pipe has
    if (total := sum(int(counts[here].sum()) for here in keys)) > MAX_RESULTS:
        raise PermeonError(
            f"That makes {total:,} results; the limit is {MAX_RESULTS:,}. Split the samples, or give pipes a site."
        )
    by_site, starts = np.argsort(there, kind="stable").astype(np.int32), np.cumsum(counts) - counts
    sample, pipe, sampled = [], [], np.zeros(len(counts), bool)
    for here in keys:
        index, owner = ragged(starts[here], counts[here])
        sample.append(owner)
        pipe.append(by_site[index])
        sampled[here] = True
    no_pipe = np.flatnonzero(np.all([here == NONE for here in keys], axis=0))
    no_sample = np.flatnonzero(~sampled[there])
    sampled_at = np.concatenate([*sample, no_pipe], dtype=np.int32)
    piped_at = np.concatenate([*pipe, np.full(len(no_pipe), NONE)], dtype=np.int32)
    numbers = samples["sample_number"].to_numpy()[sampled_at]
    if (numbers[1:] < numbers[:-1]).any():
        order = np.argsort(numbers, kind="stable")
        sampled_at, piped_at = sampled_at[order], piped_at[order]
    return (
        np.concatenate([sampled_at, np.full(len(no_sample), NONE)], dtype=np.int32),
        np.concatenate([piped_at, no_sample], dtype=np.int32),
    )


def _keys(samples: pd.DataFrame, sites: pd.Index) -> list[Array]:
    """For each name that a sample has, its position among the pipes' sites; NONE if it is not there, or came before."""
    keys: list[Array] = []
    renamed = len(samples["own_name"].cat.categories) != len(samples["site"].cat.categories)
    others = [name for name in ("place", "well") if (samples[name].cat.categories != "").any()]
    for name in ("site", *(["own_name"] if renamed else []), *others):
        found = pc.index_in(pa.array(site_keys(samples[name])), pa.array(sites)).fill_null(NONE).to_numpy()
        if not keys or (found != NONE).any():
            here = found[samples[name].cat.codes]
            for earlier in keys:
                here[here == earlier] = NONE
            keys.append(here)
    return keys
