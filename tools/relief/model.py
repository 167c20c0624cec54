"""`engines/estimate/network.py` in torch, on batches, layer for layer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from texloom.engines.estimate.bands import BANDS, LEVELS, Bands, squash
from texloom.engines.estimate.network import FACTS, SUN_GAIN, WIDTHS, Weights
from texloom.engines.maps import Pixels

_CONTEXT = 96


def stacked(arrays: Sequence[Pixels]) -> Tensor:
    return torch.from_numpy(np.stack(arrays).astype(np.float32, copy=False))


class Output(NamedTuple):
    height: Tensor
    shade: Tensor  # over the contrast
    confidence: Tensor
    sun: Tensor
    axis: Tensor
    local: Tensor  # each place's own guess at the sun, and at whether it is lit
    facts: Tensor


class Model:
    """Tensors are (batch, height, width, channels). A layer is made when it is first used."""

    def __init__(self) -> None:
        self.layers: dict[str, tuple[Tensor, Tensor]] = {}

    def weights(self) -> Weights:
        joined = {name: torch.vstack(layer).detach() for name, layer in self.layers.items()}
        return {name: matrix.numpy() for name, matrix in joined.items()}

    def __call__(self, batch: Sequence[Bands], told: Tensor) -> Output:
        """`told` is the sun that the relief is drawn for."""
        bands = [stacked([one.levels[level] for one in batch]) for level in range(LEVELS)]
        seen = [torch.from_numpy(squash(level.numpy()))[..., :3] for level in bands]
        tones = stacked([squash(one.tones) for one in batch])
        context = self._dense("moments", stacked([one.moments for one in batch]), 48).relu()
        x, skips = seen[0], []
        for level, width in enumerate(WIDTHS, 1):
            x = torch.cat([_folded(x), seen[level], *[tones] * (level == 1)], 3)
            x = (self._conv if level == 1 else self._dense)(f"enter{level}", x, width)
            x = self._steered(f"prime{level}", x, context)
            x = x + self._conv(f"down{level}", x, width, 0.7).relu()
            if level > 1:
                x = x + self._conv(f"deep{level}", x.relu(), width, 0.5)
            skips.append(x)
        pooled = torch.cat([context, *(one.relu().mean((1, 2)) for one in skips)], 1)
        context = self._dense("context", pooled, _CONTEXT).relu()
        context = context + self._dense("reason", context, _CONTEXT, 0.5).relu()
        facts = self._dense("facts", context, 5 + len(FACTS), 0.1)
        local = self._dense("local", skips[2].relu(), 3, 0.1)
        near = self._dense("near", skips[1].relu(), 3, 0.1)
        local = local + functional.avg_pool2d(near.permute(0, 3, 1, 2), 2).permute(0, 2, 3, 1)
        sun = facts[:, :2] + local[..., :2].mean((1, 2))

        told = SUN_GAIN * told
        context = self._dense("told", torch.cat([context, told], 1), 62).relu()
        context = torch.cat([context, told], 1)
        made = torch.zeros(*x.shape[:3], 2)
        for level in range(LEVELS - 1, 0, -1):
            width = WIDTHS[level - 1]
            if level < LEVELS - 1:
                x = skips[level - 1] + _doubled(self._dense(f"rise{level}", x, width, 0.5))
                made = _doubled(made)
            x = self._steered(f"steer{level}", x, context)
            x = x + self._conv(f"up{level}", x, width, 0.7).relu()
            rise, own, dim, shade = self._head(level, x, context).split([BANDS, 1, 3, 1], 3)
            height = (rise * bands[level]).sum(3, True) + own
            shade = (dim * bands[level][..., :3]).sum(3, True) + shade
            made = made + torch.cat([2**level * height, shade], 3)

        fine, own = self._head(0, x, context).split([BANDS + 1, 4], 3)
        rise, dim = _doubled(fine).split([BANDS, 1], 3)
        height, shade = _doubled(made).unbind(3)
        height = height + (rise * bands[0]).sum(3) + _smoothed(own)
        shade = shade + dim[..., 0] * bands[0][..., 0]
        confidence = self._dense("confidence", context, 1, 0.1)[:, 0]
        return Output(height, shade, confidence, sun, facts[:, 2:5], local, facts[:, 5:])

    def _layer(self, name: str, inputs: int, outputs: int, gain: float) -> tuple[Tensor, Tensor]:
        if name not in self.layers:
            matrix, bias = torch.randn(inputs, outputs) * gain / inputs**0.5, torch.zeros(outputs)
            if name.startswith("weigh"):
                bias[0] = 0.3  # it starts as the rule: darker is deeper
            if name.startswith("overall"):
                matrix[-2:, 3:5] = 0.15 * torch.eye(2)  # and as shape from shading
            self.layers[name] = matrix.requires_grad_(), bias.requires_grad_()
        return self.layers[name]

    def _dense(self, name: str, x: Tensor, outputs: int, gain: float = 1) -> Tensor:
        matrix, bias = self._layer(name, x.shape[-1], outputs, gain)
        return functional.linear(x, matrix.T, bias)

    def _conv(self, name: str, x: Tensor, outputs: int, gain: float = 1) -> Tensor:
        matrix, bias = self._layer(name, 9 * x.shape[3], outputs, gain)
        kernel = matrix.view(3, 3, -1, outputs).permute(3, 2, 0, 1)
        wide = functional.pad(x.permute(0, 3, 1, 2), (1, 1, 1, 1), "replicate")
        return functional.conv2d(wide, kernel, bias).permute(0, 2, 3, 1)

    def _steered(self, name: str, x: Tensor, context: Tensor) -> Tensor:
        gain, shift = self._dense(name, context, 2 * x.shape[3], 0.1)[:, None, None].chunk(2, 3)
        return torch.addcmul(shift, x, 1 + gain).relu()

    def _head(self, level: int, x: Tensor, context: Tensor) -> Tensor:
        overall = self._dense(f"overall{level}", context, BANDS + 5, 0.02)
        return self._dense(f"weigh{level}", x, BANDS + 5, 0.02) + overall[:, None, None]


def _doubled(x: Tensor) -> Tensor:
    wide = functional.interpolate(x.permute(0, 3, 1, 2), scale_factor=2, mode="bilinear")
    return wide.permute(0, 2, 3, 1)


def _folded(x: Tensor) -> Tensor:
    count, height, width, _ = x.shape
    blocks = x.reshape(count, height // 2, 2, width // 2, 2, -1).transpose(2, 3)
    return blocks.reshape(count, height // 2, width // 2, -1)


def _smoothed(x: Tensor) -> Tensor:
    """Four channels as one plane of twice the size, blurred so that no chequer remains."""
    plane = functional.pixel_shuffle(x.permute(0, 3, 1, 2), 2).contiguous()
    plane = functional.pad(plane, (1, 1, 1, 1), "replicate")[:, 0]
    plane = plane[:, :-2] + 2 * plane[:, 1:-1] + plane[:, 2:]
    return (plane[..., :-2] + 2 * plane[..., 1:-1] + plane[..., 2:]) / 16
