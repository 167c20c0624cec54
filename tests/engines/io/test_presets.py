import numpy as np
import pytest
from samples import hills, slope_agreement

from texloom.engines.io import repacking
from texloom.engines.io.naming import parse
from texloom.engines.io.presets import PRESETS
from texloom.engines.io.repacking import Source
from texloom.engines.maps import Map

COLORS = {
    "basecolor": (0.8, 0.4, 0.2),
    "alpha": (0.6,),
    "ao": (0.9,),
    "roughness": (0.3,),
    "gloss": (0.75,),
    "metallic": (0.1,),
    "orm": (0.7, 0.5, 0.2),
    "normal": (0.5, 0.8, 0.9),
    "cleavage": (0.6, 0.5, 0.99),
}


def read(key, role):
    side = 2 if key == "ao" else 8
    return Map(np.tile(np.float32(COLORS[key]), (side, side, 1)), role)


def written(preset, roles, values=None, **extras):
    preset, sources = PRESETS[preset], repacking.sources_of({role: role for role in roles.split()})
    return {
        preset.stem("Wall", one.kind, one.directx): pytest.approx(
            repacking.assemble(one, read).pixels[1, 1].tolist(), abs=1e-4
        )
        for one in repacking.textures(preset, sources, values or {}, **extras)
    }


@pytest.mark.parametrize(
    ("preset", "names", "packed", "green"),
    [
        (
            "gltf",
            "Wall_baseColor Wall_occlusionRoughnessMetallic Wall_normal",
            [0.9, 0.3, 0.1],
            0.8,
        ),
        ("unreal", "T_Wall_BC T_Wall_ORM T_Wall_N", [0.9, 0.3, 0.1], 0.2),
        ("unity", "Wall_BaseMap Wall_MaskMap Wall_Normal", [0.1, 0.9, 0, 0.7], 0.8),
        ("godot", "Wall_albedo Wall_orm Wall_normal", [0.9, 0.3, 0.1], 0.8),
    ],
)
def test_names_channels_and_normals(preset, names, packed, green):
    files = written(preset, "basecolor alpha ao roughness metallic normal")
    wanted = [[0.8, 0.4, 0.2, 0.6], packed, [0.5, green, 0.9]]
    assert files == dict(zip(names.split(), wanted, strict=True))
    first_roles = [parse(f"{name}.png").keys[0] for name in files]
    assert first_roles == ["basecolor", "metallic:R" if preset == "unity" else "orm", "normal"]


def test_gloss_orm_and_plain_values_stand_in_for_maps():
    assert written("godot", "gloss", {"metallic": 1.0}) == {"Wall_orm": [1, 0.25, 1]}
    assert written("unity", "gloss") == {"Wall_MaskMap": [0, 1, 0, 0.75]}
    assert written("unity", "orm") == {"Wall_MaskMap": [0.2, 0.7, 0, 0.5]}
    assert written("unity", "ao", {"roughness": 0.4}) == {"Wall_MaskMap": [0, 0.9, 0, 0.6]}
    assert [*written("default", "orm gloss normal", directx=True, orm=True)] == [
        *("Wall_orm", "Wall_gloss", "Wall_normal_dx")
    ]


def test_polished_stone_keeps_its_coat_only_in_gltf():
    coated, bare = (written(name, "roughness normal cleavage") for name in ("gltf", "godot"))
    assert coated["Wall_clearcoatNormal"] == [*COLORS["normal"]]
    assert coated["Wall_normal"] == [*COLORS["cleavage"]]
    assert bare == {"Wall_orm": [1, repacking.POLISH, 0], "Wall_normal": [*COLORS["normal"]]}


def test_only_what_needs_no_repacking_is_whole():
    sources = repacking.sources_of({"basecolor": "c", "orm": "o", "normal": "n"})
    wholes = {
        name: [one.whole for one in repacking.textures(PRESETS[name], sources, {})]
        for name in ("godot", "unreal", "unity")
    }
    assert wholes == {"godot": [*"con"], "unreal": ["c", "o", None], "unity": ["c", None, "n"]}


def test_a_height_map_gives_opengl_normals():
    height = hills()["height"]
    wanted = repacking.texture("normal", {"normal": Source(0, repacking.SLOPES, 0.001)}, {})
    made = repacking.assemble(wanted, lambda _, role: Map(height, role))
    assert np.min(slope_agreement(height[1:-1, 1:-1], made.pixels[1:-1, 1:-1])) > 0.98
