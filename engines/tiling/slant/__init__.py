"""Finding the plane that a snapshot shows, from its texture and its lines."""
