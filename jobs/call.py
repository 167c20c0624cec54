"""One engine call on Blender's images, in steps that never wait."""

import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bpy.types import Image

from ..bridge.datablocks import Handle
from ..bridge.images import image_io, udim
from ..engines.catalog import ENGINES
from ..engines.errors import TexloomError
from ..engines.recipe import Recipe
from ..worker.protocol import Input
from . import session
from .task import Arrays, Stopped, live


class Call:
    def __init__(
        self,
        recipe: Recipe,
        sources: Mapping[str, Image],
        arrays: Arrays,
        password: str,
        title: str = "",
        python: str = "",
    ) -> None:
        """`title` is what messages call the images, in place of their names."""
        self._sources = {role: Handle.of("images", image) for role, image in sources.items()}
        self.colorspaces: dict[str, str] = {}
        self.notes: list[str] = []
        self._worker = session.other_worker(python) if python else session.worker()
        # torch would stay in memory for nothing.
        self._is_last = recipe.engine == "nca_train"
        try:
            self.run = self._worker.begin()
        except OSError as error:
            raise TexloomError(f"Cannot start the worker: {error}") from None
        self._sending = self._send(recipe, arrays, password, title)

    def step(self) -> bool:
        """Do a little. True once `run` holds the result. A call that fails has closed itself."""
        try:
            self.live_sources()
            if not next(self._sending, False):
                self._worker.poll(self.run)
        except OSError as error:
            self.close(kill=True)
            raise TexloomError(f"Cannot use {self.run.folder}: {error.strerror or error}") from None
        except BaseException as error:
            self.close(kill=isinstance(error, Stopped) or not isinstance(error, TexloomError))
            raise
        self.colorspaces |= {name: image_io.srgb_name() for name in self.run.converted}
        return self.run.outputs is not None

    def wait(self) -> None:
        while not self.step():
            time.sleep(0.005)

    def finish_early(self) -> None:
        self._worker.finish_early(self.run)

    def close(self, kill: bool) -> None:
        if kill or self._is_last:
            self._worker.stop()
        self._worker.end(self.run)

    def live_sources(self) -> dict[str, Image]:
        return {role: live(handle) for role, handle in self._sources.items()}

    def _send(self, recipe: Recipe, arrays: Arrays, password: str, title: str) -> Iterator[bool]:
        """Hand over one image a step, so that the window is redrawn in between."""
        # numpy takes longer to import than enabling the add-on may.
        import numpy as np

        inputs: dict[str, Input] = {}
        for role, array in arrays.items():
            inputs[role] = Input(str(self.run.folder / f"in-{len(inputs)}.npy"), role, role)
            data = np.frombuffer(array, np.uint8) if isinstance(array, bytes) else array
            np.save(inputs[role].file, data)
        for role, handle in self._sources.items():
            self.run.stage = f"Reading {title or handle.name}"
            yield True
            path = self.run.folder / f"in-{len(inputs)}.npy"
            inputs[role] = yield from self._hand_over(handle, role, title or handle.name, path)
        self.run.stage = "Starting"
        self._worker.submit(self.run, recipe, inputs, password)
        if ENGINES[recipe.engine].ends_early:  # what it makes stands without them
            self._sources = {}

    def _hand_over(
        self, handle: Handle[Image], role: str, title: str, path: Path
    ) -> Generator[bool, None, Input]:
        """Blender's pixels, in the file at `path`. The worker decodes what Blender cannot."""
        import numpy as np

        from ..bridge.images import originals, pixels

        buffer = None
        if not originals.is_misread(live(handle)):
            with suppress(pixels.Undecoded):
                buffer = yield from pixels.reading(lambda: live(handle))
        yield True
        image = live(handle)
        original, is_photo = originals.on_disk(image, path), originals.is_photo(image)
        if image.source == "TILED":
            self.notes.append(udim.first_used(image))
        is_data = image.colorspace_settings.is_data
        item = Input(
            "", title, role, original=str(original or ""), turns=True, converts=not is_data
        )
        if buffer is None:
            if original is None:
                raise originals.header(image).refusal(f'"{image.name}"')
            return item
        np.save(path, buffer.pixels)
        self.colorspaces[role] = buffer.colorspace
        return replace(
            item,
            file=str(path),
            bits=buffer.bits,
            grey=buffer.grey,
            alpha=buffer.alpha,
            turns=is_photo,
            converts=is_photo and not is_data,
            colorspace=image_io.interop_id(buffer.colorspace) if buffer.bits > 8 else "",
        )
