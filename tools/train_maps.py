"""Train the network that estimates maps. It needs the reference sets, and never sees the test's."""

import argparse
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import torch
from relief import sets
from relief.losses import losses
from relief.model import Model
from relief.samples import Sampler

from texloom.engines.estimate.network import FILE
from texloom.engines.nca.training.optimiser import Optimiser

_STEPS = 16000
_BATCH = 8
_RATE = 2e-3
_WEIGHT_DECAY = 0.05
_STEADY = 0.4  # the share of the steps before the rate falls, and the validation families join
_REPORT = 250


class Trainer:
    def __init__(self, folder: Path) -> None:
        torch.set_num_threads(1)  # so that a run repeats
        torch.set_flush_denormal(True)
        torch.manual_seed(0)
        self._folder, self._rng, self._count = folder, np.random.default_rng(0), 0
        self.leave_out(sets.TEST + sets.VALIDATION)
        self._model = Model()
        self._model([self._sampler.sample().bands], torch.zeros(1, 2))
        self._optimiser = Optimiser(list(self._model.layers.values()), every=40)
        self._sums = defaultdict[str, float](float)

    def leave_out(self, families: tuple[str, ...]) -> None:
        names = [name for name in sets.names(self._folder) if sets.family(name) not in families]
        print(dict(Counter(map(sets.family, names))), flush=True)
        self._sampler = Sampler(names, self._folder, self._rng)

    def step(self, share: float) -> None:
        """At a share of the full rate."""
        self._count += 1
        parts = losses(self._model, [self._sampler.sample() for _ in range(_BATCH)])
        rate = _RATE * min(self._count / 50, share)
        self._optimiser.step(sum(parts.values()), rate)
        for matrix, _ in self._model.layers.values():
            matrix.data *= 1 - rate * _WEIGHT_DECAY
        for name, part in parts.items():
            self._sums[name] += part.item() / _REPORT
        if self._count % _REPORT == 0:
            means = ", ".join(f"{name} {mean:.3f}" for name, mean in self._sums.items())
            print(f"Step {self._count}, {time.process_time():.0f} s: {means}", flush=True)
            self._sums.clear()

    def save(self, path: Path) -> None:
        halves = {name: one.astype(np.float16) for name, one in self._model.weights().items()}
        np.savez_compressed(path, **halves)


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py train", description=__doc__)
    parser.add_argument("--sets", type=Path, default=sets.FOLDER, help="a folder for each set")
    parser.add_argument("--steps", type=int, default=_STEPS)
    parser.add_argument("--output", type=Path, default=FILE)
    parser.add_argument("--validate", action="store_true", help="leave out the validation families")
    arguments = parser.parse_args()
    if not sets.names(arguments.sets):
        parser.error(f"there are no material sets in {arguments.sets}")
    trainer, steady = Trainer(arguments.sets), round(_STEADY * arguments.steps)
    for _ in range(steady):
        trainer.step(1)
    if not arguments.validate:
        trainer.leave_out(sets.TEST)
    for share in np.linspace(1, 0.01, arguments.steps - steady):
        trainer.step(float(share))
    trainer.save(arguments.output)


if __name__ == "__main__":
    main()
