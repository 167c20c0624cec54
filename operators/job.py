"""One engine call, from Blender's images to Blender's images, in steps that never wait."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..bridge import images, results
from ..bridge.datablocks import Handle
from ..engines.errors import TexloomError
from ..engines.progress import FIRST_RUN
from ..engines.roles import BASE_COLOR, ROLES
from ..worker.protocol import Input, Output
from . import session
from .task import Made, Stopped, Task

_SLOW = 4  # seconds from which a first run needs explaining


class Job:
    def __init__(self, task: Task) -> None:
        if session.state.job:
            raise TexloomError("Another Texloom job is running. Wait for it, or cancel it")
        self._recipe, self._name, self._deliver = task.recipe, task.name, task.deliver
        self._sources = {role: Handle.of("images", image) for role, image in task.sources.items()}
        self._arrays = task.arrays
        self._colorspaces: dict[str, str] = {}
        self._notes, self._stopped, self._began = task.notes, "", time.monotonic()
        self._worker = session.worker()
        try:
            self.run = self._worker.begin()
        except OSError as error:
            raise TexloomError(f"Cannot start the worker: {error}") from None
        self._sending = self._send()
        session.state.job = self

    def step(self) -> bool:
        """Do a little. True once the result is ready for `finish`."""
        if self._stopped:
            raise Stopped(self._stopped)
        try:
            self._live_sources()
            if not next(self._sending, False):
                self._worker.poll(self.run)
        except OSError as error:
            self._close(kill=True)
            raise TexloomError(f"Cannot use {self.run.folder}: {error.strerror or error}") from None
        except BaseException as error:
            self._close(kill=isinstance(error, Stopped) or not isinstance(error, TexloomError))
            raise
        return self.run.outputs is not None

    def finish(self) -> list[str]:
        """Bring the result into Blender, and return the report."""
        assert self.run.outputs is not None
        self._recipe = self.run.recipe or self._recipe
        try:
            made = {o.role: self._pack(name, o) for name, o in self.run.outputs.items()}
            headline, *notes = self._deliver(Made(made, self._live_sources(), self._recipe))
            if self.run.compiling and time.monotonic() - self._began > _SLOW:
                notes.append(FIRST_RUN)
            return [headline, *self._notes, *self.run.notes, *notes]
        finally:
            self._close(kill=False)

    def stop(self, reason: str) -> None:
        if session.state.job is self:
            self._stopped = reason
            self._close(kill=True)
            session.remember("WARNING", [reason])

    def _close(self, kill: bool) -> None:
        if kill:
            self._worker.stop()
        self._worker.end(self.run)
        session.state.job = None

    def _live_sources(self) -> dict[str, Any]:
        found = {role: handle.get() for role, handle in self._sources.items()}
        for role, image in found.items():
            if image is None:
                raise Stopped(f'"{self._sources[role].name}" was deleted, which stopped the job')
        return found

    def _send(self) -> Iterator[bool]:
        """Hand over one image a step, so that the window is redrawn in between."""
        # numpy takes longer to import than enabling the add-on may.
        import numpy as np

        from ..bridge import pixels

        inputs: dict[str, Input] = {}
        for role, array in self._arrays.items():
            inputs[role] = Input(str(self.run.folder / f"in-{role}.npy"), role, role)
            np.save(inputs[role].file, array)
        for role, handle in self._sources.items():
            self.run.stage = f"Reading {handle.name}"
            yield True
            buffer = yield from pixels.reading(handle.get)
            yield True
            path = self.run.folder / f"in-{len(inputs)}.npy"
            np.save(path, buffer.pixels)
            inputs[role] = Input(
                str(path), handle.name, role, buffer.bits, buffer.grey, buffer.alpha
            )
            self._colorspaces[role] = buffer.colorspace
            del buffer
        self.run.stage = "Starting"
        self._worker.submit(self.run, self._recipe, inputs)

    def _pack(self, name: str, output: Output) -> Any:
        role = ROLES[output.role]
        title = self._name if output.role == BASE_COLOR else f"{self._name} {role.label}"
        colorspace = "" if role.is_data else self._colorspaces.get(name, "")
        data = Path(output.file).read_bytes()
        image = images.pack(title, data, output.suffix, role.is_data, colorspace)
        results.set_recipe(image, self._recipe)
        results.set_facts(image, output.width, output.height, output.alpha, output.mean)
        return image
