"""List the sales in a ledger, or take them to and from a CSV table."""

import argparse
import sys
from pathlib import Path

from ...engines.io.files import write_files
from ...engines.io.naming import one_line
from ...engines.watermark.sales import ledger, tables
from ..terminal import print_message


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ledger", type=Path, metavar="LEDGER")
    parser.add_argument(
        "--import",
        dest="table",
        type=Path,
        metavar="TABLE.csv",
        help="add its sales, and make the ledger if need be. Columns: buyer, order, message, date",
    )
    parser.add_argument("--encoding", default="", help="of the table, such as shift_jis")
    parser.add_argument(
        "--export", type=Path, metavar="TABLE.csv", help="write a row for each file of each sale"
    )


def run(arguments: argparse.Namespace) -> None:
    path, table, export = arguments.ledger, arguments.table, arguments.export
    if table:
        notes = list[str]()
        sales = tables.sales_in_table(table, notes, arguments.encoding)
        ledger.record(path, sales)
        count = len({(sale.message, sale.order) for sale in sales})
        print(*notes, f"Sales in {table}, now in the ledger: {count}", sep="\n", file=sys.stderr)
    if export:
        inputs = [path, *filter(None, [table])]
        write_files({export: tables.table_of(ledger.sales_in(path))}, inputs)
        print(export)
    for sale in () if table or export else ledger.sales_in(path):
        cells = sale.number, sale.date, sale.buyer, sale.order, sale.message, len(sale.files)
        print_message("\t".join(one_line(str(cell)) for cell in cells))
