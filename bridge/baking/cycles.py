"""What the bake's kernel cannot follow is baked by Cycles, and comes to it ready in the layout."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import cast

import bpy
import numpy as np
from bpy.types import Image, Material, NodeSocket, Object

from ...engines.errors import TexloomError
from ...engines.roles import BASE_COLOR, ROLES
from ..datablocks import local_copy, temporary
from ..scene import likeness, meshes
from ..shader import node_baking, shading
from ..shader.materials import blank_material
from ..shader.nodes import Builder, tree_of
from ..shader.principled import INPUTS, Surface, strength_of
from ..shader.tracing import feeding, output_of
from . import pieces
from .pieces import Piece

_TILE_UVS = "Texloom Tile"
_BLEED = 2  # texels, for those that a triangle only touches


def roles_of(material: Material) -> list[str]:
    """Those that are more than one plain value."""
    surface, output = Surface.of(material), output_of(material)
    if output is None:
        return []
    is_plain = [one.kind for one in surface.shaders] == ["BSDF_PRINCIPLED"]
    found = {role for role in INPUTS if any(one.value is None for one in surface.sources(role))}
    strengths = [(strength_of(one.node), one.groups) for one in surface.shaders]
    glows = [feeding(socket, groups).value for socket, groups in strengths if socket]
    if not is_plain:
        found |= {BASE_COLOR, "roughness", "metallic", "alpha", "emission"}
    found |= {"emission"} if None in glows else set()
    found -= {"emission"} if all(one == 0 for one in glows) else set()
    found |= {role for role, one in shading.side_inputs(tree_of(material)).items() if one.is_linked}
    if feeding(output.inputs["Displacement"]).kind and material.displacement_method == "BUMP":
        found.add("normal")
    if surface.main and surface.main.has("Coat Normal") and surface.main.input("Coat Normal").kind:
        found |= {"cleavage", "normal"}
    return [role for role in ROLES if role in found]


def baked(
    some: Sequence[Piece],
    roles: Mapping[Material, Sequence[str]],
    role: str,
    tile: int,
    image: Image,
) -> None:
    """One role of the materials that have it, on one UDIM tile."""
    with ExitStack() as cleanup:
        idle = cleanup.enter_context(temporary(blank_material(_TILE_UVS)))
        copies = {m: _showing(m, role, own, cleanup) for m, own in roles.items() if role in own}
        for material in (idle, *copies.values()):
            node_baking.set_target(material, image)
        objs = [_stand_in(piece, copies, idle, tile, cleanup) for piece in some]
        kind = "NORMAL" if role in ("normal", "cleavage") else "EMIT"
        try:
            node_baking.run_cycles(objs, kind, _TILE_UVS, _BLEED)
        except RuntimeError as error:
            cause = str(error).removeprefix("Error: ").strip().splitlines()[0]
            raise TexloomError(
                f'Cycles cannot bake "{next(iter(copies)).name}": {cause}. Simplify its nodes'
            ) from None


def new_image(role: str, side: int) -> Image:
    is_deep = role in ("height", "emission")
    return bpy.data.images.new(
        _TILE_UVS, side, side, float_buffer=is_deep, is_data=ROLES[role].is_data
    )


def _showing(material: Material, role: str, roles: Sequence[str], cleanup: ExitStack) -> Material:
    copy, trees = node_baking.private_copy(material, cleanup)
    tree, output = tree_of(copy), output_of(copy)
    if role in ("ao", "height"):
        link = next(iter(shading.side_inputs(tree)[role].links or ()))
        Builder(tree).feed(output.inputs["Surface"], cast(NodeSocket, link.from_socket))
    elif role not in ("normal", "cleavage"):
        node_baking.emit(copy, trees, role)
    elif "cleavage" in roles:  # Cycles would give the mean of the two
        shader = Surface.of(copy).main.node
        kept = shader.inputs["Normal" if role == "cleavage" else "Coat Normal"]
        for source in [link.from_socket for link in kept.links]:
            for name in ("Normal", "Coat Normal"):
                shader.id_data.links.new(source, shader.inputs[name])
    if copy.displacement_method != "BUMP" or role in ("ao", "height"):
        for link in output.inputs["Displacement"].links:
            tree.links.remove(link)
    return copy


def _stand_in(
    piece: Piece, copies: Mapping[Material, Material], idle: Material, tile: int, cleanup: ExitStack
) -> Object:
    """The mesh as it is shown, with that tile's UVs in the square, and no others."""
    obj = pieces.live(piece.objects[0], piece.corners)
    final = pieces.shown(obj, piece.is_copy)
    on, own = meshes.materials_on(final), meshes.mesh_of(obj)
    mesh = local_copy(own) if piece.is_copy else bpy.data.meshes.new_from_object(final)
    cleanup.enter_context(temporary(mesh))
    if len(mesh.loops) != len(piece.part.surface.vertices):
        raise TexloomError(f'"{obj.name}" was edited during the bake. Bake it again')
    mesh.use_auto_texspace = False
    mesh.texspace_location, mesh.texspace_size = own.texspace_location, own.texspace_size
    for index, material in enumerate(on):
        shown = copies.get(material, idle) if material else idle
        mesh.materials.append(shown) if index >= len(mesh.materials) else None
        mesh.materials[index] = shown
    surface, uvs = piece.part.surface, np.full((len(mesh.loops), 2), -1, np.float32)
    corners = surface.only(meshes.faces_with(final, mesh, copies)[surface.faces]).triangles
    uvs[corners] = piece.part.uvs[corners] - divmod(tile - 1001, 10)[::-1]  # type: ignore[index]
    if len(mesh.uv_layers) == 8:
        mesh.uv_layers.remove(mesh.uv_layers[7])
    if not mesh.uv_layers:  # or the material's own coordinates would be these
        mesh.uv_layers.new(do_init=False)
    meshes.set_uvs(mesh, _TILE_UVS, uvs)
    mesh.uv_layers.active = mesh.uv_layers[_TILE_UVS]
    twin = cleanup.enter_context(temporary(bpy.data.objects.new(obj.name, mesh)))
    twin.matrix_world = obj.matrix_world
    likeness.copy_properties(obj, twin)
    return twin
