"""The command's entry: a failure becomes one line and an exit status."""

import atexit
import gc
import sys
from collections.abc import Sequence

from ..engines.errors import Unforeseen
from ..engines.io.naming import one_line
from . import batch
from .commands import COMMANDS, parser_of, run
from .terminal import BAD_INPUT, INTERRUPTED, UNFORESEEN


def main(arguments: Sequence[str] | None = None) -> int:
    atexit.register(gc.freeze)  # Python would search all of numba for garbage, only to exit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows' own code page for pipes cannot hold every name.
            encoding = "utf-8" if sys.platform == "win32" else None
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        return run(parser_of({**COMMANDS, "batch": batch}), arguments)
    except Exception as error:
        from ..engines.failures import reported

        failure = reported(error)
        print("texloom:", one_line(str(failure)), file=sys.stderr)
        return UNFORESEEN if isinstance(failure, Unforeseen) else BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
