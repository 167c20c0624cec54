"""Starting a job, making its engine calls, and bringing their results into Blender."""

from collections.abc import Callable, Generator
from contextlib import ExitStack
from pathlib import Path

from bpy.types import Image

from ..bridge.images import image_io
from ..bridge.storage import results
from ..engines.catalog import ENGINES
from ..engines.errors import TexloomError
from ..engines.recipe import Recipe
from ..engines.roles import BASE_COLOR, ROLES
from ..worker.protocol import Output
from . import session
from .call import Call
from .job import Job
from .task import Answer, Chain, Made, Outcome, Request, Round, Stopped, Task


def start(task: Task | Round | Chain) -> "Job":
    if session.state.job:
        raise TexloomError("Another Texloom job is running. Wait for it, or cancel it")
    job: Job
    if isinstance(task, Chain):
        job = _Chained(task)
    else:
        job = _Single(task) if isinstance(task, Task) else _Series(task)
    session.state.job = job
    return job


class _Single(Job):
    def __init__(self, task: Task) -> None:
        super().__init__(session.job_ended)
        self._name, self._notes, self._delivery = task.name, task.notes, task.deliver
        self._call = Call(task.recipe, task.sources, task.arrays, task.password, python=task.python)
        self.ends_early = ENGINES[task.recipe.engine].ends_early

    def finish_early(self) -> None:
        self._call.finish_early()

    def _step(self) -> bool:
        done, run = self._call.step(), self._call.run
        self.fraction, self.headline, self.compiling = run.fraction, run.headline, run.compiling
        self.preview_frame = run.preview_frame
        return done

    def _deliver(self) -> list[str]:
        run = self._call.run
        assert run.outputs is not None and run.recipe is not None
        made = {o.role: self._pack(name, o, run.recipe) for name, o in run.outputs.items()}
        files = {name: Path(path).read_bytes() for name, path in run.files.items()}
        sources = self._call.live_sources()
        result = Made(made, sources, run.recipe, files, run.frames, run.facts)
        headline, *notes = self._delivery(result)
        return list(dict.fromkeys([headline, *self._notes, *self._call.notes, *run.notes, *notes]))

    def _close(self, kill: bool) -> None:
        self._call.close(kill)

    def _pack(self, name: str, output: Output, recipe: Recipe) -> Image:
        role = ROLES[output.role]
        title = self._name if output.role == BASE_COLOR else f"{self._name} {role.label}"
        colorspace = "" if role.is_data else self._call.colorspaces.get(name, "")
        data = Path(output.file).read_bytes()
        image = image_io.pack(title, data, output.suffix, role.is_data, colorspace)
        image_io.name_file(image, output.suffix)
        results.set_recipe(image, recipe)
        results.set_facts(image, output.facts)
        return image


class _Series(Job):
    def __init__(self, task: Round) -> None:
        super().__init__(session.job_ended)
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


class _Chained(Job):
    def __init__(self, task: Chain) -> None:
        super().__init__(session.job_ended)
        self._cleanup = ExitStack()
        self._steps = self._follow(task)
        self._call: Call | None = None
        self._delivery: Callable[[], list[str]] = list

    def _step(self) -> bool:
        return not next(self._steps, False)

    def _deliver(self) -> list[str]:
        return list(dict.fromkeys(self._delivery()))

    def _close(self, kill: bool) -> None:
        with self._cleanup:
            if self._call:
                self._call.close(kill)
            self._steps.close()

    def _follow(self, task: Chain) -> Generator[bool, None, None]:
        steps = task.steps(self._cleanup)
        try:
            wanted = next(steps)
            while True:
                if isinstance(wanted, Request):
                    answer = yield from self._answer(wanted)
                else:
                    self.headline, answer = wanted, Answer()
                yield True
                wanted = steps.send(answer)
        except StopIteration as end:
            self._delivery = end.value

    def _answer(self, request: Request) -> Generator[bool, None, Answer]:
        call = self._call = Call(request.recipe, request.sources, request.arrays, "")
        began, run = self.fraction, call.run
        while not call.step():
            self.fraction = began + (request.reaches - began) * run.fraction
            self.headline, self.compiling = run.headline, self.compiling or run.compiling
            yield True
        files = {name: Path(path).read_bytes() for name, path in run.files.items()}
        call.close(kill=False)
        self._call = None
        return Answer(files, run.facts, [*call.notes, *run.notes])


def _outcome(call: Call, role: str) -> Outcome:
    run = call.run
    if not run.outputs:
        return Outcome("", run.notes, run.facts)
    made = run.outputs[role]
    data = Path(made.file).read_bytes()
    return Outcome("", run.notes, run.facts, data, made.suffix, call.colorspaces[role])
