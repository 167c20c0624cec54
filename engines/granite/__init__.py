"""Granite: interlocking crystals under layers of shards. `pipeline.granite` is the way in."""
