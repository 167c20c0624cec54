import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import hills

from texloom.engines.imaging import normals
from texloom.engines.io import naming
from texloom.engines.io.sets import find_set, keys_of, role_of
from texloom.engines.maps import Map
from texloom.engines.tiling.pipeline import tile
from texloom.engines.tiling.settings import TileSettings

# A file and what it is used as. "-" is left out and named; "" is another material's.
FOLDERS = {
    "Unreal": "T_Bark_D=basecolor T_Bark_N=normal T_Bark_ORM=orm T_Bark_Mask=- T_Barker_N=",
    "Unreal metal": "T_Metal_BC=basecolor T_Metal_N=normal T_Metal_R=roughness T_Metal_H=height",
    "Unreal rough": "T_Wood_Rough_D=basecolor T_Wood_Rough_N=normal T_Wood_D= T_Wood_N=",
    "Unreal RMA": "T_A_BaseColor=basecolor T_A_N=normal T_A_AO=ao T_A_RMA=roughness:R,metallic:G",
    "Unreal numbered": "T_Rock_01_D=basecolor T_Rock_01_N=normal T_Rock_02_D= T_Rock_02_N=",
    "Fab": "T_ab1_2K_B=basecolor T_ab1_2K_N=normal T_ab1_2K_ORM=orm T_ab1_2K_H=height",
    "Quixel Bridge": "T_ab_4K_D=basecolor T_ab_4K_N=normal T_ab_4K_ORDp=ao:R,roughness:G,height:B",
    "Quixel": "ab_4K_Albedo=basecolor ab_2K_Normal_LOD0=normal ab_2K_Normal_LOD1=- "
    "ab_2K_Roughness=roughness ab_4K_Cavity=- ab_Preview=-",
    "URP": "B_AlbedoTransparency=basecolor B_Normal=normal B_MetallicSmoothness=metallic:R,gloss:A",
    "HDRP": "B_BaseMap=basecolor B_NormalMap=normal B_MaskMap=metallic:R,ao:G,gloss:A",
    "Godot": "b_albedo=basecolor b_normal=normal b_orm=orm b_heightmap=height b_depth=-",
    "Terrain3D": "b_alb_ht=basecolor:RGB,height:A b_nrm_rgh=normal:RGB,roughness:A",
    "glTF": "B_baseColor=basecolor B_normal=normal B_metallicRoughness=roughness:G,metallic:B",
    "Materialize": "b_diffuseOriginal=basecolor b_normal=normal b_smoothness=gloss b_edge=-",
    "Substance": "B_BaseColor_ACEScg=basecolor B_Normal_Raw=normal B_Roughness_Raw=roughness",
    "FreePBR": "b1-albedo=basecolor b1-normal-ogl=normal b1-ao=ao b1-preview=- b12-ao=",
    "camel case": "OldBarkColor=basecolor OldBarkNormalGL=normal OldBarkAO=ao OldBarkEdge=-",
    "two words": "Rock_Base_Color=basecolor Rock_Base_Normal=normal",
    "metallic steel": "Steel_Metallic_Color=basecolor Steel_Metallic_Roughness=roughness",
    "numbered": "B_Color_02=basecolor B_Normal_02=normal B_Color_01= B_Normal_01= B_AO_01=-",
    "joined numbers": "B_Color2=basecolor B_Normal2=normal B_Color1= B_Normal1=",
    "lettered": "B_Color_B=basecolor B_Normal_B=normal B_Color_A= B_Normal_A=",
    "UDIM": "B_BaseColor.1002=basecolor B_Normal.1002=normal B_BaseColor.1001= B_Normal.1001=",
    "variants": "B_COL_VAR1_3K=basecolor B_NRM_3K=normal B_COL_VAR2_3K=-",
    "no material": "Color=basecolor Normal=normal cavity=-",
    "OpenPBR": "m_BaseColor=basecolor m_SpecularRoughness=roughness m_BaseMetalness=metallic "
    "m_Normal=normal m_Coat_Color=- m_Coat_Normal=- m_NormalBump=- m_Dark_Color= m_Dark_Normal=",
    "not Latin": "石_Color=basecolor 石_Normal=normal 木_Color=",
}


@pytest.mark.parametrize("vendor", FOLDERS)
@pytest.mark.parametrize("ending", [".png", ".DDS"])
def test_a_set_is_found_from_each_of_its_maps(vendor, ending):
    uses = dict(entry.replace("=", f"{ending}=").split("=") for entry in FOLDERS[vendor].split())
    used = {name: use.split(",") for name, use in uses.items() if use not in ("", "-")}
    for picked in used:
        found = find_set(picked, uses)
        assert found.files == {key: name for name, keys in used.items() for key in keys}
        named = [name for name in uses if f'"{name}"' in " ".join(found.notes)]
        assert named == [name for name, use in uses.items() if use == "-"]
    given = keys_of(list(used), [])
    assert all({*keys} <= {*some} for keys, some in zip(used.values(), given, strict=True))


def test_lettered_photos_are_no_set_and_a_doubtful_letter_is_named():
    photos = [f"wall_{letter}.jpg" for letter in "abcde"]
    assert find_set(photos[1], photos).files == {"basecolor": photos[1]}
    found = find_set("T_D.png", ["T_D.png", "T_N.png", "T_M.png"])
    assert found.notes == ['"T_M.png" was taken as Metallic, by its last letter']


def test_a_given_file_of_unknown_packing_is_named_and_not_guessed():
    notes = []
    assert keys_of(["a_Color.png", "a_RoughnessMetallic.png"], notes)[1] == ("other",)
    assert "a_RoughnessMetallic.png" in notes[0]


PARTS = "T Bark Base Color N D M A 01 2K Normal Metal Rough ORM DX 16 Map é . -".split()  # noqa: SIM905
NAMES = st.builds(
    str.join, st.sampled_from(["_", ""]), st.lists(st.sampled_from(PARTS), max_size=5)
)


@given(st.lists(NAMES.map("{}.png".format), min_size=1, max_size=8, unique=True))
def test_any_folder_gives_each_role_once_in_any_order(names):
    found = find_set(names[0], names)
    assert len({*map(role_of, found.files)}) == len(found.files)
    assert found == find_set(names[0], names[::-1])
    assert names[0] in found.files.values() or f'"{names[0]}"' in found.notes[-1]
    assert len(keys_of(names, [])) == len(names)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("a_nor_gl_1k.exr", "normal"),
        ("a_DISP16_2K_METALNESS.tif", "height"),
        ("a_metallic_roughness.png", "roughness"),
        *((name, "basecolor") for name in ("T_a_N.png", "aNormal.png", "a_normal_ogl.png")),
    ],
)
def test_the_roles_that_marks_were_made_under_stay(name, role):
    assert naming.lone_role(name) == role


@pytest.mark.parametrize("layout", ["xy", "xy0", "xy01", "1y1x", "yyyx", "0y0x"])
def test_a_two_channel_normal_map_gets_its_z(layout):
    normal = hills()["normal"]
    planes = {"x": normal[..., 0], "y": normal[..., 1], "0": 0 * normal[..., 0]}
    stored = np.dstack([planes.get(part, planes["0"] + 1) for part in layout])
    made = tile({"n": Map(stored, "normal")}, TileSettings(method="mirror"))
    np.testing.assert_allclose(made.maps["n"].pixels[:192, :192], normal, atol=1e-3)
    assert "Z was rebuilt" in made.notes[0]
    assert normals.with_z(normal) is normals.with_z(np.dstack([normal, planes["x"]])) is None


@pytest.mark.parametrize(("content", "role"), [("normal", "normal"), ("basecolor", "basecolor")])
def test_a_lone_n_is_a_normal_map_if_it_looks_like_one(content, role):
    source = Map(hills()[content], title="T_Hill_N.png")
    assert tile({"n": source}, TileSettings(method="mirror")).maps["n"].role == role
