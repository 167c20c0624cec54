"""A faint keyed pattern laid over a texture, and read back blind. See docs/watermark.md."""
