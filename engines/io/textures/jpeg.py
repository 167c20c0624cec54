"""New pixels as a JPEG like the old one, a little larger."""

import io
from typing import Any

import numpy as np
from PIL import Image, ImageFile, JpegImagePlugin

from ..jpeg import segments

GROWTH = 1.3
_STEPS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 255)
_APP0, _APP2, _APP14, _APP15, _COMMENT = 0xE0, 0xE2, 0xEE, 0xEF, 0xFE
# A mark lies in the slow waves of the brightness.
_SLOW = (np.hypot(*np.mgrid[:8, :8]) < 4.3).ravel()


def rewritten(data: bytes, new: Image.Image) -> bytes:
    """The old tables would round a faint change away, so they are made as fine as the room allows.

    Each step is divided by a whole number, which keeps the old coefficients nearly as they were.
    """
    old = Image.open(io.BytesIO(data), formats=["JPEG"])
    assert isinstance(old, JpegImagePlugin.JpegImageFile)
    tables = [np.clip(old.quantization[layer[3]], 1, 255) for layer in old.layer]
    options: dict[str, Any] = {"progressive": "progressive" in old.info, "optimize": True}
    options["subsampling"] = max(JpegImagePlugin.get_sampling(old), 0)
    kept = b"".join(
        bytes([0xFF, marker]) + (len(body) + 2).to_bytes(2) + body
        for marker, _, body in segments(data)
        if _is_kept(marker, body)
    )
    for step in _STEPS:
        fine = np.where(_SLOW, np.rint(tables[0] / np.ceil(tables[0] / step)), tables[0])
        own = [table.astype(int).tolist() for table in (fine, *tables[1:])]
        made = b"\xff\xd8" + kept + _bare(new, qtables=own, **options)
        if len(made) <= GROWTH * len(data) or step >= tables[0][_SLOW].max():
            break
    return made


def _bare(image: Image.Image, **options: Any) -> bytes:
    """From the tables on."""
    file = io.BytesIO()
    # Pillow sizes its buffer by the quality, which it does not know here.
    before, ImageFile.MAXBLOCK = ImageFile.MAXBLOCK, 6 * image.width * image.height + 2**16
    try:
        image.save(file, "JPEG", **options)
    finally:
        ImageFile.MAXBLOCK = before
    data = file.getvalue()
    return data[next(at for marker, at, _ in segments(data) if marker < _APP0) :]


def _is_kept(marker: int, body: bytes) -> bool:
    """All metadata, but for what describes the old coding, or pictures that followed it."""
    if marker == _APP2 and body.startswith(b"MPF\0"):
        return False
    if marker == _APP14 and body.startswith(b"Adobe") and body[11:12] != b"\1":
        return False
    return _APP0 <= marker <= _APP15 or marker == _COMMENT
