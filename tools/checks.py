"""The checks, spread over two cores and several Blenders."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from environment import BLENDERS, NEWEST, ROOT, THIS, find_python, prepare_blender

FEATURES = ("tiling", "estimate", "granite", "watermark", "wfc", "nca", "genetic", "material")

_OLDEST, *_, _NEWEST = BLENDERS
# Each Python compiles its own kernels, so the second Blender gets the tests that need few of them.
_ON_NEWEST = [f"tests/blender/{name}" for name in ("material", "test_their_blender.py")]
_MESH = "tests/engines/mesh"  # evens out the lanes
# The tests start hundreds of Pythons, and two lanes leave no core for idle threads to spin on.
_QUICKER = {
    "PYTHONDONTWRITEBYTECODE": "",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_WAIT_POLICY": "PASSIVE",
}


class Check(NamedTuple):
    blender: str
    words: Sequence[str]
    folder: Path = ROOT


def test(arguments: list[str]) -> int:
    """With arguments, which are features or go to pytest, it keeps to this Python's Blender."""
    arguments = [one for word in arguments for one in tests_of(word) or [word]]
    own = _NEWEST if BLENDERS[_NEWEST][0] == THIS else _OLDEST
    at_hand = [name for name in (_OLDEST, _NEWEST) if find_python(BLENDERS[name][0])] or [own]
    oldest, *others = at_hand
    on_newest = ["tests/blender"] if NEWEST in os.environ else _ON_NEWEST
    with tempfile.TemporaryDirectory() as folder:
        if arguments:
            return _run([[*_static(own, Path(folder)), Check(own, ["pytest", *arguments])]])
        # Two lanes of about the same length, since much of the work keeps to one core.
        status = _run(
            [
                [
                    Check(
                        oldest, ["pytest", "tests/engines", "tests/blender", f"--ignore={_MESH}"]
                    ),
                ],
                [
                    *_static(oldest, Path(folder)),
                    *(Check(name, ["pytest", *on_newest, "-m", "not long"]) for name in others),
                    Check(oldest, ["pytest", _MESH, "tests/cli", "tests/packaging"]),
                ],
            ]
        )
    for name in {_OLDEST, _NEWEST} - {*at_hand}:
        print(f"\nBlender {name} was not tested: it needs Python {BLENDERS[name][0]}.")
    return status


def tests_of(feature: str) -> list[str]:
    """Its folder of engine tests, and the files that are named after it."""
    if feature not in FEATURES:
        return []
    found = [*ROOT.glob(f"tests/*/{feature}/"), *ROOT.glob(f"tests/*/test_{feature}*.py")]
    return sorted(str(path.relative_to(ROOT)) for path in found)


def blenders(arguments: list[str]) -> int:
    """Arguments that name no Blender go to pytest."""
    names = [one for one in arguments if one in BLENDERS] or list(BLENDERS)
    words = ["pytest", "tests/blender", *(one for one in arguments if one not in BLENDERS)]
    lanes: dict[str, list[Check]] = {}
    for name in names:
        lanes.setdefault(BLENDERS[name][0], []).append(Check(name, words))
    return _run(list(lanes.values()))


def _static(blender: str, staged: Path) -> list[Check]:
    """mypy and import-linter need the package in a folder of its own name, in no other package."""
    skipped = shutil.ignore_patterns("__pycache__")
    for package in (marker.parent for marker in ROOT.glob("*/__init__.py")):
        shutil.copytree(package, staged / "texloom" / package.name, ignore=skipped)
    shutil.copy2(ROOT / "__init__.py", staged / "texloom")
    for scripts in ("tools", "benchmarks"):
        shutil.copytree(ROOT / scripts, staged / scripts, ignore=skipped)
    workflows = sorted(map(str, ROOT.glob(".github/workflows/*.yml")))
    config = str(ROOT / "pyproject.toml")
    typed = ["--cache-dir", str(ROOT / ".mypy_cache"), "texloom", "tools", "benchmarks"]
    return [
        Check(blender, ["ruff", "check", "."]),
        Check(blender, ["ruff", "format", "--check", "."]),
        Check(blender, ["check-jsonschema", "--builtin-schema", "github-workflows", *workflows]),
        Check(blender, ["mypy", "--config-file", config, *typed], staged),
        Check(blender, ["lint-imports", config, "--no-cache", "--no-logo"], staged),
    ]


def _run(lanes: list[list[Check]]) -> int:
    names = sorted({check.blender for lane in lanes for check in lane})
    with ThreadPoolExecutor() as pool:
        # Blenders of one Python share an environment, so the first of each is set up first.
        list(pool.map(prepare_blender, {BLENDERS[name][0]: name for name in names}.values()))
        failed = [title for titles in pool.map(_failures, lanes) for title in titles]
    if failed:
        print(f"\nFailed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _failures(checks: list[Check]) -> list[str]:
    failed = []
    for blender, (tool, *rest), folder in checks:
        title = f"pytest {' '.join(rest)} on Blender {blender}" if tool == "pytest" else tool
        python, variables = prepare_blender(blender)
        began = time.monotonic()
        done = subprocess.run(
            [python.with_name(tool), *rest],
            cwd=folder,
            env=os.environ | _QUICKER | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        said = done.stdout.decode("ascii", "backslashreplace")  # any console can show that
        print(f"\n== {title} ({time.monotonic() - began:.0f} s)\n{said}", end="", flush=True)
        if done.returncode:
            failed.append(title)
    return failed
