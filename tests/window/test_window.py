"""The built zip in a real Blender window, used with the mouse. It compiles every engine.

TEXLOOM_BLENDER names the Blender program. Its log is left in build/window/.
"""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import build_zip
import pytest
from samples import ground, save, stones

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "build" / "window"  # blender-gui sees nothing outside the checkout
BLENDER = os.environ.get("TEXLOOM_BLENDER")
BLENDER_GUI = ROOT.parent / "shared" / "bin" / "blender-gui"
SCRIPT = ROOT / "tests" / "support" / "in_window.py"
ARGUMENTS = ("--enable-event-simulate", "--python", SCRIPT, "--", FOLDER)
LOG, OUTCOMES = FOLDER / "blender.log", FOLDER / "outcomes.json"
TIMEOUT = 1800  # seconds


def run_program():
    command = [BLENDER, "--window-geometry", "0", "0", "1600", "1000", *ARGUMENTS]
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ}:
        command = ["xvfb-run", "--auto-servernum", "-s", "-screen 0 1600x1000x24", *command]
    (FOLDER / "profile").mkdir()
    fresh = {**os.environ, "BLENDER_USER_RESOURCES": str(FOLDER / "profile")}
    with LOG.open("wb") as log:
        subprocess.run(command, env=fresh, stdout=log, stderr=log, timeout=TIMEOUT)


def run_blender_gui():
    def has_ended():
        is_done = OUTCOMES.exists()
        LOG.write_bytes(subprocess.check_output([BLENDER_GUI, "log"]))
        return is_done or b".crash.txt" in LOG.read_bytes()

    deadline = time.monotonic() + TIMEOUT
    try:
        subprocess.run([BLENDER_GUI, "start", *ARGUMENTS], cwd=ROOT, check=True)
        while not has_ended() and time.monotonic() < deadline:
            time.sleep(1)
    finally:
        subprocess.run([BLENDER_GUI, "stop"], check=True)


@pytest.mark.skipif(
    not (BLENDER or BLENDER_GUI.exists()),
    reason="it needs a window: set TEXLOOM_BLENDER to a Blender program",
)
def test_each_main_button_works_escape_cancels_and_every_panel_draws():
    shutil.rmtree(FOLDER, ignore_errors=True)
    build_zip.build(build_zip.this_platform(), FOLDER)
    save(FOLDER, "stones", stones())
    save(FOLDER, "ground", ground())
    (run_program if BLENDER else run_blender_gui)()
    log = LOG.read_text(errors="replace")
    assert OUTCOMES.exists(), log
    assert set(json.loads(OUTCOMES.read_text()).values()) == {"passed"}, log
    # A panel that fails to draw only prints: a traceback, or a warning from Blender's layout code.
    signs = ("Traceback", "rna_ui", "uiItem", "uiTemplate", "not found", "unknown operator")
    assert not [sign for sign in signs if sign in log], log
