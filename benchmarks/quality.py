"""The step across the wrap and the fine detail, on eight seeded crops of each photo."""

from collections.abc import Iterator

from measures import detail_energy, row, wrap_step
from photos import available, load, tiled

from texloom.engines.chance import uniforms
from texloom.engines.maps import Pixels

NAMES = ("grass", "gravel", "bark", "onyx", "granite", "travertine", "wall", "tiles", "metal")


def crops(name: str, count: int = 8) -> Iterator[Pixels]:
    """From 55% to 90% of each side, anywhere."""
    whole = load(name)
    for number in range(count):
        luck = uniforms(4, number, name)
        height, width = (int(whole.shape[a] * (0.55 + 0.35 * luck[a])) for a in (0, 1))
        top, left = int(luck[2] * (len(whole) - height)), int(luck[3] * (whole.shape[1] - width))
        yield whole[top : top + height, left : left + width]


def main() -> None:
    row("Photo", "Step before", "Tileable: step", "Detail", "Grow: step", "Detail")
    for name in available(*NAMES):
        before = [wrap_step(crop, axis) for crop in crops(name) for axis in (0, 1)]
        cells = [f"{min(before):.1f} to {max(before):.1f}"]
        for size in (0, 1024):
            pairs = [
                (c, tiled(c, width=size, height=size, seed=n)) for n, c in enumerate(crops(name))
            ]
            step = max(wrap_step(out, axis) for _, out in pairs for axis in (0, 1))
            detail = [detail_energy(out) / detail_energy(crop) - 1 for crop, out in pairs]
            cells += [f"{step:.2f}", f"{min(detail):+.0%} to {max(detail):+.0%}"]
        row(name, *cells)


if __name__ == "__main__":
    main()
