"""How a batch went: a table, and contact sheets."""

import io
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from ...engines.io.naming import one_line
from ...engines.io.table import table_bytes
from .work import THUMBNAIL, Outcome

_HEADER = ("number", "job", "task", "status", "seconds", "result", "notes")
_COLUMNS, _ON_A_SHEET, _CAPTION, _GAP = 8, 96, 20, 6


@dataclass(frozen=True)
class Line:
    job: int
    label: str
    outcome: Outcome
    thumbnail: Path
    is_old: bool = False  # it was done in an earlier run


def files_of(lines: Sequence[Line], folder: Path) -> dict[Path, bytes]:
    numbered = [(n, line) for n, line in enumerate(lines, 1) if line.thumbnail.exists()]
    files = {folder / "report.csv": _table(lines)}
    for page, start in enumerate(range(0, len(numbered), _ON_A_SHEET), 1):
        name = f"contact-{page}.jpg" if page > 1 else "contact.jpg"
        files[folder / name] = _sheet(numbered[start : start + _ON_A_SHEET])
    return files


def _table(lines: Sequence[Line]) -> bytes:
    rows: list[Sequence[object]] = [_HEADER]
    for number, line in enumerate(lines, 1):
        one = line.outcome
        result, seconds = one.text or "; ".join(one.outputs), round(one.seconds, 1)
        rows.append([number, line.job, line.label, one.status, seconds, result, one.notes])
    return table_bytes(rows)


def _sheet(numbered: Sequence[tuple[int, Line]]) -> bytes:
    across, down = THUMBNAIL + _GAP, THUMBNAIL + _CAPTION + _GAP
    size = across * min(len(numbered), _COLUMNS) + _GAP, down * -(-len(numbered) // _COLUMNS) + _GAP
    sheet, font, file = (
        Image.new("RGB", size, (40, 40, 40)),
        ImageFont.load_default(12),
        io.BytesIO(),
    )
    for place, (number, line) in enumerate(numbered):
        x, y = _GAP + place % _COLUMNS * across, _GAP + place // _COLUMNS * down
        with suppress(OSError), Image.open(line.thumbnail) as picture:
            sheet.paste(picture, (x, y))
        # The font has no accents.
        letters = unicodedata.normalize("NFKD", one_line(line.outcome.outputs[0]))
        name = "".join(c for c in letters if not unicodedata.combining(c))
        while font.getlength(f"{number}  {name}") > THUMBNAIL:
            name = f"...{name[4:]}"
        ImageDraw.Draw(sheet).text((x, y + THUMBNAIL + 3), f"{number}  {name}", "white", font)
    sheet.save(file, "JPEG", quality=88)
    return file.getvalue()
