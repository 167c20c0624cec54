"""The camouflage game's population: the automatic predator, and what comes of the hunt."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Event

from ...engines.errors import TexloomError
from ...engines.genetic.history import GRID
from ...engines.genetic.settings import POPULATION, HuntSettings
from ...engines.recipe import Recipe
from ...engines.roles import BASE_COLOR
from ...jobs.task import Made, Task
from ...properties.fields import fill_unset, settings_from, with_properties
from ...properties.pickers import image_property
from ...properties.props import Group
from ...properties.scene import scene_props
from ..base.job_operator import JobOperator, NeedsIdleWorker, QuickOperator
from ..base.mixin import OperatorResult
from ..base.sources import photo_of
from .by_eye import show_grid

if TYPE_CHECKING:
    from ...engines.genetic.game.camouflage import Population


def population_of(panel: Group, seed: int) -> "Population":
    """The scene's, or else a new one."""
    from ...engines.genetic.game.camouflage import Population

    return Population.from_text(panel.population) if panel.population else Population.founded(seed)


def save(panel: Group, population: "Population") -> None:
    panel.population, panel.played = population.to_text(), population.rounds


@with_properties(HuntSettings)
class TEXLOOM_OT_gp_hunt(JobOperator, bpy.types.Operator):
    """Let the automatic predator play for you"""

    bl_idname = "texloom.gp_hunt"
    bl_label = "Hunt for Me"

    __annotations__ = {"image": image_property()}

    def fill_from_panel(self, context: Context) -> None:
        fill_unset(self, scene_props(context).game, HuntSettings)

    def task(self, context: Context) -> Task:
        from ...engines.genetic.game.camouflage import Population

        panel = scene_props(context).game
        photo = panel.image if panel.image and not self.image else photo_of(context, self.image)
        arrays = {POPULATION: population_of(panel, self.seed).to_text().encode()}
        if panel.image is None:
            panel.image = photo

        def deliver(made: Made) -> list[str]:
            game = scene_props(bpy.context).game
            save(game, Population.from_text(made.files[POPULATION]))
            return [f"{game.played} rounds are played"]

        recipe = Recipe("gp_hunt", settings_from(self, HuntSettings))
        return Task(recipe, "", {BASE_COLOR: photo}, deliver, (), arrays)


class TEXLOOM_OT_gp_veterans(QuickOperator, bpy.types.Operator):
    """Put the prey that have escaped most often in the By Eye grid, to use or to breed"""

    bl_idname = "texloom.gp_veterans"
    bl_label = "Show the Best"
    bl_options = {"UNDO"}

    def act(self, context: Context) -> list[str]:
        from ...engines.genetic.language.notation import to_line

        panel = scene_props(context).game
        if not panel.population:
            raise TexloomError("No round has been played. Play, or let the predator hunt")
        lines = (to_line(one.program) for one in population_of(panel, 0).veterans())
        show_grid(list(dict.fromkeys(lines))[:GRID])
        return ["They are in the By Eye panel"]


class TEXLOOM_OT_gp_new_game(NeedsIdleWorker, bpy.types.Operator):
    """Give up this population, and start with new prey"""

    bl_idname = "texloom.gp_new_game"
    bl_label = "New Game"
    bl_options = {"UNDO"}

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        return context.window_manager.invoke_confirm(self, event)

    def execute(self, context: Context) -> OperatorResult:
        panel = scene_props(context).game
        panel.population, panel.played = "", 0
        panel.seed += 1
        return {"FINISHED"}
