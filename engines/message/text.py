"""A message as bytes. This imports without numpy, since operators check messages too."""

from ..errors import TexloomError


def text_bytes(text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError:
        raise TexloomError("The message is not valid UTF-8 text. Type it again") from None
