"""From a mesh to texels: UV rasters, tangents, charts and their packing."""
