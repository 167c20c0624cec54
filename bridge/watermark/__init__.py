"""What marking needs of a scene: the textures that it shows, where, and switching them."""
