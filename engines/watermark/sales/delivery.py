"""A marked copy of a model, a folder or an archive, in which only the images have changed."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...errors import TexloomError
from ...io.containers import kinds
from ...io.containers.archives import zip_of
from ...io.containers.rewriting import changed_files
from ...io.containers.walking import Walk, kind_at
from ...io.files import is_folder, reachable, write_files
from ...io.textures.writing import OWN, Codec
from ...maps import File, Inputs, Result
from ...message.keys import PUBLIC, Key
from ...progress import Progress, part, silent
from ...roles import ROLES
from ...wording import listed
from ..settings import MarkSettings
from . import targets
from .images import mark_file, messages_in
from .inspection import inspect
from .inventory import Texture, inventory_of, uvs_of
from .sale import Sale, check_sale

_MOST_NAMED = 20


@dataclass(frozen=True)
class Delivery:
    """Files that have been inspected, and are not yet in their places."""

    files: Mapping[Path, bytes | Path]  # for `write_files`
    hashes: dict[str, str]  # SHA-256, by their names within the delivery
    notes: list[str]
    marked: int = 1
    psnr: float | None = None  # the least; None if all had their marks already


def mark_files(
    inputs: Inputs, settings: MarkSettings, progress: Progress = silent, key: Key = PUBLIC
) -> Result:
    """Write `target` from `source`, which are encoded paths. A file `data_maps` marks those too.

    The facts hold the `files` with their hashes, how many were `marked`, and the least `psnr`.
    """
    source, target = (Path(os.fsdecode(inputs[name].as_bytes())) for name in ("source", "target"))
    with prepared(source, target, settings, key, "data_maps" in inputs, progress) as ready:
        write_files(ready.files)
    facts = {"files": ready.hashes, "marked": ready.marked, "psnr": ready.psnr}
    return Result({}, ready.notes, facts=facts)


@contextmanager
def prepared(
    source: Path,
    target: Path,
    settings: MarkSettings,
    key: Key = PUBLIC,
    data_maps: bool = False,
    progress: Progress = silent,
    codec: Codec = OWN,
) -> Iterator[Delivery]:
    """Mark, write to a temporary folder, and inspect that. Nothing is written at `target`."""
    check_sale(Sale(settings.message))
    is_lone, notes = not is_folder(source), list[str]()
    if is_lone and (kind := kind_at(source)) not in kinds.CONTAINERS:
        raise TexloomError(
            f"Texloom cannot mark inside the {kind} file {source}. Name a .glb, .gltf, .obj, .fbx "
            "or .usdz, or a folder or .zip"
        )
    walk = Walk.of(source, notes)
    walk.progress = part(progress, 0, 0.1)
    found = inventory_of(walk, codec, is_lone)
    places = targets.places_of(source, target, walk.names)
    marking = _Marking(settings, key, codec, notes)
    marking.run(found.textures, data_maps, part(progress, 0.1, 0.8))
    if not marking.new:
        way_out = ["Mark the images themselves, or the folder that holds them"]
        why = notes[:4] + way_out * (not found.textures)
        raise TexloomError(f"Nothing in {source} could be marked. {'. '.join(why)}")
    if found.closed:
        notes.append(
            f"Copied unchecked, and may hold originals: {listed(found.closed, _MOST_NAMED)}"
        )
    with tempfile.TemporaryDirectory() as scratch:
        stage = reachable(Path(scratch), 260)
        written = _staged(walk, marking.new, stage, source, target)
        check = Walk.of(written, [], target)
        check.progress = part(progress, 0.8, 1)
        inspect(check, found.textures, marking.new, settings.message, key, codec)
        root = target if written == stage else target.parent
        files = {path: stage / path.relative_to(root) for path in places.values()}
        targets.check_beside(source, target, files)
        hashes = {staged.relative_to(stage).as_posix(): _hash(staged) for staged in files.values()}
        yield Delivery(files, hashes, notes, len(marking.new), min(marking.psnrs, default=None))


class _Marking:
    def __init__(self, settings: MarkSettings, key: Key, codec: Codec, notes: list[str]) -> None:
        self._settings, self._key, self._codec, self._notes = settings, key, codec, notes
        self.new: dict[str, bytes] = {}  # by the originals' digests
        self.psnrs: list[float] = []

    def run(self, textures: Mapping[str, Texture], data_maps: bool, progress: Progress) -> None:
        """Images with the same pixels are marked alike, whatever each is for."""
        groups: dict[str, dict[str, Texture]] = {}
        for old, texture in textures.items():
            groups.setdefault(texture.look or old, {})[old] = texture
        wanted, skipped = [], list[str]()
        for twins in groups.values():
            role = min((one.role for one in twins.values()), key=lambda role: ROLES[role].is_data)
            if data_maps or not ROLES[role].is_data:
                wanted += [(old, one, role, twins) for old, one in twins.items()]
            else:
                skipped += [title for one in twins.values() for title in one.titles]
        for number, (old, one, role, twins) in enumerate(wanted):
            inputs = {"image": one.data, "role": role.encode()}
            inputs["title"] = one.titles[0].encode(errors="backslashreplace")
            if (uvs := uvs_of(twins.values())) is not None:
                inputs["uvs"] = uvs.tobytes()
            share = part(progress, number / len(wanted), (number + 1) / len(wanted))
            self._mark(old, one, {name: File(data) for name, data in inputs.items()}, share)
        if skipped:
            names = listed((Path(title).name for title in skipped), _MOST_NAMED)
            self._notes.append(f"Not marked, since Data Maps (--data-maps) is off: {names}")

    def _mark(self, old: str, texture: Texture, inputs: Inputs, progress: Progress) -> None:
        try:
            result = mark_file(inputs, self._settings, progress, self._key, self._codec)
        except TexloomError as error:
            self._check_has_no_other_mark(texture)
            copies = f". The same goes for {listed(texture.titles[1:])}" * (len(texture.titles) > 1)
            self._notes.append(f"Not marked: {error}{copies}")
            return
        self.new[old] = result.files["image"]
        self.psnrs += [result.facts["psnr"]] if "psnr" in result.facts else []
        self._notes += result.notes

    def _check_has_no_other_mark(self, texture: Texture) -> None:
        """It would go out as it is, and name an earlier buyer."""
        if texture.look:
            source = self._codec.pixels(texture.data, texture.titles[0], texture.role)
            for message in {*messages_in(source, self._key)} - {self._settings.message}:
                raise TexloomError(
                    f'{texture.titles[0]} is already marked with "{message}". Mark the unmarked '
                    "original instead"
                )


def _staged(walk: Walk, new: Mapping[str, bytes], stage: Path, source: Path, target: Path) -> Path:
    """What stands for `target`. All files are written anew, so that no date tells them apart."""
    changed = changed_files(walk.tree, walk.names, new)
    if targets.is_zipped(source, target):
        files = ((name, changed.get(name) or walk.tree.read(name)) for name in walk.names)
        (stage / target.name).write_bytes(zip_of(files))
        return stage / target.name
    renamed = {} if is_folder(source) else {source.name: target.name}
    for name in walk.names:
        (path := stage / renamed.get(name, name)).parent.mkdir(parents=True, exist_ok=True)
        if name in changed:
            path.write_bytes(changed[name])
        else:
            with walk.tree.open(name) as old, path.open("wb") as copy:
                shutil.copyfileobj(old, copy)
    return stage / target.name if renamed else stage


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
