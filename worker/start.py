"""The child's first lines: `python start.py serve FOLDER` or `python start.py warm-up FUNCTION`.

The add-on's folder may have any name, so the package is loaded by its path.
"""

import importlib
import importlib.util
import os
import queue
import shutil
import signal
import sys
import threading
from pathlib import Path


def _load_package() -> None:
    spec = importlib.util.spec_from_file_location(
        "texloom", Path(__file__).parents[1] / "__init__.py"
    )
    assert spec and spec.loader
    sys.modules["texloom"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["texloom"])


def _listen(folder: str | None) -> "queue.Queue[bytes]":
    """Collect orders. The pipe closes when the parent ends, however it ends; then so does this."""
    # On Windows, a read that waits on descriptor 0 blocks the loading of libraries.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    orders: queue.Queue[bytes] = queue.Queue()

    def listen() -> None:
        with os.fdopen(pipe, "rb") as lines:
            for line in lines:
                orders.put(line)
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    return orders


def main(task: str, subject: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in a terminal is Blender's to handle
    if task == "serve" and hasattr(os, "nice"):
        os.nice(5)  # Blender's window comes first
    orders = _listen(subject if task == "serve" else None)
    _load_package()
    importlib.import_module("texloom.worker.environment").settle_in()
    if task == "serve":
        importlib.import_module("texloom.worker.child").serve(orders)
    else:
        catalog = importlib.import_module("texloom.engines.catalog")
        catalog.load(subject)()


if __name__ == "__main__":
    main(*sys.argv[1:])
