import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_STAND_INS = pytest.StashKey[tempfile.TemporaryDirectory]()
_STATUS = pytest.StashKey[int]()


def pytest_sessionstart(session):
    import photos
    import stand_ins

    if not photos.SHARED.exists():
        folder = session.config.stash[_STAND_INS] = tempfile.TemporaryDirectory()
        photos.SHARED = Path(folder.name)
        stand_ins.write_all(photos.SHARED)


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not {"TEXLOOM_SLOW", "TEXLOOM_NEWEST"} & set(os.environ):
        pytest.skip("slow: set TEXLOOM_SLOW to run it")


def pytest_terminal_summary(terminalreporter, config):
    if _STAND_INS in config.stash:
        terminalreporter.line("There is no ../shared, so its photos and PNGs had stand-ins.")


def pytest_sessionfinish(session, exitstatus):
    if _STAND_INS in session.config.stash:
        session.config.stash[_STAND_INS].cleanup()
    session.config.stash[_STATUS] = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    """The bpy module hangs at exit while anything refers to it, as a traceback does."""
    if "bpy" in sys.modules and _STATUS in config.stash:
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(config.stash[_STATUS])
