"""One run of Deliver: a marked copy for each sale, handed over only when all are checked."""

import hashlib
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import bpy

from ...bridge.images import image_io
from ...engines.errors import TexloomError
from ...engines.io.files import check_outputs, check_writable, write_files
from ...engines.watermark.sales import ledger
from ...engines.watermark.sales.sale import Sale, check_sale
from ...engines.watermark.sales.tables import buyers_in, folder_names
from ...engines.watermark.sales.targets import check_beside
from ...engines.watermark.settings import MarkSettings
from ...jobs.pictures import turns
from ...jobs.task import Chain, Steps
from ..base.passwords import NO_PASSWORD
from ..material.model_export import not_in_place, places_of, wrote
from .goods import Goods, Parcel
from .marking import read_back

_PREPARED = 0.3  # of the whole job


def sales_of(
    message: str, buyer: str, order: str, table: Path | None, notes: list[str]
) -> list[Sale]:
    if table is None:
        check_sale(sale := Sale(message or order, buyer, order))
        return [sale]
    if message or buyer or order:
        raise TexloomError("A table has its own messages, buyers and orders. Give one or the other")
    if not (sales := buyers_in(table, notes)):
        raise TexloomError(f"{table} has no buyers. Add a row for each, below the columns' names")
    return sales


@dataclass(frozen=True)
class Delivery:
    path: Path
    sales: Sequence[Sale]
    table: Path | None
    ledger: Path | None
    notes: list[str]

    def chain(self, goods: Goods, settings: MarkSettings, password: str) -> Chain:
        """What can be refused is refused before the work."""
        self._check(self._targets())
        check_writable(self.path, self._inputs() if self.table is None else ())
        if self.ledger:
            ledger.check(self.ledger, self.sales)
        elif any(sale.buyer for sale in self.sales):
            self.notes.append("With no ledger, nothing records who got which message")
        self.notes.extend([NO_PASSWORD] * (not password))
        return Chain(partial(self._steps, goods, settings), password)

    def _targets(self) -> list[Path]:
        if self.table is None:
            return [self.path]
        return [self.path.parent / name / self.path.name for name in folder_names(self.sales)]

    def _inputs(self) -> list[Path]:
        blends = [bpy.data.filepath, *(one.filepath for one in bpy.data.libraries)]
        own = [Path(bpy.path.abspath(one)) for one in blends if one]
        return [*image_io.files_in_use(), *own, *filter(None, [self.table])]

    def _check(self, outputs: Sequence[Path]) -> None:
        check_outputs(outputs, self._inputs())
        if self.ledger and self.ledger.resolve() in {output.resolve() for output in outputs}:
            raise TexloomError(f"{self.ledger} is the ledger, and would be lost. Name another file")

    def _steps(
        self, goods: Goods, settings: MarkSettings, cleanup: ExitStack
    ) -> Steps[Callable[[], list[str]]]:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="texloom-")))
        yield from goods.prepare(folder, cleanup, _PREPARED)
        parcels, sold, start = [], [], _PREPARED
        each = turns(len(self.sales), start, what="Buyer")
        for number, (sale, turn) in enumerate(zip(self.sales, each, strict=True)):
            (own := folder / str(number)).mkdir()
            parcel = yield from goods.mark(
                replace(settings, message=sale.message), own, start, turn
            )
            sold.append(replace(sale, files=self._hashes(parcel)))
            parcels.append(parcel)
            start = turn.reaches
        return partial(self._hand_over, sold, parcels)

    def _hashes(self, parcel: Parcel) -> dict[str, str]:
        hashes = {}
        for place, file in places_of(parcel.model, Path(self.path.name)).items():
            with file.open("rb") as stream:
                hashes[place.as_posix()] = hashlib.file_digest(stream, "sha256").hexdigest()
        return hashes

    def _hand_over(self, sold: list[Sale], parcels: list[Parcel]) -> list[str]:
        places: dict[Path, Path] = {}
        for parcel, target in zip(parcels, self._targets(), strict=True):
            places |= (own := places_of(parcel.model, target))
            check_beside(parcel.model, target, own)
        fresh = not_in_place(places)
        self._check(list(fresh))
        with ledger.recorded(self.ledger, sold, fresh) if self.ledger else nullcontext():
            write_files(fresh, self._inputs())
        count, headline = len(sold), wrote(self.path, len(places))
        if self.table:
            headline = f"Wrote {count} folder{'s' * (count > 1)} in {self.path.parent}"
        psnr = min((one.psnr for one in parcels if one.psnr), default=None)
        marked = read_back(min(one.marked for one in parcels), psnr)
        sales = f"{count} sale{'s' * (count > 1)}"
        recorded = [f"Recorded {sales} in {self.ledger.name}"] if self.ledger else []
        notes = [note for parcel in parcels for note in parcel.notes]
        return [headline, marked, *recorded, *notes, *self.notes]
