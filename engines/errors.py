"""The one exception that reaches users as a plain message."""


class TexloomError(Exception):
    """Something the user can mend. Its text is one line: the cause, then the way out."""


class FlatColour(TexloomError):
    def __init__(self, title: str) -> None:
        super().__init__(f"{title} is one flat colour. Pick a photo with some texture")
