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
