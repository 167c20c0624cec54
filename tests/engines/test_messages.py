import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from texloom.engines.message import frames, trellis
from texloom.engines.message.keys import PUBLIC, Key

KEY = PUBLIC.branch("a test")


@given(st.binary(max_size=200), st.integers(0, 10_000))
def test_a_frame_opens_exactly_or_not_at_all(content, place):
    frame = frames.seal(KEY, content, 4)
    assert frames.unseal(KEY, frame, 4) == content
    assert frames.unseal(PUBLIC, frame, 4) is None
    bent = bytearray(frame)
    bent[place // 8 % len(frame)] ^= 1 << place % 8
    assert frames.unseal(KEY, bytes(bent), 4) is None


def test_two_messages_share_no_keystream():
    contents = bytes(400), bytes(399) + b"\1"
    first, second = (np.frombuffer(frames.seal(KEY, c, 8), np.uint8) for c in contents)
    assert np.unpackbits(first ^ second).mean() == pytest.approx(0.5, abs=0.03)


@given(st.text(max_size=16))
def test_padding_keeps_any_text(text):
    assert frames.unpadded(frames.padded(text.encode(), 64)) == text


def test_a_password_is_the_same_however_its_accents_were_typed():
    assert Key.from_password("caf\u00e9") == Key.from_password("cafe\u0301") != PUBLIC
    assert Key.from_password("x").secret.hex() not in repr(Key.from_password("x"))


@given(st.binary(min_size=4, max_size=40), st.integers(0, 99))
def test_the_code_mends_flips_and_gaps(data, seed):
    llrs = 1.0 - 2 * trellis.encode(data)
    order = np.random.default_rng(seed).permutation(len(llrs))
    llrs[order[:4]] *= -1
    llrs[order[4 : len(order) // 8]] = 0
    assert trellis.decode(llrs) == data


def test_soft_decisions_read_through_noise_that_flips_an_eighth():
    rng, read = np.random.default_rng(0), 0
    for _ in range(60):
        data = rng.bytes(12)
        noisy = 1.15 * (1.0 - 2 * trellis.encode(data)) + rng.normal(size=288)
        read += trellis.decode(noisy) == data
    assert read >= 59
