"""Wave Function Collapse whose choices carry a message (Lefebvre, 2018). See docs/wfc.md."""
