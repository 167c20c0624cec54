"""What the mark survives, and how faint it is, beside two peers."""

import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

import attacks
import marks
import numpy as np
import photos
from measures import row
from peers import PEERS, Peers
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

COLUMNS = ("Texloom", "Texloom, 32 bytes", *PEERS)
LONG = "AB-20417 sold on 2026-12-20 (EU)"


def measure(peers: Peers) -> None:
    every = {**attacks.REQUIRED, **attacks.HARDER}
    read, tried = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    facts: dict[tuple[str, str], list[float]] = defaultdict(list)
    for number, (_, picture) in enumerate(marks.textures()):
        source = marks.as_map(picture)
        ours = marks.mark(source)
        made = [photos.picture(one.pixels) for one in (ours, marks.mark(source, LONG))]
        made += [peers.ask(peer, "mark", picture)[2] for peer in PEERS]
        for column, marked in zip(COLUMNS, made, strict=True):
            pair = np.asarray(picture), np.asarray(marked)
            facts["PSNR, dB", column].append(peak_signal_noise_ratio(*pair))
            facts["SSIM", column].append(structural_similarity(*pair, channel_axis=2))
            for kind, (name, attack) in enumerate(every.items()):
                is_required = name in attacks.REQUIRED
                if not is_required and column != "Texloom":
                    continue
                for draw in range(3 if column == "Texloom" and is_required else 1):
                    copy = attack(marked, np.random.default_rng([number, kind, draw]))
                    tried[name, column] += 1
                    if column in PEERS:
                        read[name, column] += peers.ask(column, "read", copy)[0]
                    else:
                        read[name, column] += marks.read(marks.as_map(copy)) in (marks.TEXT, LONG)
    row("", *COLUMNS)
    for name in every:
        row(name, *(f"{read[name, c]}/{tried[name, c]}" if tried[name, c] else "" for c in COLUMNS))
    for name in dict.fromkeys(name for name, _ in facts):
        lists = [facts.get((name, column)) for column in COLUMNS]
        row(name, *(f"{median(v):.3g} ({min(v):.3g} to {max(v):.3g})" if v else "" for v in lists))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        measure(Peers(Path(temporary)))
