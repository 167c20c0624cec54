"""The exception that reaches users as a plain message, and its usual texts."""


class TexloomError(Exception):
    """Something the user can mend. Its text is one line: the cause, then the way out."""


class FlatColour(TexloomError):
    def __init__(self, title: str) -> None:
        super().__init__(f"{title} is one flat colour. Pick a photo with some texture")


class Newer(TexloomError):
    def __init__(self, title: str) -> None:
        super().__init__(f"{title} is from a newer Texloom. Update the add-on")


class Unreadable(TexloomError):
    def __init__(self, path: object, error: Exception) -> None:
        super().__init__(f"Cannot read {path}: {getattr(error, 'strerror', error)}. Check the name")


class Unforeseen(TexloomError):
    """No fault of the user's. Its text names a log file."""


def explained(error: Exception) -> str:
    """Any failure as one line: the cause, then the way out."""
    if isinstance(error, TexloomError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Choose a smaller size, or close other programs"
    if isinstance(error, OSError) and error.errno:
        place = error.filename or "a temporary file"
        return f"Cannot use {place}: {error.strerror}. Check the disk"
    return f"Texloom has a bug ({cause_of(error)}). Please report it"


def cause_of(error: Exception) -> str:
    """Not its repr, which may hold a whole text of the user's."""
    first_line = "".join(str(error).strip().splitlines()[:1])
    return f"{type(error).__name__}: {first_line[:160]}"
