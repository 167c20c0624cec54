"""The command and OpenImageIO, in processes of their own: that library clashes with bpy."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

_READ = """
import sys, numpy, OpenImageIO as oiio
config = oiio.ImageSpec(); config["oiio:UnassociatedAlpha"] = 1
read = {}
for number, name in enumerate(sys.argv[2:]):
    file = oiio.ImageInput.open(name, config)
    read[str(number)] = file.read_image(file.spec().format)
numpy.savez(sys.argv[1], **read)
"""


def texloom(*arguments, **options):
    command = [sys.executable, "-m", "texloom.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=200, **options)


def read_files(*paths):
    """Each file's pixels in its own type, as an independent decoder sees them."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "read.npz")
        subprocess.run([sys.executable, "-c", _READ, out, *paths], check=True, timeout=60)
        with np.load(out) as read:
            return [read[str(number)] for number in range(len(paths))]


def assert_refused(done, *words):
    assert done.returncode == 2, done.stderr
    assert done.stdout == ""
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert word in done.stderr
