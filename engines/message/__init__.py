"""What hidden messages share: keys, frames and error correction.

Stored textures depend on every bit of this. Change nothing; add a new format beside it.
"""
