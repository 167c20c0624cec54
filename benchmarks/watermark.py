"""What the mark survives, how faint it is and how fast, beside two peers."""

import json
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path
from statistics import median

import attacks
import marks
import numpy as np
import photos
from measures import row, seconds
from PIL import Image
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from texloom.engines.message.keys import PUBLIC, Key

HERE = Path(__file__).resolve().parent
PEERS = ("invisible-watermark", "blind-watermark")
COLUMNS = ("Texloom", "Texloom, 32 bytes", *PEERS)
LONG = "AB-20417 sold on 2026-12-20 (EU)"


class Peers:
    def __init__(self, folder: Path) -> None:
        home = HERE.parent / ".venv" / "watermark-peers"
        python = home / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        pins = HERE / "watermark-peers.txt"
        subprocess.run([python, "-m", "pip", "install", "-q", "--no-deps", "-r", pins], check=True)
        self._file = folder / "peer.bmp"
        self._child = subprocess.Popen(
            [python, HERE / "peer_marks.py"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )

    def ask(self, peer: str, verb: str, picture: Image.Image) -> tuple[bool, float, Image.Image]:
        picture.convert("RGB").save(self._file)
        assert self._child.stdin and self._child.stdout
        order = json.dumps([peer, verb, str(self._file), marks.TEXT])
        self._child.stdin.write(order.encode() + b"\n")
        self._child.stdin.flush()
        was_read, took = json.loads(self._child.stdout.readline())
        return was_read, took, Image.open(self._file).copy()


def measure(peers: Peers) -> None:
    every = {**attacks.REQUIRED, **attacks.HARDER}
    read, tried = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    facts: dict[tuple[str, str], list[float]] = defaultdict(list)
    for number, (_, picture) in enumerate(marks.textures()):
        source = marks.as_map(picture)
        ours = marks.mark(source)
        facts["Mark, s", "Texloom"].append(seconds(partial(marks.mark, source), 3))
        facts["Read, s", "Texloom"].append(seconds(partial(marks.read, ours), 3))
        facts["Full search, s", "Texloom"].append(seconds(partial(marks.read, ours, PUBLIC), 1))
        made = [photos.picture(one.pixels) for one in (ours, marks.mark(source, LONG))]
        for peer in PEERS:
            _, took, marked = peers.ask(peer, "mark", picture)
            facts["Mark, s", peer].append(took)
            facts["Read, s", peer].append(peers.ask(peer, "read", marked)[1])
            made.append(marked)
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
    row("The key, s", f"{seconds(partial(Key.from_password, marks.PASSWORD)):.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        measure(Peers(Path(temporary)))
