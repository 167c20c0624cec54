"""The result of a trace as one self-contained HTML page, for someone who has never seen Texloom."""

import base64
import io
from collections.abc import Sequence
from datetime import UTC, datetime
from html import escape
from pathlib import PureWindowsPath

import numpy as np
from PIL import Image

from ...maps import Pixels, Reals
from ..sales.sale import Sale
from .scoring import DESIGNED_FOR, PARTS, Verdict
from .sightings import Sighting

_PICTURE, _MOST_PICTURES, _MOST_FILES = 560, 4, 12
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d232a; background: #fff; max-width: 56em;
  margin: 2em auto; padding: 0 1em }
h2 { margin-top: 1.6em; font-size: 1.15em }
.result { padding: .8em 1em; background: #f1f3f5; border-left: 5px solid #68727d }
.proven { border-color: #b3261e }
.pair { display: flex; gap: 1em }
figure { flex: 1; margin: 0 0 1em; min-width: 0 }
img, svg { width: 100%; height: auto }
figcaption, footer, th { color: #555f69; font-size: .9em }
th { text-align: left; font-weight: normal; padding-right: 2em; vertical-align: top }
td, figcaption { overflow-wrap: anywhere; white-space: pre-wrap }
table { margin-bottom: 1em }
footer { margin-top: 2em }
"""
_METHOD = """<p>Before each sale, the seller hid a faint pattern in the textures. It is made from
the sale's message and the seller's password, so every buyer's is different. Here the find was lined
up with the seller's unmarked original, and the original was taken away. What remains was compared
with each buyer's pattern. The lining up was finished before any pattern was looked at, so it cannot
favour a buyer.</p>"""
_LIMITS = """<ul>
<li>A score over the bar shows that the find was made from the files of that sale, perhaps together
with other copies.</li>
<li>It does not show who passed them on, or when. Files can be stolen from a buyer, or used as the
licence allows.</li>
<li>A score under the bar clears nobody. A small, blurred or repainted copy may hold too
little.</li>
<li>The seller has the password, and could make any buyer's copy or write this page. Ask where the
find came from, and compare the order with your own records. With the find, the original, the ledger
and the password, anyone can repeat the test.</li>
</ul>"""


def page(
    seen: Sequence[Sighting],
    sales: Sequence[Sequence[Sale]],
    verdict: Verdict,
    notes: Sequence[str],
) -> str:
    """`sales` are grouped by message, as they were scored. No other buyer is named."""
    best, count = verdict.scores.max(axis=1), len(verdict.named)
    title = "Not enough evidence"
    if count:
        title = f"This copy matches {'one sale' if count == 1 else f'{count} sales'}"
    parts = [
        f"<h1>{title}</h1>",
        f'<p class="result{" proven" * bool(count)}">{_summary(sales, verdict, best)}</p>',
        *(f"<h2>The sale</h2>{_sale(sales[n], verdict.scores[n])}" for n in verdict.named),
        "<h2>The pictures</h2>",
        *map(_pair, sorted(seen, key=lambda one: -abs(one.likeness))[:_MOST_PICTURES]),
        f"<h2>The score among all the others</h2>{_METHOD}{_chart(best, verdict)}",
        f"<p>{_explanation(best, verdict)}</p>",
        f"<h2>What this does and does not show</h2>{_LIMITS}",
        *(["<h2>Notes</h2>", *(f"<p>{escape(note)}.</p>" for note in notes)] if notes else ()),
        f"<footer>Made by Texloom on {datetime.now(UTC):%Y-%m-%d at %H:%M} UTC.</footer>",
    ]
    head = (
        '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style></head>\n<body>"
    )
    return "\n".join([head, *parts, "</body></html>\n"])


def _summary(sales: Sequence[Sequence[Sale]], verdict: Verdict, best: Reals) -> str:
    if not verdict.named:
        return (
            f"No buyer is named. The highest score in the ledger is {best.max():.1f}, and proof "
            f"takes {verdict.bar:.1f}."
        )
    names = {n: escape(sales[n][0].buyer or sales[n][0].message) for n in verdict.named}
    buyers = (f"<b><bdi>{name}</bdi></b> (score {best[n]:.1f})" for n, name in names.items())
    return (
        f"It carries the watermark of the files that went to {' and to '.join(buyers)}. Proof "
        f"takes {verdict.bar:.1f}. The chance that this test names any innocent buyer is under one "
        "in a million."
    )


def _sale(sales: Sequence[Sale], scores: Reals) -> str:
    rows = [("Buyer", sales[0].buyer), ("Hidden message", sales[0].message)]
    for sale in sales:
        files = [f"{name}\nSHA-256 {digest}" for name, digest in sale.files.items()]
        more = [f"and {len(files) - _MOST_FILES} more"] * (len(files) > _MOST_FILES)
        rows += [("Order", sale.order), ("Date", sale.date)]
        rows.append(("Files delivered", "\n".join([*files[:_MOST_FILES], *more])))
    each = (f"{score:.1f} by {part}" for score, part in zip(scores, PARTS, strict=True))
    rows.append(("Scores", "\n".join(each)))
    cells = (f"<tr><th>{name}</th><td>{escape(text)}</td></tr>" for name, text in rows if text)
    return f"<table>{''.join(cells)}</table>"


def _pair(sighting: Sighting) -> str:
    name = PureWindowsPath(sighting.title.strip('"')).name  # a folder's name is private
    found = _figure(sighting.found, f"The find: {name}")
    expected = _figure(sighting.expected, "The seller's original, lined up with it and unlit")
    return f'<div class="pair">{found}{expected}</div>'


def _figure(pixels: Pixels, caption: str) -> str:
    """Small, since the page must not hand out the original."""
    picture, file = Image.fromarray((255 * pixels + 0.5).astype(np.uint8)), io.BytesIO()
    picture.thumbnail((_PICTURE, _PICTURE))
    picture.save(file, "JPEG", quality=80)
    source = f"data:image/jpeg;base64,{base64.b64encode(file.getvalue()).decode()}"
    text = escape(caption)
    return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'


def _explanation(best: Reals, verdict: Verdict) -> str:
    others = np.delete(best, verdict.named)
    rest = f"The ledger's other sales, {len(others):,} in all, reach {others.max(initial=-9):.1f}. "
    return (
        "A score counts standard deviations above chance. "
        f"{rest * bool(len(others) and verdict.named)}As a check, {len(verdict.decoys):,} made-up "
        f"buyers were scored too, and the highest reaches {verdict.decoys.max():.1f}. The bar is "
        f"set so that a whole ledger of {max(len(best), DESIGNED_FOR):,} innocent buyers stays "
        "under it in all but one of a million tests."
    )


def _chart(best: Reals, verdict: Verdict) -> str:
    """A histogram of the made-up buyers, over a tick for each sale."""
    low, high = -4, int(max(best.max(), verdict.bar)) + 3

    def x(score: float) -> float:
        return round(20 + 760 * (max(score, low) - low) / (high - low), 1)

    def text(score: float, y: int, words: str, colour: str) -> str:
        place = min(max(x(score), 60), 740) if len(words) > 3 else x(score)
        return f'<text x="{place}" y="{y}" fill="{colour}" text-anchor="middle">{words}</text>'

    def line(place: float, top: int, bottom: int, colour: str, width: float) -> str:
        return f'<path d="M{place} {top}V{bottom}" stroke="{colour}" stroke-width="{width}"/>'

    counts, edges = np.histogram(verdict.decoys, np.arange(low, high, 0.25))
    width = 0.9 * (x(0.25) - x(0))
    shapes = [
        line(
            x(edge + 0.125), 149 - int(110 * count / counts.max()), 150, "#aab3bc", round(width, 1)
        )
        for count, edge in zip(counts, edges, strict=False)
        if count
    ]
    shapes += [line(place, 153, 168, "#1f5fa8", 1) for place in sorted(set(map(x, best)))]
    shapes += [text(n, 188, str(n), "#555f69") for n in range(low, high, 2 + 2 * (high > 30))]
    shapes += [text(0.5, 30, "made-up buyers", "#555f69"), text(verdict.bar, 14, "the bar", "#000")]
    shapes.append(line(x(verdict.bar), 20, 168, "#000", 1))
    for rank, n in enumerate(verdict.named):
        top = 60 + 20 * (rank % 4)
        shapes += [line(x(best[n]), top, 168, "#b3261e", 3)]
        shapes += [text(best[n], top - 6, f"named: {best[n]:.1f}", "#b3261e")]
    return (
        '<figure><svg viewBox="0 0 800 195" font-size="14" role="img" aria-label="The scores">'
        f"{''.join(shapes)}</svg><figcaption>Each blue tick is a sale in the ledger.</figcaption>"
        "</figure>"
    )
