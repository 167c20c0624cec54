"""Running a job from an operator: modal from a button, blocking from a script."""

import time

import bpy
from bpy.types import Context, Event

from ...jobs import icons, session
from ...jobs.task import Chain, Stopped, Task
from .mixin import OperatorMixin, OperatorResult

_TICK = 0.04  # seconds
_REDRAW = 0.2
# An undo step pushed in the middle of one of these would split it.
_GESTURES = ("TRANSFORM_OT", "PAINT_OT", "SCULPT_OT", "NODE_OT_link")


class NeedsIdleWorker(OperatorMixin):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if session.state.job:
            cls.poll_message_set("Another Texloom job is running")
        return session.state.job is None


class _Reporting(OperatorMixin):
    def _succeed(self, report: list[str]) -> OperatorResult:
        session.remember("INFO", report)
        self.report({"INFO"}, ". ".join(report))
        return {"FINISHED"}

    def _fail(self, cause: Exception) -> OperatorResult:
        error = session.reported(cause)
        level: session.Level = "WARNING" if isinstance(error, Stopped) else "ERROR"
        session.remember(level, [str(error)])
        self.report({level}, str(error))
        return {"CANCELLED"}


class QuickOperator(_Reporting):
    """A mixin for work that needs no job. The operator gives `act`, which returns the report."""

    def act(self, context: Context) -> list[str]:
        raise NotImplementedError

    def execute(self, context: Context) -> OperatorResult:
        if not session.state.job:  # whose panel must go on showing its progress
            session.state.reporter = self.bl_idname
        try:
            return self._succeed(self.act(context))
        except Exception as error:
            return self._fail(error)


class JobOperator(NeedsIdleWorker, _Reporting):
    """A mixin. The operator gives `task`, and may give `fill_from_panel`."""

    bl_options = {"UNDO"}

    def task(self, context: Context) -> Task | Chain:
        raise NotImplementedError

    def fill_from_panel(self, context: Context) -> None:
        """Before an interactive run: take what the caller has not set from the panel."""

    def execute(self, context: Context) -> OperatorResult:
        from ...jobs.running import start

        session.state.reporter = self.bl_idname
        opened = set(bpy.data.images)
        try:
            job = start(self.task(context))
            try:
                while not job.step():
                    time.sleep(0.005)
                return self._succeed(job.finish())
            finally:
                job.stop("The job was interrupted")
        except Exception as error:
            bpy.data.batch_remove([image for image in bpy.data.images if image not in opened])
            return self._fail(error)

    def invoke(self, context: Context, event: Event | None) -> OperatorResult:
        from ...jobs.running import start

        session.state.reporter = self.bl_idname
        try:
            self.fill_from_panel(context)
            self._job = start(self.task(context))
        except Exception as error:
            return self._fail(error)
        self._shown, self._shown_at = "", 0.0
        icons.clear(icons.JOB)
        self._timer = context.window_manager.event_timer_add(_TICK, window=context.window)
        context.window_manager.modal_handler_add(self)
        session.remember("INFO", [])
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> OperatorResult:
        is_escape = event.type == "ESC" and event.value == "PRESS"
        if is_escape and self._job.ends_early:
            self._job.finish_early()
        elif is_escape:
            self._job.stop("Cancelled")
        elif event.type != "TIMER":
            return {"PASS_THROUGH"}
        outcome: OperatorResult = {"CANCELLED"}
        try:
            if self._job.step() and not _in_gesture(context):
                outcome = self._succeed(self._job.finish())
            else:
                self._show_progress(context)
                outcome = {"PASS_THROUGH"}
        except Exception as error:
            self._fail(error)
        finally:
            if outcome != {"PASS_THROUGH"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: Context) -> None:
        """Blender calls this when the window closes or another file is opened."""
        self._job.stop("Closing the window stopped the job")
        context.window_manager.event_timer_remove(self._timer)
        if context.workspace:
            context.workspace.status_text_set(None)
        # Sub-panels make room for a longer report only at the second redraw.
        bpy.app.timers.register(session.redraw, first_interval=_REDRAW)

    def _show_progress(self, context: Context) -> None:
        """Only news is drawn: a redraw takes processor time from the job."""
        escape = "stops, and keeps the best" if self._job.ends_early else "cancels"
        text = f"Texloom: {self._job.headline}, {self._job.fraction:.0%}. Esc {escape}"
        if text != self._shown and time.monotonic() > self._shown_at + _REDRAW:
            self._shown, self._shown_at = text, time.monotonic()
            context.workspace.status_text_set(text)
            if self._job.preview_frame:
                icons.show(icons.JOB, self._job.preview_frame)
            session.redraw()


class FileJobOperator(JobOperator):
    """A job on the file in `filepath`, which a file browser asks for."""

    filepath: str

    def invoke(self, context: Context, event: Event | None) -> OperatorResult:
        if self.filepath:
            return super().invoke(context, event)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        if hasattr(self, "_job"):  # else it was the file browser that was cancelled
            super().cancel(context)

    def execute(self, context: Context) -> OperatorResult:
        if self.options.is_invoke:  # the file browser has closed
            return super().invoke(context, None)
        return super().execute(context)


def _in_gesture(context: Context) -> bool:
    return any(op.bl_idname.startswith(_GESTURES) for op in context.window.modal_operators if op)
