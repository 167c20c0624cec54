import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from samples import photo

from texloom.engines.imaging.guide import make_guide
from texloom.engines.maps import Map
from texloom.engines.tiling.canvas import Canvas, Slot, Window
from texloom.engines.tiling.matching.exhaustive import ExhaustiveSearch, candidate_count
from texloom.engines.tiling.matching.matcher import THOROUGH, Constraints, Matcher
from texloom.engines.tiling.matching.search import Search, Target, halve, lowest


def brute_force(guide, window):
    patches = sliding_window_view(guide.astype(np.int32), window.pixels.shape)[0]
    return np.array(
        [((row - window.pixels) ** 2 * (window.state > 0)).sum((1, 2, 3)) for row in patches]
    )


def window_of(pixels, known):
    return Window(pixels, known.astype(np.uint8), np.zeros(known.shape, np.int32))


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    channels, height, width = draw(st.integers(1, 5)), *rng.integers(12, 40, 2)
    size = rng.integers(2, 12, 2)
    pixels = rng.integers(0, 256, (channels, *size), np.uint8)
    guide = rng.integers(0, 256, (channels, height, width), np.uint8)
    return guide, window_of(pixels, rng.random(size) < 0.6)


@given(problems())
def test_every_search_gives_the_brute_force_error(problem):
    guide, window = problem
    expected = brute_force(guide, window)
    assert np.array_equal(ExhaustiveSearch(guide, 0).errors(window), expected)
    assert expected[ExhaustiveSearch(guide, 0).best(window)] == expected.min()

    search, target = Search(guide, 0), Target(window, 0)
    rows, columns = expected.shape
    for block in np.s_[0:rows, 0:columns], np.s_[1:rows, columns - 1 : columns]:
        np.testing.assert_allclose(search.ssd_map(target, *block), expected[block], rtol=1e-5)
    positions = np.ones((1, 2), np.int64)
    errors = search.refine(target, 0, positions, np.array([[(0, 0), (1, 1)]]))
    assert errors[0] == expected[:2, :2].min() == expected[tuple(positions[0])]


@pytest.mark.parametrize(("patch", "count"), [(20, 11881), (40, 7921), (50, 6241), (100, 841)])
def test_candidate_counts_are_those_of_the_papers_table_1(patch, count):
    guide = make_guide([Map(photo("grass")[:128, :128])])
    window = window_of(guide[:, :patch, :patch], np.ones((patch, patch)))
    assert candidate_count((128, 128), (patch, patch)) == count
    assert ExhaustiveSearch(guide, 0).errors(window).size == count


def test_the_pyramid_finds_nearly_the_best_match_in_a_real_photo():
    whole = make_guide([Map(photo("gravel"))])
    guide, side = whole[:, :200, :200].copy(), 64
    canvas = Canvas(np.zeros((1, 256, 256), np.uint8), np.zeros((256, 256), np.uint8), (True, True))
    matcher = Matcher(guide, canvas, (side, side), THOROUGH, 0, Constraints())
    known = np.ones((side, side))
    known[16:, 16:] = 0
    ranks = []
    for top in range(220, 440, 20):
        window = window_of(whole[:, top : top + side, 300 : 300 + side].copy(), known)
        errors = ExhaustiveSearch(guide, 0).errors(window)
        positions, _ = matcher.shortlist(Slot(0, 0, side, side), window)
        ranks.append(np.mean(errors < errors[tuple(positions.T)].min()))
    assert np.median(ranks) < 0.0005
    assert max(ranks) < 0.01


def test_halving_averages_blocks_and_repeats_an_odd_edge():
    pixels = np.random.default_rng(1).integers(0, 256, (2, 9, 13), np.uint8)
    padded = np.pad(pixels, ((0, 0), (0, 1), (0, 1)), "edge").astype(int)
    assert np.array_equal(halve(pixels), (padded.reshape(2, 5, 2, 7, 2).sum((2, 4)) + 2) // 4)


def test_the_shortlist_is_spaced_and_ends_with_the_finite_scores():
    scores = np.full((20, 20), np.inf, np.float32)
    scores[3, 3], scores[4, 4], scores[10, 2] = 1, 2, 3
    assert lowest(scores, 5, 2).tolist() == [[3, 3], [10, 2]]
