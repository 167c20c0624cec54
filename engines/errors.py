"""The one exception that reaches users as a plain message."""


class TexloomError(Exception):
    """Something the user can mend. Its text is one line: the cause, then the way out."""
