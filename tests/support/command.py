"""The command and OpenImageIO, in processes of their own: that library clashes with bpy."""

import atexit
import json
import os
import subprocess
import sys
import tempfile
from functools import cache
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
_TIMEOUT = 200


def texloom(*arguments, **options):
    """With any option but `cwd`, such as `env`, it gets a new interpreter."""
    return _python("-m", "texloom.cli", *arguments, **options)


def _python(*words, cwd=".", **options):
    command = [sys.executable, *map(str, words)]
    if options or sys.platform != "linux":
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", timeout=_TIMEOUT, cwd=cwd, **options
        )
    with tempfile.NamedTemporaryFile() as out, tempfile.NamedTemporaryFile() as err:
        order = {"words": command[1:], "cwd": str(Path(cwd).absolute()), "env": dict(os.environ)}
        order |= {"streams": [out.name, err.name], "timeout": _TIMEOUT}
        print(json.dumps(order), file=_server().stdin, flush=True)
        status = int(_server().stdout.readline())
        return subprocess.CompletedProcess(
            command, status, out.read().decode(), err.read().decode()
        )


@cache
def _server():
    command = [sys.executable, "-P", Path(__file__).with_name("fork_server.py")]
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    atexit.register(server.communicate)
    return server


def read_files(*paths):
    """Each file's pixels in its own type, as an independent decoder sees them."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "read.npz")
        _python("-c", _READ, out, *paths).check_returncode()
        with np.load(out) as read:
            return [read[str(number)] for number in range(len(paths))]


def assert_refused(done, *words):
    assert done.returncode == 2, done.stderr
    assert done.stdout == ""
    assert len(done.stderr.splitlines()) == 1, done.stderr
    for word in words:
        assert word in done.stderr
