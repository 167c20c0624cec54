"""Compiling the second half of the engine, while a first job is still compiling the first."""

import numpy as np

from .blend import Layer, blend
from .canvas import Canvas, Slot
from .cut import Cutter


def warm_up() -> None:
    side = 64
    slot = Slot(0, 0, side, side)
    guide, known = np.zeros((1, side, side), np.uint8), np.ones((side, side), np.uint8)
    cutter = Cutter(guide, known, known.astype(np.int32))
    cut = cutter.finish(cutter.draft(guide))
    pixels = np.zeros((side, side, 1), np.float32)
    blend([Layer(pixels, pixels, np.ones(1, np.float32))], slot, (0, 0), known, cut.taken)
    Canvas(guide, known, (True, True)).paste(slot, guide, cut)
