"""The camouflage game: prey that evolve against a predator."""
