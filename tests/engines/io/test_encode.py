import io
import zlib
from itertools import product

import numpy as np
from command import read_files
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from samples import save

from texloom.engines.io.encode import encode
from texloom.engines.maps import Map

TYPES = {"8": np.uint8, "16": np.uint16, "half": np.float16, "float": np.float32}


def test_every_depth_and_channel_count_reads_back_exactly(tmp_path):
    rng = np.random.default_rng(0)
    paths, expected = [], []
    for depth, channels, shape in product(TYPES, (1, 2, 3, 4), ((1, 1), (37, 5), (700, 401))):
        top = 2 ** int(depth) - 1 if depth.isdigit() else 1
        # Half of the rows compress, and half do not.
        values = rng.random((*shape, channels)) * (top if top > 1 else 900)
        values[: shape[0] // 2] = values[0, 0]
        expected.append(values.astype(TYPES[depth]))
        paths.append(save(tmp_path, str(len(paths)), expected[-1] / np.float32(top), depth))
    for read, wanted in zip(read_files(*paths), expected, strict=True):
        assert read.dtype == wanted.dtype
        assert np.array_equal(read, wanted)


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 900), st.integers(1, 900))
def test_a_png_made_in_bands_is_one_valid_stream(seed, height, width):
    values = np.random.default_rng(seed).integers(0, 256, (height, width, 3), np.uint8)
    data = encode(Map(values / np.float32(255)))
    assert np.array_equal(Image.open(io.BytesIO(data)), values)
    stream, at = b"", 8
    while at < len(data):
        size = int.from_bytes(data[at : at + 4], "big")
        stream += data[at + 8 : at + 8 + size] * (data[at + 4 : at + 8] == b"IDAT")
        at += size + 12
    assert len(zlib.decompress(stream)) == height * (1 + 3 * width)  # checks the Adler-32
