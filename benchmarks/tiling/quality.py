"""The step across the wrap and the fine detail, on eight seeded crops of each photo."""

from measures import detail_energy, row, wrap_step
from photos import available, crops, tiled

NAMES = ("grass", "gravel", "bark", "onyx", "granite", "travertine", "wall", "tiles", "metal")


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
