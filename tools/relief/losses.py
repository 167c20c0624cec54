"""What the network is asked for. Shape is judged apart from strength, or it would hedge to flat."""

from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn import functional

from texloom.engines.estimate.network import ROUGHNESS

from .model import Model, stacked
from .samples import Sample
from .sets import RELIEF

_WEIGHTS = {
    "fine": 1.0,
    "broad": 0.4,
    "clean": 0.5,
    "shade": 0.5,
    "strength": 0.08,
    "confidence": 0.2,
    "lit": 0.3,
    "sun": 1.0,
    "axis": 2.0,
    "local sun": 3.0,
    "local lit": 0.4,
    "roughness": 0.7,
    "metallic": 0.25,
}


def losses(model: Model, batch: Sequence[Sample]) -> dict[str, Tensor]:
    made = model([one.bands for one in batch], stacked([one.told for one in batch]))
    height, shade, confidence, sun, axis, local, facts = made
    strength, lit, roughness, metallic = facts.unbind(1)
    is_lit, true_roughness, is_metal = stacked([one.facts for one in batch]).unbind(1)
    true_sun = stacked([one.sun for one in batch])
    true = stacked([one.lean[1:-1, 1:-1] for one in batch]).permute(0, 3, 1, 2).contiguous()
    down, across = height[:, 2:] - height[:, :-2], height[..., 2:] - height[..., :-2]
    ours = torch.stack([down[..., 1:-1], across[:, 1:-1]], 1)
    size = _rms(true) * 2**0.5
    counts = (size / RELIEF).clamp(max=1)  # a flat set's normals are noise
    fine = _correlation(ours, true)
    broad = _correlation(*(functional.avg_pool2d(one, 5, 4) for one in (ours, true)))
    # The absolute error asks for level faces between the joints.
    scaled = ours * (fine.detach().clamp(min=0.2) / _rms(ours))[:, None, None, None]
    clean = (scaled - true / _rms(true)[:, None, None, None]).abs().mean((1, 2, 3))
    added = stacked([(one.shade - one.shade.mean()) / one.bands.contrast for one in batch])
    missed = (shade - shade.mean((1, 2), True) - added).abs().mean((1, 2))
    seen = (_rms(added) / 0.3).clamp(max=1)  # light on a flat surface leaves no trace
    cross_entropy = functional.binary_cross_entropy_with_logits
    parts = {
        "fine": counts * (1 - fine),
        "broad": counts * (1 - broad),
        "clean": counts * clean,
        "shade": is_lit * missed,
        "strength": (strength - (size + 0.02).log() - 2).abs(),
        "confidence": (confidence - fine.detach()).square(),
        "lit": cross_entropy(lit, is_lit, 1 - is_lit + seen, reduction="none"),
        "sun": (sun - true_sun).square().sum(1),
        "axis": (axis - true_sun[:, [0, 0, 1]] * true_sun[:, [0, 1, 1]]).square().sum(1),
        # Every place is asked too, which teaches far sooner than one answer a picture.
        "local sun": (local[..., :2] - true_sun[:, None, None]).square().sum(3),
        "local lit": (local[..., 2] - (is_lit * seen)[:, None, None]).square(),
        "roughness": true_roughness.isfinite()
        * (roughness + ROUGHNESS - true_roughness.nan_to_num()).abs(),
        "metallic": is_metal.isfinite()
        * cross_entropy(metallic, is_metal.nan_to_num(), reduction="none"),
    }
    return {name: _WEIGHTS[name] * part.mean() for name, part in parts.items()}


def _rms(x: Tensor) -> Tensor:
    return (x.square().flatten(1).mean(1) + 1e-10).sqrt()


def _correlation(first: Tensor, second: Tensor) -> Tensor:
    return (first * second).flatten(1).mean(1) / (_rms(first) * _rms(second))
