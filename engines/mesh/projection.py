"""The constants that the shader's nodes and the bake's kernel share. This imports nothing."""

# Triplanar projection. These are in steps between sides.
BIAS = 0.013  # so that no common face, such as one at 45°, lies on the line between two sides
BLEND = 0.22  # how far past that line a side still shows
LEAN = 0.27  # how far the smooth normal may lead from the face's own

# Height blending: a side scores its weight times 1 + RELIEF × its height in standard deviations.
RELIEF, MOST_RELIEF = 0.45, 2.5
HOLLOWS = 0.25  # how much a depth counts as a height. With none, the blend would lose its cracks
DEPTH = 0.08  # a side shows while its score is within this share of the best

# Hex tiling.
HEX_CELLS = 1.6  # hexagons across one repeat
HEX_STEP = (3.0, 3**0.5)  # of a layer's grid, in hexagon radii
HEX_SHARPNESS = 5.0  # the power of the weights: higher gives narrower blends

BUMP = 0.01  # the depth of a height map that has no normal map, in repeats
