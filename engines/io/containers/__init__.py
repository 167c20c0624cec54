"""Files that hold images: models, archives and folders. Nothing is ever unpacked to the disk."""

from .model import Part
from .parts import image_of, parts_of

__all__ = ["Part", "image_of", "parts_of"]
