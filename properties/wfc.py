"""What the Tiles panels edit."""

from bpy.types import Context, Image

from ..bridge.storage import tile_sets
from ..bridge.storage.placement import Placement
from ..engines.wfc.container import BUILT_IN, built_in
from ..engines.wfc.settings import BuildSettings, WfcSettings
from ..jobs.session import state
from . import props
from .fields import with_properties
from .pickers import (
    OWN,
    file_property,
    image_picker,
    source_property,
    with_thumbnails,
)
from .props import Group


def _subsets(self: Group, context: Context, typed: str) -> list[str]:
    return list(tile_sets.summary(chosen_set(self)).get("rates", ()))[1:]


def _forget_subset(self: Group, context: Context) -> None:
    self.subset = ""


@with_properties(WfcSettings, Placement)
class TexloomTiles(Group):
    __annotations__ = {
        "preset": props.EnumProperty(
            name="Tile Set",
            description="The tiles to lay",
            items=with_thumbnails(
                BUILT_IN,
                built_in(BUILT_IN[0]).parent,
                "tiles",
                "A tile set that you build or import",
            ),
            update=_forget_subset,
        ),
        "tile_set": image_picker(
            "Tile Set",
            "A tile set that you have built or imported",
            poll=lambda _, image: tile_sets.is_tile_set(image),
            update=_forget_subset,
        ),
        "subset": props.StringProperty(
            name="Subset", description="Use only this named part of the tile set", search=_subsets
        ),
        "carries": props.EnumProperty(
            name="Hide",
            description="What the layout carries",
            items=(("TEXT", "Text", "A message, or none"), ("FILE", "File", "A small file")),
        ),
        "message": props.StringProperty(
            name="Message",
            description="The text to hide, if any. It is not saved in the .blend",
            options={"SKIP_SAVE", "TEXTEDIT_UPDATE"},
            get=lambda _: state.tile_message,
            set=lambda _, typed: setattr(state, "tile_message", typed),
        ),
        "file": file_property("File", "The file to hide"),
    }


@with_properties(BuildSettings)
class TexloomTileBuilder(Group):
    __annotations__ = {
        "source": source_property("Maps", "One Image"),
        "image": image_picker("Image", "Empty takes the active image"),
    }


def chosen_set(panel: Group) -> Image | str | None:
    """An image, the name of one of ours, or None."""
    return panel.tile_set if panel.preset == OWN else panel.preset.lower()
