"""A sitting of the camouflage game: the board, the strikes, and one round after another."""

import bpy
import numpy as np
from bpy.types import Image

from ...bridge.images import image_io, pixels
from ...engines.genetic.game import board
from ...engines.genetic.game.camouflage import EATEN
from ...engines.genetic.language.notation import to_line
from ...engines.maps import Pixels
from ...jobs.call import Call
from ...properties.props import Group
from .by_eye import thumbnails_of
from .camouflage import population_of, save

_BOARD = 900  # pixels on the shorter side


class Match:
    """Rows run upwards here, as Blender's do."""

    def __init__(self, panel: Group, photo: Image) -> None:
        self._population = population_of(panel, panel.seed)
        self._side = round(_BOARD * panel.prey_size)
        self._ground = _ground(photo, panel.prey_size, self._side)
        self.image = bpy.data.images.new("Camouflage", *self._ground.shape[1::-1])
        self._call: Call | None = None
        self._prey: list[Pixels] = []
        self._begin_round()

    @property
    def prompt(self) -> str:
        doing = f"click the prey that stands out most, {EATEN - len(self._eaten)} to go"
        return f"Round {self._population.rounds + 1}: {doing if self._prey else 'get ready'}"

    def step(self) -> bool:
        """True when the prey have just appeared."""
        if self._prey:
            return False
        if self._call is None:
            lines = [to_line(one.program) for one in self._population.cohort()]
            recipe, arrays = thumbnails_of(lines, self._side)
            self._call = Call(recipe, {}, arrays, "")
        if not self._call.step():
            return False
        for output in (self._call.run.outputs or {}).values():
            with image_io.temporary(bpy.data.images.load(output.file)) as image:
                self._prey.append(pixels.shown(image))
        self.stop()
        self._show()
        return True

    def strike(self, panel: Group, place: tuple[float, float]) -> None:
        """`place` is in shares of the board. A miss costs nothing."""
        height, width = self._ground.shape[:2]
        hit = board.hit(self.spots, self._side, place[1] * height, place[0] * width)
        if not self._prey or hit is None:
            return
        self._eaten.add(hit)
        if len(self._eaten) < EATEN:
            self._show()
            return
        self._population.end_round(self._eaten)
        save(panel, self._population)
        self._begin_round()

    def stop(self) -> None:
        if self._call:
            self._call.close(kill=False)
        self._call = None

    def _begin_round(self) -> None:
        """With a blank board, or the eye would find the prey by their appearing."""
        self._prey, self._eaten = [], set[int]()
        self.spots = self._population.spots((len(self._ground), self._ground.shape[1]), self._side)
        self._put(np.broadcast_to(self._ground[::9, ::9].mean(axis=(0, 1)), self._ground.shape))

    def _show(self) -> None:
        living = [number for number in range(len(self._prey)) if number not in self._eaten]
        prey, spots = [self._prey[n] for n in living], [self.spots[n] for n in living]
        self._put(board.with_prey(self._ground, prey, spots))

    def _put(self, colours: Pixels) -> None:
        flat = np.ascontiguousarray(colours, np.float32).reshape(-1)
        self.image.pixels.foreach_set(flat)  # type: ignore[attr-defined]
        self.image.update()


def _ground(photo: Image, prey_size: float, side: int) -> Pixels:
    """The mean of nine samples for each pixel, since Blender's process has no better resampler."""
    whole = pixels.as_seen(photo, longest=6 * _BOARD)
    crop, shape = board.board_of((whole.shape[0], whole.shape[1]), prey_size, side)
    whole, ground = whole[crop], np.zeros((*shape, 4), np.float32)
    for down, across in (np.indices((3, 3)).reshape(2, -1).T + 0.5) / 3:
        rows = ((np.arange(shape[0]) + down) * whole.shape[0] / shape[0]).astype(int)
        columns = ((np.arange(shape[1]) + across) * whole.shape[1] / shape[1]).astype(int)
        ground += whole[rows][:, columns] / 9
    ground[..., 3] = 1
    return ground
