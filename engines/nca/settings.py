"""The settings of growing."""

from dataclasses import dataclass

from ..estimate.settings import MapSettings
from ..limits import MAX_SIDE
from ..settings import seed_setting, setting

# The painted maps. The name of each regrown area starts with `REGROW`.
GRAFT_MASK, DIRECTION, REGROW = "graft mask", "direction", "regrow"

MIN_SIDE = 8


def _side(label: str) -> int:
    return setting(
        512, label, f"{label} of the texture", low=MIN_SIDE, high=MAX_SIDE, unit="pixels"
    )


@dataclass(frozen=True, kw_only=True)
class GrowSettings(MapSettings):
    width: int = _side("Width")
    height: int = _side("Height")
    steps: int = setting(300, "Steps", "How long it grows", low=0, high=1_000_000)
    seed: int = seed_setting()
    scale: float = setting(1.0, "Scale", "The size of its features", low=0.25, high=8)
    stretch: float = setting(1.0, "Stretch", "Draws them out along the direction", low=1, high=3)
    angle: float = setting(
        0.0, "Direction", "Turns them anticlockwise, in degrees", low=-360, high=360
    )
    model: str = setting("", "Model", "Which rule, of those in Distill's models.json")
    graft_model: str = setting("", "Graft's Model", "The same for the rule that is grafted on")
    estimate: bool = setting(False, "Estimate Maps", "Derive the maps that the rule does not grow")
