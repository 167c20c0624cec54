"""A job stepped as the modal operator steps it, with things happening between the steps."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import bpy
import psutil
import pytest
from scene import census

from texloom.bridge.storage.placement import Placement
from texloom.engines.errors import TexloomError, Unforeseen
from texloom.engines.recipe import Recipe
from texloom.engines.settings import Settings
from texloom.engines.tiling.settings import TileSettings
from texloom.jobs import session
from texloom.jobs.call import Call
from texloom.jobs.delivery import as_new_material
from texloom.jobs.running import start as start_job
from texloom.jobs.task import Task


def start(photo_file, side):
    image = bpy.data.images.load(photo_file)
    image.use_fake_user = True
    for message in "one", "two":
        bpy.ops.ed.undo_push(message=message)
    recipe = Recipe("tile", TileSettings(width=side, height=side))
    deliver = as_new_material(bpy.context, "made", Placement())
    return start_job(Task(recipe, "made", {"basecolor": image}, deliver))


def step_until(job, condition=lambda: False):
    deadline = time.monotonic() + 120
    while not (job.step() or condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("happening", "report"),
    [
        (lambda: bpy.ops.texloom.cancel(), "Cancelled"),
        (lambda: psutil.Process(session.worker().pid).kill(), "worker stopped unexpectedly"),
        (lambda: bpy.data.images.remove(bpy.data.images["stones.png"]), "was deleted"),
        (lambda: bpy.ops.ed.undo(), "Undo stopped"),
        (lambda: bpy.ops.wm.read_homefile(use_factory_startup=True), "another file"),
    ],
    ids=["cancel", "worker dies", "source deleted", "undo", "other file"],
)
def test_an_interrupted_job_says_why_and_the_next_one_works(photo_file, happening, report):
    job = start(photo_file, 4096)
    step_until(job, lambda: job.headline == "Choosing patches")
    child = psutil.Process(session.worker().pid)
    happening()
    before = census()
    with pytest.raises(TexloomError, match=report):
        step_until(job)
    assert census() == before and not child.is_running() and not job._call.run.folder.exists()
    assert bpy.ops.texloom.tile(image=photo_file) == {"FINISHED"}


def test_the_user_may_go_on_working(cube, photo_file):
    job = start(photo_file, 256)
    assert not bpy.ops.texloom.tile.poll()
    cube.name, bpy.data.images["stones.png"].name = "Renamed", "renamed"
    bpy.ops.mesh.primitive_plane_add()
    step_until(job)
    job.finish()
    assert cube.active_material.name == "made" and bpy.context.object.active_material is None


def test_the_worker_stays_warm_and_keeps_no_files(photo_file):
    bpy.ops.texloom.tile(image=photo_file)
    pid = session.worker().pid
    job = start(photo_file, 64)
    step_until(job)
    job.finish()
    assert session.worker().pid == pid
    assert not list(job._call.run.folder.parent.iterdir())


def test_the_worker_ends_when_blender_crashes():
    script = (
        "import os; from texloom.worker.client import Worker; worker = Worker(None); "
        "print(worker.begin().folder.parent, worker.pid, sep='\\n', flush=True); os._exit(1)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=60
    )
    folder, pid = done.stdout.splitlines()

    def is_alive():
        try:
            return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 60
    while is_alive() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_alive() and not Path(folder).exists()


def log_of(refusal):
    assert "Traceback" not in str(refusal.value)
    return Path(str(refusal.value).partition("The log is ")[2].strip()).read_text("utf-8")


@pytest.mark.parametrize("where", ["operators.base.sources.photo_of", "jobs.delivery.headline"])
def test_a_bug_in_blenders_process_is_one_line_and_a_log(where, photo_file, monkeypatch):
    monkeypatch.setattr(f"texloom.{where}", lambda *_: 1 / 0)
    with pytest.raises(RuntimeError, match=r"has a bug \(ZeroDivisionError") as refusal:
        bpy.ops.texloom.tile(image=photo_file)
    log = log_of(refusal)
    assert "Traceback" in log and f"Blender {bpy.app.version_string}" in log and "numba 0." in log
    monkeypatch.undo()
    assert bpy.ops.texloom.tile(image=photo_file) == {"FINISHED"}


def test_a_bug_in_the_worker_is_one_line_and_a_log():
    call = Call(Recipe("view", Settings()), {}, {}, "")  # it needs an image
    with pytest.raises(Unforeseen, match=r"has a bug \(ValueError") as refusal:
        call.wait()
    assert "view.py" in log_of(refusal) and "Blender " in log_of(refusal)


def test_a_crash_of_the_worker_leaves_its_place_in_a_log(photo_file):
    job = start(photo_file, 4096)
    step_until(job, lambda: job.headline == "Choosing patches")
    os.kill(session.worker().pid, signal.SIGSEGV)
    with pytest.raises(Unforeseen, match="stopped unexpectedly") as refusal:
        step_until(job)
    # Windows has no such signal, and just ends the process.
    assert ("Blender " if os.name == "nt" else "pipeline.py") in log_of(refusal)
