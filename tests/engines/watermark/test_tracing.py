import os
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import attacks
import numpy as np
import photos
import pytest
from PIL import Image
from samples import ground, quantised

from texloom.engines.errors import TexloomError
from texloom.engines.maps import File, Map
from texloom.engines.mesh.nearest import Nearest
from texloom.engines.message import trellis
from texloom.engines.message.keys import Key
from texloom.engines.watermark.carriers import TAG_BYTES, Carriers
from texloom.engines.watermark.fingerprint import BITS
from texloom.engines.watermark.pipeline import mark
from texloom.engines.watermark.sales import ledger
from texloom.engines.watermark.settings import SIZES, MarkSettings, TraceSettings
from texloom.engines.watermark.tracing import cameras, scoring
from texloom.engines.watermark.tracing.evidence import SoftBits
from texloom.engines.watermark.tracing.models import Model
from texloom.engines.watermark.tracing.pipeline import trace
from texloom.engines.watermark.tracing.rendering import Renderer
from texloom.engines.watermark.tracing.views import Texture, in_colour

KEY, FORMATS = Key.from_password("open sesame"), Path(__file__).parents[2] / "formats"
ANN, BOB, HOSTILE = "AB-20417", "AB-20418", '<script>alert("Ann")</script>'


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = tmp_path_factory.mktemp("ledger") / "sales.db"
    others = [ledger.Sale(f"AB-2{n:04}", f"Innocent {n}") for n in range(300)]
    ledger.record(path, [*others, ledger.Sale(ANN, HOSTILE, "7"), ledger.Sale(BOB, "Bob")])
    return path


@cache
def original():
    return Map(quantised(ground(), "8"))


@cache
def sold(message=ANN):
    made = mark({"it": original()}, MarkSettings(message=message), key=KEY).maps["it"]
    return photos.picture(made.pixels)


def as_map(picture):
    return Map(np.atleast_3d(np.asarray(picture, "f4") / np.float32(255)))


def traced(book, found, source=None, key=KEY, corners=(0,) * 8, **more):
    inputs = {"ledger": File(os.fsencode(book)), "found": as_map(found), **more}
    return trace(
        {"original 0": source or original(), **inputs}, TraceSettings(corners=corners), key=key
    )


def named(result):
    return [message for message, _, _ in result.facts["finds"]]


@pytest.mark.parametrize(
    "attack",
    [
        "An eighth of the size",
        "Turned, cropped, half size, JPEG 75",
        pytest.param("Graded, shrunk, sharpened, noise, JPEG 60", marks=pytest.mark.slow),
        pytest.param("Half repainted, JPEG 75", marks=pytest.mark.slow),
    ],
)
def test_a_worn_copy_names_its_buyer_alone(book, attack):
    assert named(traced(book, attacks.TRACED[attack](sold(), np.random.default_rng(0)))) == [ANN]


def test_two_copies_averaged_and_the_repeat_subtracted(book):
    found = attacks.without_repeat(Image.blend(sold(), sold(BOB), 0.5), tiles=2)
    result = traced(book, found)
    assert sorted(named(result)) == [ANN, BOB]

    class Page(HTMLParser):
        tags, text, sources = set(), "", []

        def handle_starttag(self, tag, attributes):
            self.tags.add(tag)
            self.sources += [value for name, value in attributes if name in ("src", "href")]

        def handle_data(self, data):
            self.text += data

    page = Page()
    page.feed(result.files["report"].decode())
    assert HOSTILE in page.text and "script" not in page.tags and "Innocent 1" not in page.text
    assert len(page.sources) == 2 and all(one.startswith("data:image/") for one in page.sources)


def test_nobody_is_named_for_a_copy_that_was_not_sold(book):
    result = traced(book, sold("AB-20419").reduce(2))
    assert not named(result) and '"AB-20419"' in result.notes[0]
    assert b"Not enough evidence" in result.files["report"]


@pytest.mark.slow
def test_nobody_is_named_without_the_mark_or_the_password(book):
    assert not named(traced(book, photos.picture(original().pixels)))
    assert not named(traced(book, sold(), key=Key.from_password("other")))
    other = traced(book, photos.picture(photos.load("brick")))
    assert not named(other) and "could not be lined up" in other.notes[0]
    assert not named(traced(book, Image.new("L", (64, 64))))


@pytest.mark.slow
def test_a_slanted_photo_with_corners(book):
    found, corners = attacks.slanted(sold(), np.random.default_rng(0))
    assert named(traced(book, found, corners=tuple(np.add(corners, 3)))) == [ANN]


def test_a_marked_original_is_refused(book):
    with pytest.raises(TexloomError, match="itself marked"):
        traced(book, sold().reduce(4), as_map(sold(BOB)))


@pytest.mark.parametrize("version", [1, 2])
def test_stored_copies_of_each_format_are_traced(book, version):
    """Both are of the same gravel. The second has lost all but its fingerprint."""
    source = Map(quantised(photos.load("gravel"), "8"))
    with Image.open(FORMATS / f"mark-{version}-traced.jpg") as stored:
        assert named(traced(book, stored, source)) == [ANN]


@pytest.mark.parametrize("seed", range(2))
def test_innocent_scores_spread_no_wider_than_normal_whatever_the_picture_holds(seed):
    rng, carriers = np.random.default_rng(seed), Carriers(KEY)
    tile = {size: rng.standard_t(2, 24 * (size + TAG_BYTES)) for size in SIZES}
    tile[8] += 9 * seed * carriers.symbols_of(ANN)[1]
    scores = scoring.scores_of(
        SoftBits(tile, rng.standard_t(2, BITS)), KEY, [f"AB-3{n:04}" for n in range(5000)]
    )
    spreads = scores.std(axis=0)
    assert np.abs(scores.mean(axis=0)).max() < 0.06 and spreads.max() < 1.04
    assert spreads[1] > 0.96 and (spreads[0] < 0.9) == bool(seed)  # near a codeword, more so
    assert scores.max() < 4.8 < 6.7 < scoring.bar_for(1) == scoring.bar_for(10_000)
    assert scoring.bar_for(10**6) > 7.3


@pytest.mark.parametrize("seed", range(2))
def test_the_moments_of_a_code_are_those_of_its_codewords(seed):
    rng, words = np.random.default_rng(seed), 1.0 - 2 * trellis.encode_each([b"twelve bytes"])
    noise = rng.normal(size=words.size)
    plain = np.log(np.cosh(0.1 * noise)).sum()
    assert trellis.log_moments(noise, np.array([0.1])) == pytest.approx(plain, abs=1e-3)
    # So far out, the one codeword that fits is all that counts.
    alone = 3 * (words.size + 0.1 * words[0] @ noise) - 96 * np.log(2)
    assert trellis.log_moments(words[0] + 0.1 * noise, np.array([3.0])) == pytest.approx(alone)


def test_messages_that_share_a_tag_are_not_named_by_the_tile():
    # A pair that a birthday search found.
    first, second, carriers = "AB-1c2b0", "AB-44e2d", Carriers(KEY)
    assert carriers.frame_of(first)[:TAG_BYTES] == carriers.frame_of(second)[:TAG_BYTES]
    tile = {size: np.zeros(24 * (size + TAG_BYTES)) for size in SIZES}
    soft = SoftBits({**tile, 8: carriers.symbols_of(first)[1]}, np.zeros(BITS))
    assert scoring.scores_of(soft, KEY, [second]).max() > scoring.bar_for(1)
    assert not scoring.judge(soft, KEY, [second]).named


def torus(rings=40, sides=16):
    u, v = np.meshgrid(np.linspace(0, 1, rings + 1), np.linspace(0, 1, sides + 1))
    a, b = 2 * np.pi * u, 2 * np.pi * v
    normals = np.dstack([np.cos(a) * np.cos(b), np.sin(a) * np.cos(b), np.sin(b)])
    points = np.dstack([1.3 * np.cos(a), np.sin(a), 0.2 * np.sin(2 * a)]) + 0.45 * normals

    def triangles(grid):
        p, q, r, s = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
        return np.stack([p, q, r, p, r, s], axis=2).reshape(-1, 3, grid.shape[2])

    arrays = map(triangles, (points, normals, np.dstack([u, v])))
    return Model.joined([Model(*arrays, np.zeros(2 * rings * sides, int))])


def camera():
    rotation = cameras.rotation_by(np.array([2.4, 0.2, 0.1]))
    return cameras.Camera(rotation, -6 * rotation[2], 620.0, np.array([240.0, 180]))


@pytest.mark.slow
def test_a_lit_view_from_matching_points(book):
    model, rng = torus(), np.random.default_rng(0)
    seen = Renderer(model, [Texture(as_map(sold()))], [None]).render(camera(), (360, 480), 3)
    lit = in_colour(seen.seen) * (0.4 + 0.6 * (seen.normals @ (0.5, 0.3, 0.8)).clip(0))[..., None]
    found = attacks.saved(
        photos.picture(lit + 0.3 * (1 - seen.cover[..., None])), "JPEG", quality=85
    )
    points = model.corners[rng.integers(len(model.corners), size=6), 0]
    clicks = camera().project(camera().to_own(points)) + rng.uniform(-3, 3, (6, 2))
    lost = replace(camera(), rotation=np.eye(3), position=np.zeros(3), focal=800.0)
    files = {"model": model.to_bytes(), "camera": lost.to_bytes()}
    files["points"] = np.hstack([points, clicks]).tobytes()
    assert named(traced(book, found, **{k: File(data) for k, data in files.items()})) == [ANN]


@pytest.mark.parametrize("seed", range(3))
def test_a_camera_from_points_and_its_flows(seed):
    rng = np.random.default_rng(seed)
    true = camera().moved(rng.normal(size=7) * (2, 2, 2, 0.05, 0.05, 0.05, 0), np.array([0, 0, 6]))
    points = rng.uniform(-1, 1, (12, 3))
    own = true.to_own(points)
    found = cameras.from_points(points[:5], true.project(own[:5]), camera())
    assert np.abs(found.project(found.to_own(points)) - true.project(own)).max() < 0.1
    step, pivot = 1e-5 * rng.normal(size=7), own.mean(axis=0)
    moved = true.moved(step, pivot)
    motion = moved.project(moved.to_own(points)) - true.project(own)
    assert np.allclose(motion, true.flows(own, pivot) @ step, atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 5, 300])
def test_no_point_of_a_mesh_is_nearer_than_the_nearest(count):
    rng = np.random.default_rng(count)
    corners = rng.normal(size=(count, 1, 3)) + 0.3 * rng.normal(size=(count, 3, 3))
    corners[0, 2] = corners[0, 1] if count > 1 else corners[0, 2]
    points, spread = rng.normal(size=(40, 3)), rng.dirichlet([0.3] * 3, 300)
    owners, shares = Nearest(corners).to(points, 0 * points, 0)
    away = np.linalg.norm(np.einsum("nc,nci->ni", shares, corners[owners]) - points, axis=1)
    plain = np.linalg.norm((spread @ corners).reshape(-1, 3) - points[:, None], axis=2).min(axis=1)
    assert shares.min() > -1e-9 and (away <= plain + 1e-9).all()
