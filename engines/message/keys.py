"""Key derivation: from a password to subkeys, keystreams and keyed permutations."""

import hashlib
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

# The reader has the picture alone, so the salt cannot vary.
_SALT = b"Texloom key 1"
_SCRYPT = {"n": 2**15, "r": 8, "p": 1, "maxmem": 2**26, "dklen": 32}


@dataclass(frozen=True)
class Key:
    secret: bytes = field(repr=False)

    @classmethod
    def from_password(cls, password: str) -> "Key":
        """Slow on purpose. The empty password gives the key that everyone has."""
        if not password:
            return cls(hashlib.blake2b(_SALT, digest_size=32).digest())
        # Systems differ in how they type an accent.
        typed = unicodedata.normalize("NFC", password).encode(errors="surrogatepass")
        return cls(hashlib.scrypt(typed, salt=_SALT, **_SCRYPT))

    def digest(self, data: bytes) -> bytes:
        return hashlib.blake2b(data, key=self.secret, digest_size=32).digest()

    def branch(self, purpose: str | bytes) -> "Key":
        """A subkey, which tells nothing of this key or of its other subkeys."""
        return Key(self.digest(purpose.encode() if isinstance(purpose, str) else purpose))

    def stream(self, count: int) -> NDArray[np.uint8]:
        return np.frombuffer(hashlib.shake_256(self.secret).digest(count), np.uint8)

    def bits(self, count: int) -> NDArray[np.uint8]:
        return np.unpackbits(self.stream(-(-count // 8)), count=count)

    def shuffles(self, rows: int, count: int) -> NDArray[np.int64]:
        """In each row, the numbers below `count` in a keyed order."""
        draws = self.stream(4 * rows * count).view("<u4").reshape(rows, count)
        return np.argsort(draws, axis=1, kind="stable")


PUBLIC = Key.from_password("")

key_for = lru_cache(maxsize=1)(Key.from_password)  # a scan waits for its key once
