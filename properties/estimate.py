"""The roughness in a panel: a tick for the estimate, and a slider that does not run into it."""

from ..engines.estimate.settings import ESTIMATED, USUAL_ROUGHNESS, MapSettings
from ..engines.settings import About
from .fields import as_property
from .props import Group, Property


def roughness_properties() -> dict[str, Property]:
    def is_estimated(self: Group) -> bool:
        return bool(self.roughness < 0)

    def set_estimated(self: Group, value: bool) -> None:
        if value != is_estimated(self):
            self.roughness = ESTIMATED if value else USUAL_ROUGHNESS

    about = next(about for name, _, about in MapSettings.describe() if name == "roughness")
    tick = About("Auto Roughness", "Estimate the mean roughness from the photo")
    return {
        "roughness": as_property(ESTIMATED, about, soft_min=0.0),
        "auto_roughness": as_property(True, tick, get=is_estimated, set=set_estimated),
    }
