import numpy as np
from measures import detail_energy

from texloom.engines.tiling.canvas import Slot
from texloom.engines.tiling.seams.blend import Layer, average, blend
from texloom.engines.tiling.seams.maxflow import EMPTY, FREE, PINNED

SIDE = 96


def pasted(canvas, source, fade=1.0, slot=None):
    """The middle of a window with a pinned rim is taken from `source`."""
    state = np.pad(np.full((SIDE - 2, SIDE - 2), FREE, np.uint8), 1, constant_values=PINNED)
    taken = np.pad(np.ones((48, 48), np.uint8), 24)
    layer = Layer(source.astype(np.float32), canvas.astype(np.float32), np.float32([fade]))
    blend([layer], slot or Slot(0, 0, SIDE, SIDE), (0, 0), state, taken)
    return layer.canvas, taken[..., None]


def test_a_step_in_tone_is_spread_out_and_the_rim_stays():
    out, _ = pasted(np.zeros((SIDE, SIDE, 1)), np.ones((SIDE, SIDE, 1)))
    assert max(np.abs(np.diff(out, axis=axis)).max() for axis in (0, 1)) < 0.05
    assert not out[[0, -1]].any() and not out[:, [0, -1]].any()
    assert out[48, 48] > 0.5


def test_fine_detail_comes_from_one_side_only():
    old, new = np.random.default_rng(0).random((2, SIDE, SIDE, 1))
    out, _ = pasted(old, new)
    along_the_cut = np.s_[20:28, 24:72]
    assert detail_energy(out[along_the_cut]) > 0.9 * detail_energy(old[along_the_cut])


def test_a_channel_that_does_not_fade_is_only_cut():
    old, new = np.random.default_rng(0).random((2, SIDE, SIDE, 1), np.float32)
    out, taken = pasted(old, new, fade=0)
    assert np.array_equal(out, np.where(taken, new, old))


def test_pasting_over_the_wrap_equals_pasting_in_the_middle():
    old, new = np.random.default_rng(0).random((2, 120, 131, 1))
    middle, _ = pasted(old, new)
    wrapped, _ = pasted(np.roll(old, (-33, -47), (0, 1)), new, slot=Slot(-33, -47, SIDE, SIDE))
    assert np.array_equal(np.roll(wrapped, (33, 47), (0, 1)), middle)


def test_the_papers_join_is_the_mean_of_the_overlap():
    layer = Layer(np.ones((4, 4, 1), np.float32), np.zeros((4, 6, 1), np.float32), np.float32([1]))
    average([layer], Slot(0, 4, 4, 4), (0, 0), np.uint8([[PINNED, FREE, EMPTY, EMPTY]] * 4))
    assert layer.canvas[0, :, 0].tolist() == [1, 1, 0, 0, 0.5, 0.5]
