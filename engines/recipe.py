"""How a result was made, as text that every later release can read."""

import json
from dataclasses import asdict, dataclass

from .catalog import ENGINES
from .errors import Newer, TexloomError
from .settings import Settings

FORMAT = 1


@dataclass(frozen=True)
class Recipe:
    engine: str
    settings: Settings

    def to_text(self) -> str:
        stored = {"format": FORMAT, "engine": self.engine, "settings": asdict(self.settings)}
        return json.dumps(stored)

    @classmethod
    def from_text(cls, text: str) -> "Recipe":
        newer = Newer("This recipe")
        try:
            stored = json.loads(text)
            if stored["format"] > FORMAT or stored["engine"] not in ENGINES:
                raise newer
            kind, values = ENGINES[stored["engine"]].settings, {**stored["settings"]}
        except (ValueError, KeyError, TypeError, RecursionError):
            raise TexloomError("This recipe is damaged. Make the texture anew") from None
        described = kind.describe()
        if values.keys() - {name for name, _, _ in described}:
            raise newer
        absent = {name: about.absent for name, _, about in described if about.absent is not None}
        return cls(stored["engine"], kind(**absent | values))
