"""One sale: mark, inspect, record, and only then put the files in place."""

import argparse
import io
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

from ...engines.errors import TexloomError
from ...engines.io.containers.rewriting import digest
from ...engines.io.containers.trees import MAX_FILE
from ...engines.io.files import check_outputs, read_file, write_files
from ...engines.io.naming import lone_role
from ...engines.io.textures.reading import header_in
from ...engines.maps import File, Map
from ...engines.message.keys import Key, key_for
from ...engines.progress import Progress
from ...engines.watermark import pipeline
from ...engines.watermark.sales import ledger
from ...engines.watermark.sales.delivery import Delivery, prepared
from ...engines.watermark.sales.images import check_still, mark_file, messages_in
from ...engines.watermark.settings import MarkSettings
from ..io import saving
from ..io.codec import WIDE
from ..io.images import is_image, read_image
from ..session import shown_progress

_KEPT = {"JPEG": (".jpg", ".jpeg"), "PNG": (".png",), "WebP": (".webp",), "TGA": (".tga",)}


def deliver(
    arguments: argparse.Namespace, target: Path, sale: ledger.Sale, settings: MarkSettings
) -> tuple[list[Path], list[str]]:
    """The files, and notes."""
    source, key = arguments.image, key_for(arguments.password)
    settings = replace(settings, message=sale.message)
    with shown_progress() as progress, ExitStack() as stack:
        if is_image(source):
            ready = _image(source, target, settings, key, progress)
        else:
            data_maps = bool(arguments.data_maps)
            ready = stack.enter_context(
                prepared(source, target, settings, key, data_maps, progress, WIDE)
            )
            ready.notes.append(f"Textures marked and read back: {ready.marked}")
        if arguments.ledger:
            sales = [replace(sale, files=ready.hashes)]
            stack.enter_context(ledger.recorded(arguments.ledger, sales, ready.files))
        write_files(ready.files, filter(None, (arguments.ledger, arguments.buyers)))
    return list(ready.files), ready.notes


def _image(
    source: Path, target: Path, settings: MarkSettings, key: Key, progress: Progress
) -> Delivery:
    check_outputs([target], [source])
    role, data = lone_role(source.name), read_file(source, MAX_FILE)
    check_still(io.BytesIO(data), str(source))
    if _can_keep_format(data, source, target):
        texts = {"title": str(source), "role": role}
        given = {name: File(text.encode(errors="backslashreplace")) for name, text in texts.items()}
        result = mark_file({"image": File(data), **given}, settings, progress, key, WIDE)
        made = result.files["image"]
    else:
        original = read_image(source, role)
        saving.check_holds(target, original)

        def stored(marked: Map) -> Map:
            return saving.as_file(target, marked)[1] or marked

        lossy = stored if saving.is_lossy(target) else None
        result = pipeline.mark({"image": original}, settings, progress, key, stored=lossy)
        made, back = saving.as_file(target, result.maps["image"])
        if back is not None and settings.message not in messages_in(back, key):
            raise TexloomError(f"The mark does not survive {target.suffix}. Write a .png")
    return Delivery({target: made}, {target.name: digest(made)}, result.notes)


def _can_keep_format(data: bytes, source: Path, target: Path) -> bool:
    """With its tables, its profile and its metadata. A CMYK JPEG, say, is converted instead."""
    if target.suffix.lower() in _KEPT.get(header_in(data, source.name).format, ()):
        with suppress(TexloomError):
            return bool(WIDE.writers(data, source.name))
    return False
