"""Exit statuses, and printing text that someone else wrote."""

import sys

NOT_FOUND, BAD_INPUT, UNFORESEEN, INTERRUPTED = 1, 2, 3, 130


def print_message(text: str) -> None:
    """Exactly into a pipe. A terminal would obey its control characters, so there they show."""
    if sys.stdout.isatty():
        print(
            "".join(
                c if (c >= " " and not "\x7f" <= c <= "\x9f") or c in "\n\t" else repr(c)[1:-1]
                for c in text
            )
        )
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(errors="backslashreplace") + b"\n")
        sys.stdout.buffer.flush()
