"""What a rule is to achieve, as a loss on the maps that it grows."""

from collections.abc import Callable, Iterator
from itertools import islice

import torch
from torch import Tensor
from torch.nn import functional

from ...errors import TexloomError
from .observers import Observer

# From maps in 0 to 1, as (batch, channels, height, width) with the colour first.
Objective = Callable[[Tensor], Tensor]

_SHIFTS = (0, 0), (1, 3), (2, 6), (7, 5)
_URGENCY, _NEAR = 7, 0.2
_TINT, _SLACK = 40, 0.03  # the cost of a wrong mean colour, beyond what chance gives a small grid
_BANK, _SLICES = 384, 24  # directions that are prepared, and that are used at once
_SORTED, _QUANTILES, _MOST_SAMPLES = 512, 1024, 1 << 15


def matching(target: Tensor, observer: Observer, gram_only: bool) -> Objective:
    """`target` is one picture of all the maps."""
    with torch.no_grad():
        # A pattern in step with the observer's strides would show it only a few of its phases.
        views = [_features(target[..., y:, x:], observer, False) for y, x in _SHIFTS]
        layers = [_Statistics(torch.cat(each, dim=1)[0]) for each in zip(*views, strict=True)]
    mean = target.mean(dim=(2, 3))

    def loss(maps: Tensor) -> Tensor:
        pairs = list(zip(layers, _features(maps, observer, True), strict=True))
        # A few slices alone give a noisy gradient, so the moments always count.
        ways = (
            [_Statistics.gram_loss]
            if gram_only
            else [_Statistics.gram_loss, _Statistics.sliced_wasserstein_loss]
        )
        apart = torch.stack([torch.stack([way(*pair) for way in ways]) for pair in pairs])
        # While all is far off, the colours come first. The deep layers would settle for flat grey.
        own, observed = apart[:2], apart[2:]
        urged = own + _URGENCY * (own - _NEAR).clamp(min=0)
        tint = _TINT * ((maps.mean(dim=(2, 3)) - mean).abs() - _SLACK).clamp(min=0).mean()
        return tint + urged.sum() + (observed.clamp(max=1) + observed.clamp(min=1).log()).sum()

    return loss


def exciting(observer: Observer, layer: int, channel: int) -> Objective:
    def loss(maps: Tensor) -> Tensor:
        features = next(islice(observer(maps[:, :3], True), layer, None), None)
        if features is None or channel >= features.shape[1]:
            raise TexloomError(f"The observer has no unit {layer},{channel}. Pick a lower one")
        return -features[:, channel].mean()

    return loss


def _features(maps: Tensor, observer: Observer, wraps: bool) -> Iterator[Tensor]:
    """Each as (batch, places, features). First all the maps together, to keep them in step."""
    yield maps.flatten(2).transpose(1, 2)
    yield functional.unfold(maps, 3, stride=2).transpose(1, 2)
    for features in observer(maps[:, :3], wraps):
        yield features.flatten(2).transpose(1, 2)


class _Statistics:
    """One layer's features in the photo, half whitened so that the loudest do not rule."""

    def __init__(self, samples: Tensor) -> None:
        self._mean = samples.mean(dim=0)
        values, axes = torch.linalg.eigh(torch.cov(samples.T).cpu())
        gains = (values.clamp(0) + 0.05 * values.mean() + 1e-5) ** -0.25
        axes = (axes * gains).to(samples.device)
        self._axes = axes / (((samples - self._mean) @ axes).square().mean().sqrt() + 1e-3)
        even = (samples - self._mean) @ self._axes
        self._gram = even.T @ even / len(even)
        even = even[torch.randperm(len(even))[:_MOST_SAMPLES]]
        directions = functional.normalize(torch.randn(_BANK, even.shape[1], device=even.device))
        picks = ((torch.arange(_QUANTILES) + 0.5) * len(even) / _QUANTILES).long()
        self._slices = (directions @ even.T).sort().values[:, picks]
        self._directions = directions @ self._axes.T

    def gram_loss(self, found: Tensor) -> Tensor:
        found = found - self._mean
        gram = self._axes.T @ (found.transpose(1, 2) @ found / found.shape[1]) @ self._axes
        apart = (gram - self._gram).square().sum(dim=(1, 2)) / (self._gram.square().sum() + 1e-6)
        return (apart + 1e-8).sqrt().mean() + (found.mean(dim=1) @ self._axes).square().mean()

    def sliced_wasserstein_loss(self, found: Tensor) -> Tensor:
        """Along random directions, sorted values are compared (Heitz et al., 2021)."""
        chosen = torch.randint(_BANK, (_SLICES,))
        if found.shape[1] > _SORTED:
            found = found[:, torch.randperm(found.shape[1])[:_SORTED]]
        ours = self._directions[chosen] @ (found - self._mean).transpose(1, 2)
        picks = ((torch.arange(ours.shape[2]) + 0.5) * _QUANTILES / ours.shape[2]).long()
        return (ours.sort().values - self._slices[chosen][:, picks]).square().mean()
