"""Wave Function Collapse: laying, reading and building tiles."""
