import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from tiles import ROADS, road, write_roads

from texloom.engines.errors import TexloomError
from texloom.engines.maps import File, Map
from texloom.engines.wfc import container
from texloom.engines.wfc.layouts import lay_out
from texloom.engines.wfc.pipeline import make
from texloom.engines.wfc.rules import Rules
from texloom.engines.wfc.settings import SOURCE, TILES, BuildSettings, WfcSettings
from texloom.engines.wfc.tileset import as_values, laid_out
from texloom.engines.wfc.tilesets import building, storage


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    return storage.open_set(str(write_roads(tmp_path_factory.mktemp("roads"))))


def assert_rules_are_the_edges(tiles):
    for a, b in itertools.product(range(len(tiles.names)), repeat=2):
        first, second = tiles.colour[a], tiles.colour[b]
        assert tiles.across[a, b] == np.array_equal(first[:, -1], second[:, 0])
        assert tiles.down[a, b] == np.array_equal(first[-1], second[0])


def test_xml_rules_expand_by_symmetry(roads):
    assert roads.weights == [2] + [1] * 7
    assert np.array_equal(roads.colour[roads.names.index("bend 1")], road("nw"))
    assert_rules_are_the_edges(roads)
    assert len(roads.subset("loops").names) == 7
    with pytest.raises(TexloomError, match="Choose one of: Loops"):
        roads.subset("Lops")


@pytest.mark.parametrize("letter", "FP")
def test_a_tile_without_symmetry_keeps_its_rule_in_all_eight_views(tmp_path, letter):
    tile = np.random.default_rng(0).integers(256, size=(4, 4, 3), dtype=np.uint8)
    tile[:, 0] = tile[:, -1]
    Image.fromarray(tile).save(tmp_path / "odd.png")
    (tmp_path / "data.xml").write_text(
        f'<set size="4"><tiles><tile name="odd" symmetry="{letter}"/></tiles>'
        '<neighbors><neighbor left="odd" right="odd 0"/></neighbors></set>'
    )
    tiles = storage.open_set(str(tmp_path))
    assert tiles.across.sum() == tiles.down.sum() == 4
    assert all(
        np.array_equal(tiles.colour[a][:, -1], tiles.colour[b][:, 0])
        for a, b in np.argwhere(tiles.across)
    )
    assert all(
        np.array_equal(tiles.colour[a][-1], tiles.colour[b][0]) for a, b in np.argwhere(tiles.down)
    )


def test_unique_sets_have_a_picture_for_each_orientation(tmp_path, roads):
    path = write_roads(tmp_path, ROADS.replace("<set>", '<set unique="True">'))
    for number, name in enumerate(roads.names):
        own = name if " " in name else f"{name} 0"
        Image.new("L", (3, 3), 10 * number).save(tmp_path / "Roads" / f"{own}.png")
    tiles = storage.open_set(str(path))
    assert tiles.colour[:, 0, 0, 0].tolist() == list(range(0, 80, 10))
    assert np.array_equal(tiles.across, roads.across)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_xml_from_a_windows_editor(tmp_path, roads, encoding):
    path = write_roads(tmp_path)
    text = '<?xml version="1.0" encoding="utf-8"?>\n' + ROADS.replace("grass", "Grass")
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert np.array_equal(storage.open_set(str(path)).down, roads.down)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ('right="cross"', 'right="cros"', 'Did you mean "cross"'),
        ("bend 2", "bend 9", "no orientation"),
        ('weight="2"', 'weight="nan"', "weight"),
        ("cross", "../cross", "outside its folder"),
        ("cross", "gone", "gone.png"),
        ("</set>", "", "not well-formed"),
        ("<set>", '<!DOCTYPE s [<!ENTITY a "aa">]><set>', "DOCTYPE"),
        ("neighbors>", "other>", '"grass" has no right neighbour'),
    ],
)
def test_bad_xml_names_the_cause(tmp_path, old, new, reason):
    with pytest.raises(TexloomError, match=reason):
        Rules(storage.open_set(str(write_roads(tmp_path, ROADS.replace(old, new)))))


@settings(max_examples=60)
@given(st.integers(0, len(ROADS)), st.integers(0, 12), st.text('<>/"= \\1²&;a\0', max_size=4))
def test_mangled_xml_loads_or_is_refused(tmp_path_factory, at, cut, put):
    path = write_roads(tmp_path_factory.getbasetemp(), ROADS[:at] + put + ROADS[at + cut :])
    try:
        tiles = storage.open_set(str(path))
    except TexloomError as error:
        assert "\n" not in str(error)
    else:
        assert len(tiles.colour) == len(tiles.across) == len(tiles.weights)


def test_a_folder_and_an_atlas_get_their_rules_from_edges(tmp_path):
    write_roads(tmp_path).unlink()
    folder = storage.open_set(str(tmp_path / "Roads"), BuildSettings(turns=True))
    strip = Map(as_values(np.hstack([road(arms) for arms in ("", "", "ns", "ne", "nesw")])))
    atlas = building.from_images({"it": strip}, BuildSettings(kind="atlas", turns=True))
    for tiles in folder, atlas:
        assert len(tiles.names) == 8
        assert_rules_are_the_edges(tiles)
    assert atlas.weights[:2] == [2, 1]


def test_an_example_teaches_its_tiles_and_only_its_pairs(roads):
    rules = Rules(roads.subset("Loops"))
    grid = lay_out(rules, WfcSettings(columns=9, rows=6), None, None)
    example = Map(as_values(laid_out(rules.tiles.colour, grid)))
    learnt = building.from_images({"it": example}, BuildSettings(kind="example"))
    assert learnt.side == 16 and sorted(learnt.weights) == sorted(
        np.unique(grid, return_counts=True)[1]
    )
    assert learnt.across.sum() == len(
        set(zip(grid.ravel(), np.roll(grid, -1, 1).ravel(), strict=True))
    )


def test_a_file_holds_the_whole_set(roads):
    data = storage.to_bytes(roads)
    back = storage.from_bytes(container.join(*container.split(data)), "it")
    assert (back.names, back.weights, back.subsets) == (roads.names, roads.weights, roads.subsets)
    assert np.array_equal(back.colour, roads.colour) and np.array_equal(back.down, roads.down)
    rng = np.random.default_rng(0)
    for at in rng.integers(len(data), size=60):
        for bent in data[:at], data[:at] + rng.bytes(3) + data[at + 3 :]:
            try:
                assert storage.from_bytes(bent, "it").names == roads.names
            except TexloomError as error:
                assert "damaged" in str(error) or "no tile set" in str(error)


@pytest.mark.parametrize("source", [File(b"pipes"), Map(np.frombuffer(b"pipes", np.uint8))])
def test_a_built_in_set_comes_back_as_its_own_file(source):
    made = make({SOURCE: source}, WfcSettings(columns=4, rows=4))
    assert made.files == {TILES: container.built_in("pipes").read_bytes()}
