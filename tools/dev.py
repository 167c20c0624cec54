"""Texloom's tasks. Each sets up what it needs in .venv/, from pinned versions.

    python tools/dev.py demo      make a photo seamless, and render it
    python tools/dev.py test      ruff, mypy, the import check, and pytest on two Blenders
    python tools/dev.py newest    the same, with the newest libraries and the newest Blender
    python tools/dev.py blenders  the Blender tests on 4.2, 4.5, 5.2 and 5.3, or on those named
    python tools/dev.py window    click through the panels in a real Blender window
    python tools/dev.py build     write extension zips to dist/
    python tools/dev.py bench     measure the figures in docs/figures.md
    python tools/dev.py pictures  make the manual's pictures
    python tools/dev.py train     train the network that estimates maps

Further arguments go to the task: `test granite`, `test -k mask`, `build --all`, `demo photo.jpg`.
"""

# Old Pythons must get as far as the message that tells them so.
from __future__ import annotations

import os
import subprocess
import sys

import checks
from environment import NEWEST, ROOT, SetUpError, prepare

SCRIPTS = {
    "demo": "tools/demo.py",
    "build": "tools/build_zip.py",
    "bench": "benchmarks/run.py",
    "pictures": "tools/pictures.py",
    "train": "tools/train_maps.py",
}


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in ("test", "newest", "blenders", "window", *SCRIPTS):
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    task, *rest = arguments
    if task == "newest":
        os.environ[NEWEST] = "1"
    if task == "window":
        rest = ["tests/window", *rest]
    try:
        if task not in SCRIPTS:
            return checks.blenders(rest) if task == "blenders" else checks.test(rest)
        python = prepare(benchmarks=task == "bench")
    except SetUpError as error:
        print(error, file=sys.stderr)
        return 2
    return subprocess.call([str(python), str(ROOT / SCRIPTS[task]), *rest])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
