"""Marking and reading 1024² textures, beside two peers."""

import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import median

import marks
from measures import row, seconds
from peers import PEERS, Peers

from texloom.engines.message.keys import PUBLIC, Key


def measure(peers: Peers) -> None:
    times = defaultdict[tuple[str, str], list[float]](list)
    for _, picture in marks.textures():
        source = marks.as_map(picture)
        marked = marks.mark(source)
        times["Mark", "Texloom"].append(seconds(partial(marks.mark, source), 3))
        times["Read", "Texloom"].append(seconds(partial(marks.read, marked), 3))
        times["Full search", "Texloom"].append(seconds(partial(marks.read, marked, PUBLIC), 1))
        for peer in PEERS:
            _, took, theirs = peers.ask(peer, "mark", picture)
            times["Mark", peer].append(took)
            times["Read", peer].append(peers.ask(peer, "read", theirs)[1])
    for (job, who), taken in times.items():
        ratio = median(taken) / median(times[job, "Texloom"])
        row(job, who, f"{median(taken):.2f} s", f"longest {max(taken):.2f} s", f"{ratio:.1f}×")
    row("The key", f"{seconds(partial(Key.from_password, marks.PASSWORD)):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        measure(Peers(Path(temporary)))
