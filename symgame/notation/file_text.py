"""From a file's bytes to its text, however an editor saved it."""

import math

import charset_normalizer

from symgame.errors import InputError

_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1253"]
NOT_TEXT = "this is not a text file that symgame reads. Save the file as UTF-8 plain text."


def decode(data: bytes) -> tuple[str, str]:
    """The text of a file, and the encoding in which it was read.

    >>> decode("ε = 1".encode("utf-16"))
    ('ε = 1', 'utf_16')
    """
    # Formulas look like noise, and English keys say little about the language of the rest.
    match = charset_normalizer.from_bytes(
        data,
        cp_isolation=_ENCODINGS,
        steps=1,
        chunk_size=len(data),
        threshold=math.inf,
        language_threshold=0.75,
        preemptive_behaviour=False,
    ).best()
    if match is None:
        raise InputError(NOT_TEXT)
    return str(match), match.encoding
