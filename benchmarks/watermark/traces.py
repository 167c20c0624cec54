"""Tracing worn textures to their sale, and the tail of innocent buyers' scores."""

from collections import defaultdict
from statistics import NormalDist, median

import attacks
import marks
import numpy as np
import photos
from measures import row
from PIL import Image

from texloom.engines.maps import Reals
from texloom.engines.watermark.fingerprint import bits_of
from texloom.engines.watermark.tracing import scoring, sightings
from texloom.engines.watermark.tracing.evidence import Evidence
from texloom.engines.watermark.tracing.views import Texture

OTHER = "AB-20418"
INNOCENT = [f"AB-3{number:04}" for number in range(10_000)]


def main() -> None:
    bar, scores = scoring.bar_for(len(INNOCENT)), defaultdict[str, list[float]](list)
    tails, count, highest = dict.fromkeys((3, 4, 5), np.zeros(3, int)), 0, np.zeros(3)
    fingerprints = []
    for number, (name, picture) in enumerate(marks.textures()):
        source, key = marks.as_map(picture), marks.KEY.branch(name)
        sold, other = (
            photos.picture(marks.mark(source, text, key).pixels) for text in (marks.TEXT, OTHER)
        )
        finds = {
            case: attack(sold, np.random.default_rng([number, kind]))
            for kind, (case, attack) in enumerate(attacks.TRACED.items())
        }
        mixed = Image.blend(sold, other, 0.5)
        finds["Two copies averaged, half size, JPEG 75"] = attacks.saved(
            mixed.reduce(2), "JPEG", quality=75
        )
        finds["Unmarked, JPEG 75"] = attacks.saved(picture, "JPEG", quality=75)
        originals = [Texture(source)]
        for case, found in finds.items():
            seen = sightings.of_texture(Texture(marks.as_map(found)), originals, None)
            evidence = Evidence(originals, key)
            evidence.add(seen.view, seen.residual)
            # Other innocents for each find, so that no draw is counted twice.
            innocent = [
                f"{len(scores[case]):x}{list(finds).index(case):x}{n[2:]}" for n in INNOCENT
            ]
            soft = evidence.soft_bits()
            each = scoring.scores_of(soft, key, [marks.TEXT, *innocent])
            fingerprints.append(soft.fingerprint / np.linalg.norm(soft.fingerprint))
            scores[case].append(each[0].max())
            count, highest = count + len(innocent), np.maximum(highest, each[1:].max(axis=0))
            tails = {
                level: so_far + (each[1:] > level).sum(axis=0) for level, so_far in tails.items()
            }
    row("Find", "Named", "Median score", "Least")
    for case, own in scores.items():
        named = sum(score >= bar for score in own)
        row(case, f"{named}/{len(own)}", f"{median(own):.1f}", f"{min(own):.1f}")
    row(f"{count:,} innocent buyers", *scoring.PARTS, "normal")
    for level, above in tails.items():
        row(f"Above {level}", *above, f"{count * NormalDist().cdf(-level):.1f}")
    row("Highest", *highest.round(2), f"the bar is {bar:.2f}")
    far_tail(np.array(fingerprints))


def far_tail(fingerprints: Reals) -> None:
    """A million more innocent buyers, each against every find's fingerprint."""
    tails, highest = dict.fromkeys((4, 5, 6), 0), 0.0
    for batch in range(100):
        bits = np.array([bits_of(marks.KEY, f"{batch} {message}") for message in INNOCENT])
        scores = (1 - 2 * bits.astype(np.float32)) @ fingerprints.T.astype(np.float32)
        tails = {level: so_far + int((scores > level).sum()) for level, so_far in tails.items()}
        highest = max(highest, float(scores.max()))
    count = 100 * scores.size
    row(f"{count:,} scores", "the fingerprint", "normal")
    for level, above in tails.items():
        row(f"Above {level}", above, f"{count * NormalDist().cdf(-level):.1f}")
    row("Highest", f"{highest:.2f}")


if __name__ == "__main__":
    main()
