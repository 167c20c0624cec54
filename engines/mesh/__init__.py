"""From a mesh to texels: projections, UV layouts, rasters and tangents."""
