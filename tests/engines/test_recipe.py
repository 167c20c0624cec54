import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from texloom.engines.compute.random import uniforms
from texloom.engines.errors import TexloomError
from texloom.engines.recipe import Recipe
from texloom.engines.tiling.settings import TileSettings

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=8) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=8,
)


def test_format_1_reads():
    text = '{"format": 1, "engine": "tile", "settings": {"width": 64, "height": 32, "wrap": "x"}}'
    recipe = Recipe.from_text(text)
    later = "lattice find_slant find_clutter shuffle shadows remove_shading"
    then = dict.fromkeys(later.split(), False) | {
        "estimator": "rule",
        "roughness": 0.7,
        "metal": "no",
    }
    assert recipe == Recipe("tile", TileSettings(width=64, height=32, wrap="x", **then))
    assert Recipe.from_text(recipe.to_text()) == recipe


@pytest.mark.parametrize(
    "change", [{"format": 2}, {"engine": "later"}, {"settings": {"later": 1}}], ids=str
)
def test_a_newer_recipe_says_so(change):
    with pytest.raises(TexloomError, match="newer"):
        Recipe.from_text(json.dumps({"format": 1, "engine": "tile", "settings": {}, **change}))


@given(
    st.sampled_from(["format", "engine", "settings", *(n for n, _, _ in TileSettings.describe())]),
    JSON,
)
def test_a_damaged_recipe_is_read_or_refused(key, value):
    stored = {"format": 1, "engine": "tile", "settings": {}}
    (stored if key in stored else stored["settings"])[key] = value
    try:
        recipe = Recipe.from_text(json.dumps(stored))
    except TexloomError:
        return
    assert Recipe.from_text(recipe.to_text()) == recipe


def test_the_random_stream_never_changes():
    assert (uniforms(2, 7, "key") * 2**32).tolist() == [2792443128, 752729702]
