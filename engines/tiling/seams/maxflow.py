"""The exact minimum cut of a pixel grid, by Boykov and Kolmogorov's two search trees (2004)."""

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, subkernel

# What is settled about a pixel before the cut.
EMPTY = 0  # nothing is there yet: the patch must cover it
FREE = 1  # the cut decides
PINNED = 2  # what is there must stay

_NEW, _OLD = 1, 2  # the two trees; 0 is neither
_ROOT, _ORPHAN = 4, 5  # parents, after the four directions
_FAR = 1 << 30


@kernel
def minimum_cut(
    cost: NDArray[np.int32], gain: NDArray[np.int32], state: NDArray[np.uint8]
) -> tuple[NDArray[np.uint8], int]:
    """Choose the pixels that a patch takes, and return them with the energy of that choice.

    Parting neighbours p and q costs `cost[p] + cost[q]`; taking p earns `gain[p]`.
    """
    height, width = state.shape
    node = np.empty((height, width), np.int32)
    count = 0
    for y in range(height):
        for x in range(width):
            count += state[y, x] == FREE
            node[y, x] = count
    neighbour, capacity = np.empty((count + 1, 4), np.int32), np.empty((count + 1, 4), np.int32)
    nodes = np.empty((8, count + 1), np.int32)
    nodes[:] = 0
    _build_graph(cost, gain, state, node, neighbour, capacity, nodes[0])
    _push_flow(neighbour, capacity, nodes)
    taken = np.empty((height, width), np.uint8)
    return taken, _read_cut(cost, gain, state, node, nodes[1], taken)


@subkernel
def _build_graph(
    cost: NDArray[np.int32],
    gain: NDArray[np.int32],
    state: NDArray[np.uint8],
    node: NDArray[np.int32],
    neighbour: NDArray[np.int32],
    capacity: NDArray[np.int32],
    excess: NDArray[np.int32],
) -> None:
    """Link the free pixels. Settled neighbours become excess; node 0 stands for no neighbour."""
    height, width = state.shape
    for y in range(height):
        for x in range(width):
            if state[y, x] != FREE:
                continue
            p = node[y, x]
            excess[p] = gain[y, x]
            for way in range(4):
                v = y + (way == 3) - (way == 2)
                u = x + (way == 1) - (way == 0)
                neighbour[p, way] = 0
                if v < 0 or v >= height or u < 0 or u >= width:
                    continue
                weight = cost[y, x] + cost[v, u]
                if state[v, u] == FREE:
                    neighbour[p, way] = node[v, u]
                    capacity[p, way] = weight
                else:
                    excess[p] += weight if state[v, u] == EMPTY else -weight


@subkernel
def _push_flow(
    neighbour: NDArray[np.int32], capacity: NDArray[np.int32], nodes: NDArray[np.int32]
) -> None:
    """Grow both trees, push flow where they touch, and find parents for the orphans."""
    excess, tree, parent, queued = nodes[0], nodes[1], nodes[2], nodes[3]
    queue, orphans, stamp, depth = nodes[4], nodes[5], nodes[6], nodes[7]
    size = len(excess)
    head = tail = clock = 0
    for p in range(1, size):
        if excess[p] != 0:
            tree[p] = _NEW if excess[p] > 0 else _OLD
            parent[p] = _ROOT
            depth[p] = queued[p] = 1
            queue[tail] = p
            tail += 1

    while head != tail:
        p = queue[head]
        start = bridge = -1
        for way in range(4):
            q = neighbour[p, way]
            if tree[p] == 0 or q == 0:
                continue
            if (capacity[p, way] if tree[p] == _NEW else capacity[q, way ^ 1]) == 0:
                continue
            if tree[q] == 0:
                tree[q], parent[q] = tree[p], way ^ 1
                stamp[q], depth[q] = stamp[p], depth[p] + 1
                if not queued[q]:
                    queued[q], queue[tail] = 1, q
                    tail = tail + 1 if tail + 1 < size else 0
            elif tree[q] != tree[p]:
                start = p if tree[p] == _NEW else q
                bridge = way if tree[p] == _NEW else way ^ 1
                break
        if start < 0:
            queued[p] = 0
            head = head + 1 if head + 1 < size else 0
            continue

        clock += 1
        waiting = _augment(neighbour, capacity, excess, parent, orphans, start, bridge)
        while waiting:
            waiting -= 1
            p = orphans[waiting]
            if _adopt(neighbour, capacity, tree, parent, stamp, depth, p, clock):
                continue
            for way in range(4):
                q = neighbour[p, way]
                if q == 0 or tree[q] != tree[p]:
                    continue
                room = capacity[q, way ^ 1] if tree[p] == _NEW else capacity[p, way]
                if room > 0 and not queued[q]:
                    queued[q], queue[tail] = 1, q
                    tail = tail + 1 if tail + 1 < size else 0
                if parent[q] == way ^ 1:
                    parent[q], orphans[waiting] = _ORPHAN, q
                    waiting += 1
            tree[p] = 0


@subkernel
def _augment(
    neighbour: NDArray[np.int32],
    capacity: NDArray[np.int32],
    excess: NDArray[np.int32],
    parent: NDArray[np.int32],
    orphans: NDArray[np.int32],
    start: int,
    bridge: int,
) -> int:
    """Fill the path from root to root through one link, and return how many nodes it orphans."""
    end = neighbour[start, bridge]
    flow = capacity[start, bridge]
    for sign in (1, -1):
        p = start if sign > 0 else end
        while parent[p] != _ROOT:
            way = parent[p]
            q = neighbour[p, way]
            flow = min(flow, capacity[q, way ^ 1] if sign > 0 else capacity[p, way])
            p = q
        flow = min(flow, sign * excess[p])

    capacity[start, bridge] -= flow
    capacity[end, bridge ^ 1] += flow
    count = 0
    for sign in (1, -1):
        p = start if sign > 0 else end
        while parent[p] != _ROOT:
            way = parent[p]
            q = neighbour[p, way]
            capacity[q, way ^ 1] -= sign * flow
            capacity[p, way] += sign * flow
            if (capacity[q, way ^ 1] if sign > 0 else capacity[p, way]) == 0:
                parent[p], orphans[count] = _ORPHAN, p
                count += 1
            p = q
        excess[p] -= sign * flow
        if excess[p] == 0:
            parent[p], orphans[count] = _ORPHAN, p
            count += 1
    return count


@subkernel
def _adopt(
    neighbour: NDArray[np.int32],
    capacity: NDArray[np.int32],
    tree: NDArray[np.int32],
    parent: NDArray[np.int32],
    stamp: NDArray[np.int32],
    depth: NDArray[np.int32],
    orphan: int,
    clock: int,
) -> bool:
    """Hang an orphan on the neighbour nearest to a root of its tree, if there is one."""
    best, least = _ORPHAN, _FAR
    for way in range(4):
        q = neighbour[orphan, way]
        if q == 0 or tree[q] != tree[orphan]:
            continue
        if (capacity[q, way ^ 1] if tree[q] == _NEW else capacity[orphan, way]) == 0:
            continue
        p, steps = q, 0
        while stamp[p] != clock and parent[p] < _ROOT:
            p = neighbour[p, parent[p]]
            steps += 1
        if parent[p] == _ORPHAN:
            continue
        if stamp[p] != clock:
            stamp[p], depth[p] = clock, 1
        steps += depth[p]
        if steps < least:
            best, least = way, steps
        while stamp[q] != clock:
            stamp[q], depth[q] = clock, steps
            steps -= 1
            q = neighbour[q, parent[q]]
    if best == _ORPHAN:
        return False
    parent[orphan], stamp[orphan], depth[orphan] = best, clock, least + 1
    return True


@subkernel
def _read_cut(
    cost: NDArray[np.int32],
    gain: NDArray[np.int32],
    state: NDArray[np.uint8],
    node: NDArray[np.int32],
    tree: NDArray[np.int32],
    taken: NDArray[np.uint8],
) -> int:
    energy = 0
    for y in range(len(state)):
        row, above = taken[y], taken[max(y - 1, 0)]
        price, price_above = cost[y], cost[max(y - 1, 0)]
        for x in range(len(row)):
            row[x] = tree[node[y, x]] == _NEW if state[y, x] == FREE else state[y, x] == EMPTY
        for x in range(len(row)):
            energy += (row[x] ^ above[x]) * (price[x] + price_above[x]) - row[x] * gain[y, x]
        for x in range(len(row) - 1):
            energy += (row[x] ^ row[x + 1]) * (price[x] + price[x + 1])
    return energy
