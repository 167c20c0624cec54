"""Runs Python's command lines, each in a fork of this process, where the libraries are loaded.

Loading them is most of a small command's time. Nothing of Texloom's is loaded beforehand.
"""

import gc
import json
import os
import runpy
import signal
import sys

import numba.core.registry
import OpenEXR  # noqa: F401
import OpenImageIO  # noqa: F401
import PIL.Image  # noqa: F401

numba.core.registry.cpu_target.target_context.refresh()
gc.freeze()

for line in sys.stdin:
    order = json.loads(line)
    if child := os.fork():
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
        continue
    signal.alarm(order["timeout"])
    for number, path in enumerate([os.devnull, *order["streams"]]):
        os.dup2(os.open(path, os.O_RDWR), number)
    os.chdir(order["cwd"])
    os.environ.clear()
    os.environ.update(order["env"])
    way, *sys.argv = order["words"]
    if way == "-m":
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        exec(sys.argv[0], {})  # noqa: S102
    break
