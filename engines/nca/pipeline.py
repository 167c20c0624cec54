"""The engine's entries, where rules come and go as files."""

from dataclasses import replace

from ..io.encode import encode
from ..maps import Inputs, Result, images_in
from ..progress import NOBODY, Progress, Watcher
from ..roles import BASE_COLOR
from . import growing, storage
from .rule import Rule
from .settings import GRAFT, RULE, GrowSettings

_THUMBNAIL = GrowSettings(width=128, height=128)


def grow(
    inputs: Inputs, settings: GrowSettings, progress: Progress, watcher: Watcher = NOBODY
) -> Result:
    """The rules come back alone, without the other models of their files."""
    models = {RULE: settings.model, GRAFT: settings.graft_model}
    rules = {
        name: storage.from_bytes(inputs[name].as_bytes(), "The file", model)
        for name, model in models.items()
        if name in inputs
    }
    painted = images_in(inputs, *models)
    result = growing.grow(list(rules.values()), painted, settings, progress, watcher)
    return replace(result, files={name: storage.to_bytes(rule) for name, rule in rules.items()})


def import_rules(inputs: Inputs, settings: GrowSettings, progress: Progress) -> Result:
    """The model that is named, or else all."""
    data = inputs[RULE].as_bytes()
    models = [settings.model] if settings.model else storage.models_in(data)
    files: dict[str, bytes] = {}
    for number, model in enumerate(models):
        progress(number / len(models), f"Rule {number + 1} of {len(models)}")
        files |= with_thumbnail(storage.from_bytes(data, "The file", model), number)
    return Result({}, files=files)


def with_thumbnail(rule: Rule, number: int = 0) -> dict[str, bytes]:
    grown = growing.grow([rule], {}, _THUMBNAIL).maps[BASE_COLOR]
    return {f"{number}.nca": storage.to_bytes(rule), f"{number}.png": encode(grown)}
