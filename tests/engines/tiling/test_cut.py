import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from texloom.engines.tiling.seams.cut import Cutter
from texloom.engines.tiling.seams.maxflow import EMPTY, FREE, PINNED, minimum_cut


def energy(cost, gain, taken):
    down = (cost[1:] + cost[:-1])[taken[1:] != taken[:-1]].sum()
    across = (cost[:, 1:] + cost[:, :-1])[taken[:, 1:] != taken[:, :-1]].sum()
    return down + across - gain[taken == 1].sum()


def least_energy_by_scipy(cost, gain, state):
    count, huge = cost.size, 10**6
    index, flat = np.arange(count).reshape(cost.shape), cost.ravel()
    graph = np.zeros((count + 2, count + 2), np.int32)
    for a, b in ((index[1:], index[:-1]), (index[:, 1:], index[:, :-1])):
        graph[a, b] = graph[b, a] = flat[a] + flat[b]
    graph[count, :count] = np.where(state == EMPTY, huge, gain).ravel()
    graph[:count, count + 1] = np.where(state == PINNED, huge, 0).ravel()
    return maximum_flow(csr_array(graph), count, count + 1).flow_value - gain.sum()


@given(st.integers(0, 2**32), st.integers(1, 18), st.integers(1, 18), st.floats(0.02, 0.3))
def test_the_cut_is_the_minimum(seed, height, width, settled):
    rng = np.random.default_rng(seed)
    cost = rng.integers(0, 50, (height, width), np.int32)
    gain = rng.integers(0, 200, cost.shape, np.int32) * (rng.random(cost.shape) < 0.1)
    shares = [settled, 1 - 2 * settled, settled]
    state = rng.choice(np.uint8([EMPTY, FREE, PINNED]), cost.shape, p=shares)
    taken, claimed = minimum_cut(cost, gain, state)
    assert taken[state == EMPTY].all() and not taken[state == PINNED].any()
    assert claimed == energy(cost, gain, taken) == least_energy_by_scipy(cost, gain, state)


def test_coarse_to_fine_follows_a_winding_valley():
    rng = np.random.default_rng(0)
    old, new = rng.integers(0, 256, (2, 1, 160, 160), np.uint8)
    y, x = np.mgrid[:160, :160]
    middle = 50 + 20 * np.sin(y / 15)
    valley = np.abs(x - middle) < 5
    new[0][valley] = old[0][valley]
    state = np.where(x > 100, EMPTY, np.where(x == 0, PINNED, FREE)).astype(np.uint8)
    cutter = Cutter(old, state, np.zeros((160, 160), np.int32))
    taken = cutter.finish(cutter.draft(new)).taken
    assert np.array_equal(taken[~valley], (x > middle)[~valley])
