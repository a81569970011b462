"""Finding English that has gone round the catalogue, in text said in the pseudo-language."""

import re

_WORD = re.compile(r"[^\W\d_]{2,}")


def bare_words(text, own=()):
    """The plain ASCII words of the text, apart from those in the user's `own` texts."""
    allowed = {word.lower() for each in own for word in _WORD.findall(str(each))}
    return sorted({w for w in _WORD.findall(text) if w.isascii() and w.lower() not in allowed})
