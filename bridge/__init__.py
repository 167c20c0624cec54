"""All reading and writing of Blender data: images, materials, node groups."""
