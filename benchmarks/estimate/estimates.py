"""Maps estimated from the colour alone, against the real ones. A flat map is the baseline."""

import numpy as np
from measures import row
from photos import SETS, available, load

from texloom.engines.estimate.pipeline import estimate
from texloom.engines.estimate.settings import MapSettings
from texloom.engines.imaging.colour import to_encoded, to_linear
from texloom.engines.maps import Map, Pixels


def degrees_between(first: Pixels, second: Pixels) -> float:
    a, b = (n / np.linalg.norm(n, axis=-1, keepdims=True) for n in (first - 0.5, second - 0.5))
    return float(np.degrees(np.arccos((a * b).sum(axis=-1).clip(-1, 1))).mean())


def main() -> None:
    row("Photo", "Map", "Correlation", "Mean error", "Mean error of a flat map")
    photos = [(name, name, load(name)) for name in available(*SETS)]
    if available("bark"):
        # These colour maps have had their shading removed. A photo under a grey sky still has it.
        shaded = to_encoded(to_linear(load("bark")) * to_linear(load(SETS["bark"]["ao"])))
        photos.append(("bark, shaded by its AO", "bark", shaded))
    for title, name, photo in photos:
        made = estimate({"photo": Map(photo)}, MapSettings()).maps
        for role, file in list(SETS[name].items())[1:]:
            real, ours = load(file), made[role].pixels
            if role == "normal":
                flat = np.array([0.5, 0.5, 1], np.float32)
                errors = [f"{degrees_between(real, guess):.1f}°" for guess in (ours, flat)]
            else:
                level = {"height": 0.5, "roughness": MapSettings().roughness, "ao": 1.0}[role]
                errors = [f"{np.abs(real - guess).mean():.3f}" for guess in (ours, level)]
            correlation = np.corrcoef(real[..., :2].ravel(), ours[..., :2].ravel())[0, 1]
            row(title, role, f"{correlation:+.2f}", *errors)


if __name__ == "__main__":
    main()
