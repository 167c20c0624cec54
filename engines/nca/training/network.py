"""A rule whose numbers can learn, and running it: fused on the CPU, and in torch elsewhere."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ...compute.jit import parallel_map
from ..firing import Firing
from ..rule import Layer, Rule, Update, Weights, fixed_filters, single_taps
from ..settings import TrainSettings
from .backward import Run, room_for


def blank_rule(name: str, maps: tuple[tuple[str, int], ...], settings: TrainSettings) -> Rule:
    """It changes nothing yet."""
    rng, side = np.random.default_rng(settings.seed), settings.filter_size
    # Scaled to the size of the state. Unscaled, the first iterations go to taming explosions.
    filters = fixed_filters(side) / np.array([1, 8, 8, 8], np.float32)[:, None, None]
    sizes = [4 * settings.channels, *[settings.hidden] * (settings.layers - 1), settings.channels]
    layers = [
        Layer(*(rng.uniform(-1, 1, shape).astype(np.float32) * a**-0.5 for shape in ((a, b), b)))
        for a, b in pairwise(sizes)
    ]
    layers[-1] = Layer(0 * layers[-1].weights, 0 * layers[-1].bias)
    steers = settings.perception == "fixed"
    return Rule(name, filters, tuple(layers), steers, Update(settings.update), maps)


class Network:
    def __init__(self, rule: Rule, perception: str, device: torch.device) -> None:
        def learning(array: Weights) -> Tensor:
            return torch.tensor(array, dtype=torch.float32, device=device, requires_grad=True)

        self._rule, self._device = rule, device
        self._layers = [(learning(layer.weights), learning(layer.bias)) for layer in rule.layers]
        count, side, _ = rule.filters.shape
        self._filters = self._convolution = None
        if not rule.steers and count == 4:
            taps = rule.filters.reshape(4, -1).T
            if perception == "full":
                self._convolution = learning(np.kron(taps, np.eye(rule.channels)))
            else:
                self._filters = learning(rule.filters)
        learnt = [[one] for one in (self._filters, self._convolution) if one is not None]
        self.groups: list[Sequence[Tensor]] = [*self._layers, *learnt]
        self._taps = single_taps(side)
        self._room = np.empty((0, 0), np.float32)

    def rule(self) -> Rule:
        if self._filters is not None:
            layers = [one for layer in self._layers for one in layer]
            return _with_numbers(replace(self._rule, filters=_array(self._filters)), layers)
        filters, layers = self._folded()
        return _with_numbers(replace(self._rule, filters=filters), layers)

    def run(self, states: Tensor, steps: int, seed: int) -> Tensor:
        """`states` is (batch, height, width, channels)."""
        filters, layers = self._folded()
        rule = replace(self._rule, filters=filters)
        if self._device.type != "cpu":
            return run_in_torch(rule, layers, states, steps, seed)
        size = room_for(tuple(states.shape[1:]), filters.shape[1], steps)
        if len(self._room) < len(states) or self._room.shape[1] < size:
            self._room = np.zeros((len(states), size), np.float32)
        return _Fused.apply(rule, states, steps, seed, self._room, *layers)

    def _folded(self) -> tuple[Weights, list[Tensor]]:
        """Learnt filters are linear, so they fold into a first layer that sees bare cells."""
        first, *rest = (one for layer in self._layers for one in layer)
        if self._convolution is not None:
            return self._taps, [self._convolution @ first, *rest]
        if self._filters is not None:
            by_tap = self._filters.reshape(4, -1).T @ first.reshape(4, -1)
            return self._taps, [by_tap.reshape(-1, first.shape[1]), *rest]
        return self._rule.filters, [first, *rest]


def run_in_torch(rule: Rule, layers: list[Tensor], states: Tensor, steps: int, seed: int) -> Tensor:
    batch, height, width, channels = states.shape
    filters = torch.tensor(rule.filters, device=states.device)[:, None]
    firings = [Firing(rule.update, (height, width), seed + number) for number in range(batch)]
    for step in range(steps):
        planes = states.permute(0, 3, 1, 2).reshape(-1, 1, height, width)
        seen = functional.conv2d(
            functional.pad(planes, [filters.shape[2] // 2] * 4, "circular"), filters
        )
        values = seen.reshape(batch, channels, -1, height, width).permute(0, 3, 4, 2, 1).flatten(3)
        for number in range(0, len(layers), 2):
            values = (values.relu() if number else values) @ layers[number] + layers[number + 1]
        for firing in firings:
            firing.begin()
        masks = np.stack([firing.fill(step, slice(0, height)) for firing in firings])
        states = states + values * torch.from_numpy(masks).to(states.device)[..., None]
    return states


class _Fused(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any,
        rule: Rule,
        states: Tensor,
        steps: int,
        seed: int,
        room: Weights,
        *layers: Tensor,
    ) -> Tensor:
        rule, starts = _with_numbers(rule, list(layers)), _array(states)
        context.runs = parallel_map(
            lambda n: Run(rule, starts[n], steps, seed + n, room[n]), range(len(starts))
        )
        return torch.from_numpy(np.stack([run.end for run in context.runs]))

    @staticmethod
    def backward(context: Any, *of_ends: Tensor) -> tuple[Tensor | None, ...]:
        each = parallel_map(
            lambda pair: pair[0].gradients(pair[1]),
            zip(context.runs, _array(of_ends[0]), strict=True),
        )
        flat = [[one for layer in layers for one in (layer.weights, layer.bias)] for layers in each]
        return (
            *[None] * 5,
            *(torch.from_numpy(np.sum(parts, axis=0)) for parts in zip(*flat, strict=True)),
        )


def _array(tensor: Tensor) -> Weights:
    return tensor.detach().cpu().numpy().copy()


def _with_numbers(rule: Rule, layers: list[Tensor]) -> Rule:
    pairs = zip(layers[::2], layers[1::2], strict=True)
    return replace(
        rule, layers=tuple(Layer(_array(weights), _array(bias)) for weights, bias in pairs)
    )
