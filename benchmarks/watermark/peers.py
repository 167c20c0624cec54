"""Asking the watermark's peers, which run in an environment of their own."""

import json
import subprocess
import sys
from pathlib import Path

import marks
from PIL import Image

HERE = Path(__file__).resolve().parent
PEERS = ("invisible-watermark", "blind-watermark")


class Peers:
    def __init__(self, folder: Path) -> None:
        home = HERE.parents[1] / ".venv" / "watermark-peers"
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
