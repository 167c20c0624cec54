"""Mangled files work or are refused. TEXLOOM_FUZZ sets how many are tried of each kind."""

import contextlib
import json
import os
import re
from pathlib import Path
from random import Random

import numpy as np
import pytest
from tiles import ROADS, write_roads

from texloom.cli.batch import tasks
from texloom.cli.batch.checking import check
from texloom.cli.batch.jobs import read_jobs
from texloom.engines.errors import TexloomError
from texloom.engines.genetic.breeding import Breeder
from texloom.engines.genetic.language.notation import parse, to_line, to_text
from texloom.engines.genetic.rendering import thumbnail
from texloom.engines.nca import storage as rules
from texloom.engines.nca.growing import grow
from texloom.engines.nca.settings import GrowSettings
from texloom.engines.wfc import container
from texloom.engines.wfc.pipeline import make_texture
from texloom.engines.wfc.settings import WfcSettings
from texloom.engines.wfc.tilesets import storage as sets

FORMATS = Path(__file__).parents[1] / "formats"
SEEDS = range(int(os.environ.get("TEXLOOM_FUZZ", 60)))
WORDS = (
    *("", "0", "-1", "1e6", "-1e6", "1e999", "1e-45", "nan", "9" * 5000, "²", "٣", "\0", "\n"),
    *("true", "..", "/", "*", "**", "{", "{seed}", "a" * 300, "é", *"()[],\"'=<>\\#"),
)
VALUES = (
    None,
    True,
    0,
    -1,
    3,
    2**70,
    1e-60,
    1e29,
    float("nan"),
    "",
    "a\nb",
    "\ud800",
    [],
    {},
    [[]],
)
JOBS = """[[job]]
command = "tile"
input = ["photos", "photos/*.png"]
seeds = "1-2"
csv = "b.csv"
corners = [0, 0, 9, 0, 9, 9, 0, 9]
output = "out/{name}/{seed}"
"""


def mangled_text(text, rng):
    parts = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(rng.randint(1, 2)):
        words = [n for n, part in enumerate(parts) if part[:1].isalnum()]
        parts[rng.choice(words if rng.random() < 0.8 else range(len(parts)))] = rng.choice(
            rng.choice([WORDS, parts])
        )
    return "".join(parts)


def mangled_json(value, rng, depth=0):
    if isinstance(value, dict | list) and value and rng.random() < 1 - 0.15 * depth:
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value = value.copy()
        value[key] = mangled_json(value[key], rng, depth + 1)
        return value
    return rng.choice(VALUES)


def program(rng, folder):
    found = parse(mangled_text(to_text(Breeder(rng, 12).founder()), rng))
    assert parse(to_line(found)) == found and np.isfinite(thumbnail(found, 4)).all()


def rule(rng, folder):
    stored = mangled_json(json.loads((FORMATS / "rule-1.nca").read_bytes()), rng)
    found = rules.from_bytes(json.dumps(stored).encode(), "it")
    made = grow([found], {}, GrowSettings(width=8, height=8, steps=3)).maps
    assert all(np.isfinite(one.pixels).all() for one in made.values()) and found.name.isprintable()


def tile_set(rng, folder):
    data = (FORMATS / "roads-1.tiles.png").read_bytes()
    facts = mangled_json(container.facts_of(data, ""), rng)
    found = sets.from_bytes(container.wrap(container.split(data)[0], facts, {}), "it")
    assert make_texture(found, WfcSettings(columns=4, rows=4)).maps and found.name.isprintable()


def xml(rng, folder):
    found = sets.open_set(str(write_roads(folder, mangled_text(ROADS, rng))))
    assert make_texture(found, WfcSettings(columns=4, rows=4)).maps


def batch(rng, folder):
    (folder / "photos").mkdir(exist_ok=True)
    (folder / "photos" / "a.png").touch()
    (folder / "b.csv").write_text("name\nAnn\n")
    # A pattern that starts at the root would search the whole disk.
    (folder / "jobs.toml").write_text(re.sub(r'"[/\\.]+', '"', mangled_text(JOBS, rng)), "utf-8")
    for job in read_jobs(folder / "jobs.toml"):
        check(job)
        assert all(one.fault or one.words for one in tasks.tasks_of(job, folder, ()))


@pytest.mark.parametrize("kind", [program, rule, tile_set, xml, batch])
def test_a_mangled(kind, tmp_path):
    faults, worked = {}, 0
    for seed in SEEDS:
        try:
            with contextlib.suppress(TexloomError):
                kind(Random(seed), tmp_path)
                worked += 1
        except Exception as error:
            faults[repr(error)[:90]] = seed
    assert not faults and worked, faults
