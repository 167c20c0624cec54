"""The three kinds of find, each laid on the originals: a texture, a rebaked model, a screenshot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...imaging.filters import resize
from ...maps import Pixels, Reals
from ...progress import Progress
from .. import periods
from . import pose, registration, residuals
from .cameras import Camera
from .models import Model
from .rebakes import Original
from .rendering import Renderer
from .views import Texture, View, in_colour

_LARGEST = 1024  # pixels across a model, or a side of its rebaked texture


@dataclass(frozen=True)
class Sighting:
    title: str
    view: View
    residual: residuals.Residual
    found: Pixels  # the part that was compared, in colour
    expected: Pixels  # the originals as they would lie there, unlit
    likeness: float  # the correlation of their detail


def of_texture(found: Texture, originals: Sequence[Texture], corners: Reals | None) -> Sighting:
    """On the original that it is most like."""
    options = []
    for number, original in enumerate(originals):
        homography = registration.register(found.plane, original, corners)
        picture, view = registration.flat_view(found.full, original, homography)
        counts = np.array(periods.counts_for(original.shape)[::-1], np.float32)
        own, tiles = (
            replace(view, textures=view.textures + number),
            replace(view, uvs=view.uvs * counts),
        )
        options.append(_copy(found.title, picture, own, originals, tiles))
    return max(options, key=lambda one: abs(one.likeness))


def of_model(
    found: Model,
    theirs: Sequence[Texture],
    sold: Model,
    originals: Sequence[Texture],
    progress: Progress,
) -> Iterator[Sighting]:
    """One for each of its textures."""
    original = Original(sold, originals)
    found = original.laid_on(found, theirs)
    for number, texture in enumerate(theirs):
        progress((number + 1) / (len(theirs) + 1), "Comparing")
        side = min(max(*texture.shape, 32), _LARGEST)
        view = original.view_from(found, number, side, 2 if side <= _LARGEST // 2 else 1)
        yield _copy(texture.title, resize(texture.full, (side, side)), view, originals)


def of_screenshot(
    found: Texture, renderer: Renderer, rough: Camera, progress: Progress
) -> Sighting:
    camera = pose.refine(found.plane, renderer, rough, progress)
    window = pose.Window.around(renderer, camera, found.shape, _LARGEST, 12)
    picture = np.dstack([window.of(found.full[..., channel]) for channel in range(3)])
    rendering = window.render(renderer, camera, 3)
    # Cut-out parts show what is behind them.
    valid = (rendering.seen[..., 3] > 0.97).astype(np.float32)
    residual = residuals.of_render(picture[..., 0], rendering.seen, rendering.normals, valid)
    return _sighting(found.title, picture, rendering.view, rendering.seen, residual, valid)


def _copy(
    title: str, picture: Pixels, view: View, originals: Sequence[Texture], tiles: View | None = None
) -> Sighting:
    seen = view.pixels(view.sampled(originals))
    valid = (view.pixels((view.textures >= 0).astype(np.float32)) > 0.99).astype(np.float32)
    residual = residuals.of_copy(picture[..., 0], seen, valid, tiles)
    return _sighting(title, picture, view, seen, residual, valid)


def _sighting(
    title: str,
    picture: Pixels,
    view: View,
    seen: Pixels,
    residual: residuals.Residual,
    valid: Pixels,
) -> Sighting:
    theirs, ours = (residuals.detail_of(one[..., 0], valid) for one in (picture, seen))
    norms = np.linalg.norm(theirs) * np.linalg.norm(ours)
    likeness = float((theirs * ours).sum() / (norms + 1e-12))
    return Sighting(title, view, residual, in_colour(picture), in_colour(seen), likeness)
