"""The graph cut of a pixel grid: exact max-flow/min-cut, by Boykov and Kolmogorov (2004)."""

import numpy as np
from numpy.typing import NDArray

from ...compute.jit import kernel, subkernel
from ...maps import Flags

Grid = NDArray[np.int32]

# What is settled about a pixel before the cut.
EMPTY = 0  # nothing is there yet: the patch must cover it
FREE = 1  # the cut decides
PINNED = 2  # what is there must stay

_SOURCE, _SINK = 1, 2  # the patch's tree and the canvas's; 0 is neither
_ROOT, _ORPHAN = 4, 5  # parents, after the four directions
_FAR = 1 << 30


@kernel
def minimum_cut(cost: Grid, gain: Grid, state: Flags) -> tuple[Flags, int]:
    """The pixels that a patch takes (1 or 0), and the energy of that choice. All are (h, w).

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
    cost: Grid, gain: Grid, state: Flags, node: Grid, neighbour: Grid, capacity: Grid, excess: Grid
) -> None:
    """Link free pixels: (nodes, 4), left, right, up, down. Settled ones become terminal excess."""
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
                neighbour[p, way] = 0  # none
                if v < 0 or v >= height or u < 0 or u >= width:
                    continue
                weight = cost[y, x] + cost[v, u]
                if state[v, u] == FREE:
                    neighbour[p, way] = node[v, u]
                    capacity[p, way] = weight
                else:
                    excess[p] += weight if state[v, u] == EMPTY else -weight


@subkernel
def _push_flow(neighbour: Grid, capacity: Grid, nodes: Grid) -> None:
    """Max-flow: grow both search trees, augment where they touch, and adopt the orphans."""
    excess, tree, parent, queued = nodes[0], nodes[1], nodes[2], nodes[3]
    queue, orphans, stamp, depth = nodes[4], nodes[5], nodes[6], nodes[7]
    size = len(excess)
    head = tail = clock = 0
    for p in range(1, size):
        if excess[p] != 0:
            tree[p] = _SOURCE if excess[p] > 0 else _SINK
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
            if (capacity[p, way] if tree[p] == _SOURCE else capacity[q, way ^ 1]) == 0:
                continue
            if tree[q] == 0:
                tree[q], parent[q] = tree[p], way ^ 1
                stamp[q], depth[q] = stamp[p], depth[p] + 1
                if not queued[q]:
                    queued[q], queue[tail] = 1, q
                    tail = tail + 1 if tail + 1 < size else 0
            elif tree[q] != tree[p]:
                start = p if tree[p] == _SOURCE else q
                bridge = way if tree[p] == _SOURCE else way ^ 1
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
                room = capacity[q, way ^ 1] if tree[p] == _SOURCE else capacity[p, way]
                if room > 0 and not queued[q]:
                    queued[q], queue[tail] = 1, q
                    tail = tail + 1 if tail + 1 < size else 0
                if parent[q] == way ^ 1:
                    parent[q], orphans[waiting] = _ORPHAN, q
                    waiting += 1
            tree[p] = 0


@subkernel
def _augment(
    neighbour: Grid,
    capacity: Grid,
    excess: Grid,
    parent: Grid,
    orphans: Grid,
    start: int,
    bridge: int,
) -> int:
    """Saturate the augmenting path through one link, and return how many nodes it orphans."""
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
    neighbour: Grid,
    capacity: Grid,
    tree: Grid,
    parent: Grid,
    stamp: Grid,
    depth: Grid,
    orphan: int,
    clock: int,
) -> bool:
    """Hang an orphan on the neighbour nearest to a root of its tree, if there is one."""
    best, least = _ORPHAN, _FAR
    for way in range(4):
        q = neighbour[orphan, way]
        if q == 0 or tree[q] != tree[orphan]:
            continue
        if (capacity[q, way ^ 1] if tree[q] == _SOURCE else capacity[orphan, way]) == 0:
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
def _read_cut(cost: Grid, gain: Grid, state: Flags, node: Grid, tree: Grid, taken: Flags) -> int:
    """Set `taken` (h, w) on the source tree and the empty pixels, and return the cut's energy."""
    energy = 0
    for y in range(len(state)):
        row, above = taken[y], taken[max(y - 1, 0)]
        price, price_above = cost[y], cost[max(y - 1, 0)]
        for x in range(len(row)):
            row[x] = tree[node[y, x]] == _SOURCE if state[y, x] == FREE else state[y, x] == EMPTY
        for x in range(len(row)):
            energy += (row[x] ^ above[x]) * (price[x] + price_above[x]) - row[x] * gain[y, x]
        for x in range(len(row) - 1):
            energy += (row[x] ^ row[x + 1]) * (price[x] + price[x + 1])
    return energy
