"""What can be done with marked copies: switch back, save them, or keep only them."""

import bpy
from bpy.types import Context, Event, Image

from ...bridge.datablocks import is_editable
from ...bridge.images import image_io, udim
from ...bridge.scene import usage
from ...bridge.storage import marks
from ...bridge.watermark import switching
from ...engines.errors import TexloomError
from ...engines.io.files import safe_name, write_files
from ...properties.pickers import folder_property, text_property
from ...properties.watermark import scope_property
from ..base.folders import folder_of
from ..base.job_operator import QuickOperator
from ..base.mixin import OperatorResult
from ..base.scopes import Scope, image_of, reach_of

_NAMESAKES = (
    "They have the originals' names. Export into a folder without originals, or a model may take "
    "those"
)


class _NeedsCopies(QuickOperator):
    bl_options = {"UNDO"}

    def copies(self) -> list[Image]:
        if not marks.copies():
            raise TexloomError("This file has no marked copies. Mark some textures first")
        return marks.copies()


class TEXLOOM_OT_unmark(_NeedsCopies, bpy.types.Operator):
    """Switch the materials back to the unmarked originals"""

    bl_idname = "texloom.unmark"
    bl_label = "Switch Back"

    __annotations__ = {
        "scope": scope_property("FILE"),
        "image": text_property("Image", "A marked copy or its original, to switch only that"),
    }

    def act(self, context: Context) -> list[str]:
        scope: Scope = "IMAGE" if self.image else self.scope
        materials = [m for m in reach_of(context, scope, []).materials if is_editable(m)]
        copies = self.copies()
        if scope == "IMAGE":
            image = image_of(context, self.image)
            copies = [copy for copy in copies if image in (copy, marks.original_of(copy))]
        elif scope != "FILE":
            used = usage.roles_in(materials)
            copies = [copy for copy in copies if copy in used]
        back = {copy: original for copy in copies if (original := marks.original_of(copy))}
        notes = [f'The original of "{copy.name}" is gone' for copy in copies if copy not in back]
        if not back:
            raise TexloomError(". ".join(notes) or "None of these is marked. Choose Whole File")
        switching.switch(materials, back)
        switching.restore_links()
        for copy, original in back.items():
            image_io.show_instead(copy, original)
            if marks.is_untouched(copy):
                copy.use_fake_user = False
            else:
                notes.append(f'"{copy.name}" was changed after marking, so it stays in the file')
            marks.discard_if_unused(copy)
        return [f"Switched back to {_count(len(back), 'original')}", *notes]


class TEXLOOM_OT_save_marked(_NeedsCopies, bpy.types.Operator):
    """Write the marked copies to a folder, where exporters such as FBX and OBJ can find them"""

    bl_idname = "texloom.save_marked"
    bl_label = "Save Marked Files"

    __annotations__ = {"directory": folder_property("Where the files go")}

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context) -> list[str]:
        folder, files, paths = folder_of(self.directory), {}, dict[Image, tuple[str, str]]()
        notes = []
        # Where an earlier buyer's copy is still about, the one in use gets the plain name.
        for copy in sorted(self.copies(), key=lambda copy: copy.use_fake_user - copy.users):
            if copy.is_dirty:
                copy.pack()
            # The original's name, so that the next buyer's files replace these.
            stem = safe_name(marks.plain_name(marks.original_of(copy) or copy)).replace(" ", "_")
            own, tiles = stem, udim.files_of(copy)
            if not tiles:
                raise TexloomError(f'The file of "{copy.name}" is missing. Mark the textures again')
            while any(stem.lower() == taken.lower() for taken, _ in paths.values()):
                stem += "_"
            notes += [f'"{copy.name}" became "{stem}", as another has its name'] * (stem != own)
            for number, data in tiles.items():
                suffix = image_io.suffix_of(data) or ".png"
                files[folder / (f"{stem}.{number}{suffix}" if number else stem + suffix)] = data
                paths[copy] = stem, marks.ending_of(copy, suffix)
        write_files(files, image_io.files_in_use(but=paths))
        for copy, (stem, ending) in paths.items():
            # Of a packed image the OBJ exporter takes only the name, and so finds the original.
            udim.set_path(copy, path := str(folder / (stem + ending)))
            if copy.packed_files:
                copy.unpack(method="REMOVE")
            copy.filepath_raw = path
        return [f"Wrote {_count(len(files), 'file')} to {folder}", *notes, _NAMESAKES]


class TEXLOOM_OT_drop_originals(_NeedsCopies, bpy.types.Operator):
    """Remove the unmarked originals from this .blend, for a copy of it that you will hand out"""

    bl_idname = "texloom.drop_originals"
    bl_label = "Remove Originals"

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        return context.window_manager.invoke_confirm(
            self,
            event,
            message="You cannot switch back afterwards. Save this file under a new name",
            confirm_text="Remove",
            icon="WARNING",
        )

    def act(self, context: Context) -> list[str]:
        self.copies()
        count = marks.drop_originals()
        switching.forget_links()
        for scene in bpy.data.scenes:
            settings = scene.texloom  # type: ignore[attr-defined]
            settings.property_unset("ledger")
            for name in ("message", "buyer", "order", "buyers"):
                settings.mark.property_unset(name)
        return [f"Removed {_count(count, 'original')}. Save this file under a new name"]


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
