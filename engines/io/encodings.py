"""Text from a file's bytes. Most code pages cannot be told apart, so only one is ever guessed."""

import codecs
import json
import re
import unicodedata

from ..errors import TexloomError

# What Windows means by these names.
_SUPERSETS = {"shift_jis": "cp932", "euc_kr": "cp949", "gb2312": "gbk", "big5": "cp950"}
_BOMS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# The accented letters of one language each. Icelandic's are Turkish ones in Windows-1254, and
# Italian's ì and ò within a word are Czech ones in Windows-1250.
_WESTERN_WORD = re.compile(
    r"[a-zäöüßåé]+|[a-zàâæçéèêëîïôœùûü]+|[a-záéíóúñüºª]+|([a-záàâãçéêíóôú]|õe)+|[a-zæøåé]+"
    r"|[a-z]+[ìò]|[a-zéëïöüó]+"
)
_WESTERN_SIGN = re.compile(r"[‘’“”„«»…¡¿·´\xa0]|[€£¥°©®™§×–—](?![^\W\d_])")  # noqa: RUF001
_JAPANESE_ESCAPE = b"\x1b$"


def decoded(data: bytes, title: str, remedy: str, encoding: str = "") -> tuple[str, bool]:
    """The text, and whether it was guessed to be Western. A byte-order mark always counts."""
    if encoding and not data.startswith(_BOMS):
        return _as_stated(data, title, encoding), False
    try:
        if _JAPANESE_ESCAPE not in data:
            return data.decode(json.detect_encoding(data)), False
    except UnicodeError:
        pass
    text = data.decode("cp1252", "replace")
    for number, line in enumerate(text.splitlines(), 1):
        words = () if line.isascii() else re.split(r'[ \t,;"|]+', line)
        if "\x1b" in line or not all(word.isascii() or _is_western(word) for word in words):
            raise TexloomError(
                f"{title} is not UTF-8, and line {number} is not clearly Western text. {remedy}"
            )
    return text, True


def _as_stated(data: bytes, title: str, encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        return data.decode(_SUPERSETS.get(name, name))
    except UnicodeError:
        raise TexloomError(f"{title} is not in {encoding}. Correct the encoding") from None
    except (LookupError, ValueError):
        raise TexloomError(
            f'There is no encoding "{encoding[:50]}". Write it like "shift_jis" or "windows-1251"'
        ) from None


def _is_western(word: str) -> bool:
    """Other scripts come out as runs of accents and signs, with few plain letters between."""
    foreign = [c for c in word if not c.isascii()]
    are_letters = all(unicodedata.category(c) in ("Ll", "Lu") for c in foreign)
    if len(word) > 1 and len(word) + are_letters <= 2 * len(foreign):
        return False
    rest = _WESTERN_SIGN.sub(" ", word)
    parts = re.findall(r"[^\0-@\[-`{-\x7f]+", rest)
    has_odd_capital = re.search(r"[a-zß-ÿ][À-Þ]", word)
    return not has_odd_capital and all(_WESTERN_WORD.fullmatch(part.lower()) for part in parts)
