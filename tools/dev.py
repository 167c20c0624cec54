"""Texloom's tasks. Each sets up what it needs in .venv/, from pinned versions.

    python tools/dev.py demo      make a photo seamless, and render it
    python tools/dev.py test      ruff, mypy, the import check, and pytest on two Blenders
    python tools/dev.py blenders  the Blender tests on 4.2, 4.5, 5.2 and 5.3, or on those named
    python tools/dev.py build     write extension zips to dist/
    python tools/dev.py bench     measure the figures in docs/figures.md
    python tools/dev.py pictures  make the manual's pictures

Further arguments go to the task: `test -k tile`, `build --all`, `demo photo.jpg`.
"""

# Old Pythons must get as far as the message that tells them so.
from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from environment import ROOT, SetUpError, prepare

SCRIPTS = {
    "demo": "tools/demo.py",
    "build": "tools/build_zip.py",
    "bench": "benchmarks/run.py",
    "pictures": "tools/pictures.py",
}


def test(python: Path, arguments: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        _stage(Path(folder))
        return _check(python, Path(folder), arguments)


def _stage(folder: Path) -> None:
    """mypy and import-linter need the package in a folder of its own name, in no other package."""
    skipped = shutil.ignore_patterns("__pycache__")
    for package in (marker.parent for marker in ROOT.glob("*/__init__.py")):
        shutil.copytree(package, folder / "texloom" / package.name, ignore=skipped)
    shutil.copy2(ROOT / "__init__.py", folder / "texloom")
    for scripts in ("tools", "benchmarks"):
        shutil.copytree(ROOT / scripts, folder / scripts, ignore=skipped)


def _check(python: Path, staged: Path, arguments: list[str]) -> int:
    config = str(ROOT / "pyproject.toml")
    typed = ["--cache-dir", str(ROOT / ".mypy_cache"), "texloom", "tools", "benchmarks"]
    static = [
        (ROOT, ["ruff", "check", "."]),
        (ROOT, ["ruff", "format", "--check", "."]),
        (staged, ["mypy", "--config-file", config, *typed]),
        (staged, ["lint-imports", config, "--no-cache", "--no-logo"]),
    ]
    # Two lanes of about the same length, since much of the work keeps to one core.
    lanes = [
        [*static, (ROOT, ["pytest", "tests/engines"])],
        [(ROOT, ["pytest", "--ignore", "tests/engines"])],
    ]
    if arguments:
        lanes = [[*static, (ROOT, ["pytest", *arguments])]]
    with ThreadPoolExecutor() as pool:
        failed = [tool for tools in pool.map(partial(_failures, python), lanes) for tool in tools]
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _failures(python: Path, checks: list[tuple[Path, list[str]]]) -> list[str]:
    failed = []
    for folder, (tool, *rest) in checks:
        command = [str(python.with_name(tool)), *rest]
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        print(f"\n== {tool}\n{done.stdout.decode(errors='replace')}", end="", flush=True)
        if done.returncode:
            failed.append(tool)
    return failed


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in ("test", *SCRIPTS):
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    task, *rest = arguments
    try:
        python = prepare(benchmarks=task == "bench")
    except SetUpError as error:
        print(error, file=sys.stderr)
        return 2
    if task == "test":
        return test(python, rest)
    return subprocess.call([str(python), str(ROOT / SCRIPTS[task]), *rest])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
