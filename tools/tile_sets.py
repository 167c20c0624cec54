"""Draw those of the tile sets in assets/tiles that are missing.

Messages in released textures are read with these files, so a changed set needs a new name.
"""

from tile_art import circuit, paving, pipes, truchet

from texloom.engines.wfc import container
from texloom.engines.wfc.tilesets import storage

if __name__ == "__main__":
    for draw in (pipes.tile_set, circuit.tile_set, truchet.tile_set, paving.tile_set):
        tiles = draw()
        path = container.built_in(tiles.name.lower())
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(storage.to_bytes(tiles))
