"""A model's geometry and images, for work that needs more than its files."""

from pathlib import Path

from ...errors import TexloomError
from ...maps import Map
from ..textures.reading import pixels_of
from .model import Model, Part
from .trees import Folder
from .walking import MODELS, kind_at


def parts_of(path: Path, notes: list[str] | None = None) -> list[Part]:
    """Of a .glb, .gltf or .obj, in the file's own axes. `notes` gains what is missing."""
    model = _model_at(path)
    if not (parts := model.parts()):
        raise TexloomError(f"{path} has no triangles. Name a model with a surface")
    if notes is not None:
        notes += model.notes
    return parts


def image_of(path: Path, name: str) -> Map:
    """The image that a part names, with its pixels as the UVs address them."""
    model = _model_at(path)
    if name in model.embedded:
        return pixels_of(model.embedded[name].tobytes(), f"{model.title}/{name}")
    if name not in model.linked:
        raise TexloomError(f'{path} has no image "{name}". Name one of its base colours')
    return pixels_of(model.tree.read(name), model.tree.title(name))


def _model_at(path: Path) -> Model:
    if (kind := kind_at(path)) not in MODELS:
        raise TexloomError(f"{path} is no model that Texloom reads. Use a .glb, .gltf or .obj")
    return MODELS[kind](Folder(path.parent), path.name)
