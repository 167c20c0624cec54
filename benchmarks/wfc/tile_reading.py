"""What a message in a layout survives."""

import os
import tempfile
from collections import defaultdict
from pathlib import Path

import attacks
import marks
import numpy as np
import photos
import stolen
from measures import row
from PIL import Image
from tile_solving import tile_sets

from texloom.engines.granite.baking import bake
from texloom.engines.granite.presets import from_preset
from texloom.engines.maps import Map
from texloom.engines.wfc.payload import Payload
from texloom.engines.wfc.pipeline import make_texture, read_texture
from texloom.engines.wfc.settings import BuildSettings, WfcReadSettings, WfcSettings
from texloom.engines.wfc.tileset import TileSet
from texloom.engines.wfc.tilesets.building import from_images

MESSAGE = Payload.of_text(marks.TEXT)


def trials(tiles: TileSet, seed: int, folder: Path) -> dict[str, bool]:
    def reads(picture: Image.Image, corners: tuple[float, ...] = (0,) * 8) -> bool:
        settings = WfcReadSettings(corners=corners)
        return read_texture(marks.as_map(picture), tiles, settings, marks.KEY) == MESSAGE

    made = make_texture(
        tiles, WfcSettings(seed=seed, zoom=-(-16 // tiles.side)), MESSAGE, marks.KEY
    )
    picture, rng = photos.picture(made.maps["basecolor"].pixels), np.random.default_rng(seed)
    every = attacks.OF_PHOTO_TILES if tiles.is_photo else attacks.OF_TILES
    results = {name: reads(attack(picture, rng)) for name, attack in every.items()}
    photo, corners = attacks.slanted(picture, rng)
    results["Simulated photo, corners 2 px off"] = reads(
        photo, tuple(corners + rng.uniform(-2, 2, 8))
    )
    results["Simulated photo, no corners"] = reads(photo)
    if not seed:
        picture.save(folder / "tiles.png")
        render, exact = stolen.rendered(stolen.plane_with(folder / "tiles.png"), folder, 40, 4)
        results["Cycles render, corners"] = reads(Image.open(render), tuple(exact))
        results["Cycles render, no corners"] = reads(Image.open(render))
    return results


def main(folder: Path) -> None:
    sources = {
        name: Map(photos.load(name), title=name)
        for name in photos.available("grass", "gravel", "bark")
    }
    stone = bake(from_preset("pink"), shape=(1024, 1024), window=0.4)["basecolor"]
    cut = [from_images({"it": source}, BuildSettings()) for source in (*sources.values(), stone)]
    results = defaultdict[str, list[tuple[str, bool]]](list)
    for tiles in (*tile_sets(), *cut):
        for seed in range(3):
            for case, was_read in trials(tiles, seed, folder).items():
                results[case].append((tiles.name, was_read))
    for case, outcomes in results.items():
        missed = [name for name, was_read in outcomes if not was_read]
        row(case, f"{len(outcomes) - len(missed)}/{len(outcomes)}", ", ".join(missed))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
    os._exit(0)  # with numba in the same process, the bpy module may hang at exit
