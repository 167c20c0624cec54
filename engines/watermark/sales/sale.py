"""One sale, and the rule that a message has one buyer."""

from dataclasses import dataclass, field

from ...errors import TexloomError
from ...io.naming import one_line
from ...message.text import text_bytes
from ..settings import FORMAT, size_for


@dataclass(frozen=True)
class Sale:
    message: str
    buyer: str = ""
    order: str = ""
    date: str = ""
    files: dict[str, str] = field(default_factory=dict)  # SHA-256 in hex, by name
    mark_format: int = FORMAT  # 0 if it is not known
    number: int = 0  # in its ledger; 0 until it is recorded


def describe(sale: Sale) -> str:
    """One line, without the message."""
    buyer, order = sale.buyer or "an unnamed buyer", sale.order and f"order {sale.order}"
    start = f"Sale {sale.number}" if sale.number else "Sale"
    return one_line(", ".join(filter(None, [f"{start} to {buyer}", order, sale.date])))


def check_sale(sale: Sale) -> None:
    size_for(len(text_bytes(sale.message)))
    try:
        (sale.buyer + sale.order + sale.date).encode()
    except UnicodeEncodeError:
        raise TexloomError("The buyer or the order is not valid UTF-8. Type it again") from None


def check_same_buyer(earlier: Sale, later: Sale) -> None:
    """Of two sales with one message. Where nobody is named, the order stands for the buyer."""
    if earlier.buyer != later.buyer or (not later.buyer and earlier.order != later.order):
        raise TexloomError(
            f'The message "{one_line(later.message)}" is taken ({describe(earlier)}), and a find '
            "could name the wrong buyer. Give this sale its own message, or name the same buyer"
        )
