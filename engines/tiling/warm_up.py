"""Compiling the later stages in other processes, while a first job compiles its search."""

import numpy as np

from .canvas import Canvas, Slot
from .seams.blend import Layer, blend
from .seams.cut import Cut, Cutter

_SIDE = 64
_SLOT = Slot(0, 0, _SIDE, _SIDE)
_GUIDE, _KNOWN = np.zeros((1, _SIDE, _SIDE), np.uint8), np.ones((_SIDE, _SIDE), np.uint8)


def cutting() -> None:
    cutter = Cutter(_GUIDE, _KNOWN, _KNOWN.astype(np.int32))
    cutter.finish(cutter.draft(_GUIDE))


def pasting() -> None:
    Canvas(_GUIDE, _KNOWN, (True, True)).paste(_SLOT, _GUIDE, Cut(_KNOWN, _KNOWN.astype(np.int32)))
    pixels = np.zeros((_SIDE, _SIDE, 1), np.float32)
    blend([Layer(pixels, pixels, np.ones(1, np.float32))], _SLOT, (0, 0), _KNOWN, _KNOWN)
