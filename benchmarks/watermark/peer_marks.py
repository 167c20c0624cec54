"""The watermark's peers, run in their own environment. One JSON order a line, and one answer."""

import json
import sys
import time
from types import ModuleType
from typing import Any

import cv2
import numpy as np

sys.modules["torch"] = ModuleType("torch")  # imported, but unused by the method measured

import blind_watermark  # noqa: E402
import imwatermark  # noqa: E402

blind_watermark.bw_notes.close()


def invisible(verb: str, picture: Any, text: bytes) -> Any:
    if verb == "read":
        return imwatermark.WatermarkDecoder("bytes", 64).decode(picture, "dwtDctSvd") == text
    encoder = imwatermark.WatermarkEncoder()
    encoder.set_watermark("bytes", text)
    return encoder.encode(picture, "dwtDctSvd")


def blind(verb: str, picture: Any, text: bytes) -> Any:
    bits = np.unpackbits(np.frombuffer(text, np.uint8)).astype(bool)
    tool = blind_watermark.WaterMark(password_img=1, password_wm=1)
    if verb == "read":
        return np.array_equal(tool.extract(embed_img=picture, wm_shape=64, mode="bit") > 0.5, bits)
    tool.read_img(img=picture)
    tool.read_wm(bits, mode="bit")
    return np.rint(tool.embed()).clip(0, 255).astype(np.uint8)


for line in sys.stdin:
    peer, verb, path, text = json.loads(line)
    picture, began = cv2.imread(path), time.perf_counter()
    try:
        answer = {"invisible-watermark": invisible, "blind-watermark": blind}[peer](
            verb, picture, text.encode()
        )
    except RuntimeError:  # too small for it
        answer = False
    took = time.perf_counter() - began
    if verb == "mark":
        cv2.imwrite(path, answer)
    print(json.dumps([verb == "read" and bool(answer), took]), flush=True)
