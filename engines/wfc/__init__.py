"""Wave Function Collapse whose choices carry a message (Lefebvre, 2018). See docs/tiles.md."""
