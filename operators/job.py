"""The one job that may run: its engine calls, and bringing their results into Blender."""

import time
from collections.abc import Generator
from pathlib import Path
from typing import Any

from ..bridge import images, results
from ..engines.catalog import ENGINES
from ..engines.errors import TexloomError
from ..engines.progress import FIRST_RUN
from ..engines.recipe import Recipe
from ..engines.roles import BASE_COLOR, ROLES
from ..worker.protocol import Glimpse, Output
from . import session
from .call import Call
from .task import Made, Outcome, Round, Stopped, Task

_SLOW = 4  # seconds from which a first run needs explaining


def start(task: Task | Round) -> "Job":
    if session.state.job:
        raise TexloomError("Another Texloom job is running. Wait for it, or cancel it")
    job = session.state.job = _Single(task) if isinstance(task, Task) else _Series(task)
    return job


class Job:
    fraction, headline, compiling = 0.0, "Starting", False
    glimpse: Glimpse | None = None
    ends_early = False  # `hurry` ends it with the best that it has

    def __init__(self) -> None:
        self._stopped, self._began = "", time.monotonic()

    def step(self) -> bool:
        """Do a little. True once the result is ready for `finish`."""
        if self._stopped:
            raise Stopped(self._stopped)
        try:
            return self._step()
        except BaseException:
            self._end(kill=False)
            raise

    def finish(self) -> list[str]:
        """Bring the result into Blender, and return the report."""
        try:
            report = self._deliver()
            was_slow = self.compiling and time.monotonic() - self._began > _SLOW
            return [*report, FIRST_RUN] if was_slow else report
        finally:
            self._end(kill=False)

    def hurry(self) -> None:
        raise NotImplementedError

    def stop(self, reason: str) -> None:
        if session.state.job is self:
            self._stopped = reason
            self._end(kill=True)
            session.remember("WARNING", [reason])

    def _end(self, kill: bool) -> None:
        session.state.job = None
        self._close(kill)

    def _step(self) -> bool:
        raise NotImplementedError

    def _deliver(self) -> list[str]:
        raise NotImplementedError

    def _close(self, kill: bool) -> None:
        raise NotImplementedError


class _Single(Job):
    def __init__(self, task: Task) -> None:
        super().__init__()
        self._name, self._notes, self._delivery = task.name, task.notes, task.deliver
        self._call = Call(task.recipe, task.sources, task.arrays, task.password, python=task.python)
        self.ends_early = ENGINES[task.recipe.engine].ends_early

    def hurry(self) -> None:
        self._call.hurry()

    def _step(self) -> bool:
        done, run = self._call.step(), self._call.run
        self.fraction, self.headline, self.compiling = run.fraction, run.headline, run.compiling
        self.glimpse = run.glimpse
        return done

    def _deliver(self) -> list[str]:
        run = self._call.run
        assert run.outputs is not None and run.recipe is not None
        made = {o.role: self._pack(name, o, run.recipe) for name, o in run.outputs.items()}
        files = {name: Path(path).read_bytes() for name, path in run.files.items()}
        sources = self._call.live_sources()
        headline, *notes = self._delivery(Made(made, sources, run.recipe, files, run.frames))
        return list(dict.fromkeys([headline, *self._notes, *self._call.notes, *run.notes, *notes]))

    def _close(self, kill: bool) -> None:
        self._call.close(kill)

    def _pack(self, name: str, output: Output, recipe: Recipe) -> Any:
        role = ROLES[output.role]
        title = self._name if output.role == BASE_COLOR else f"{self._name} {role.label}"
        colorspace = "" if role.is_data else self._call.colorspaces.get(name, "")
        data = Path(output.file).read_bytes()
        image = images.pack(title, data, output.suffix, role.is_data, colorspace)
        results.set_recipe(image, recipe)
        results.set_facts(image, output.width, output.height, output.alpha, output.mean)
        return image


class _Series(Job):
    def __init__(self, task: Round) -> None:
        super().__init__()
        self._task, self._steps = task, self._visit_all()
        self._outcomes: list[Outcome] = []
        self._call: Call | None = None

    def _step(self) -> bool:
        return not next(self._steps, False)

    def _deliver(self) -> list[str]:
        return self._task.deliver(self._outcomes)

    def _close(self, kill: bool) -> None:
        if self._call:
            self._call.close(kill)
        self._steps.close()

    def _visit_all(self) -> Generator[bool, None, None]:
        for picture in self._task.pictures:
            try:
                with picture.opened() as image:
                    sources, title = {picture.role: image}, f'"{picture.title}"'
                    self._call = Call(self._task.recipe, sources, {}, self._task.password, title)
                    del image, sources  # it would dangle after an undo
                    while not self._call.step():
                        self._show(self._call)
                        yield True
                self._outcomes.append(_outcome(self._call, picture.role))
                self._call.close(kill=False)
            except Stopped:
                raise
            except TexloomError as error:
                self._outcomes.append(Outcome(error=str(error)))
            yield True

    def _show(self, call: Call) -> None:
        done, count = len(self._outcomes), len(self._task.pictures)
        self.fraction = (done + call.run.fraction) / count
        self.headline = f"Image {done + 1} of {count}" if count > 1 else call.run.headline
        self.compiling |= call.run.compiling


def _outcome(call: Call, role: str) -> Outcome:
    run = call.run
    if not run.outputs:
        return Outcome("", run.notes, run.facts)
    made = run.outputs[role]
    data = Path(made.file).read_bytes()
    return Outcome("", run.notes, run.facts, data, made.suffix, call.colorspaces[role])
