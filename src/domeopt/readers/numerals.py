"""Numbers as people print them: decimal commas, grouped thousands, typographic signs."""

import re
from decimal import Decimal
from functools import lru_cache

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NO_VALUE = re.compile(r"[+-]?(nan|inf(inity)?|n/?a|null|none|#[a-z/0]+[!?]?)", re.IGNORECASE)


def parse(text: str) -> Decimal | None:
    """Read a number and keep its printed digits; ``None`` if the text is not one.

    >>> parse("1,3070"), parse("1.234,5"), parse("abc")
    (Decimal('1.3070'), Decimal('1234.5'), None)
    """
    if not _PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if not grouped:
            return None
        text = text.replace(grouped[1], "")
    return Decimal(text.replace(",", "."))


@lru_cache(maxsize=2**16)  # each step of reading a table asks this of every cell
def is_value(text: str) -> bool:
    """Whether a cell stands for a number, counting NaN and its kin, which we report later."""
    return parse(text) is not None or bool(_NO_VALUE.fullmatch(text))


def ambiguous(texts: list[str]) -> int | None:
    """Index of a number such as ``1,234`` whose mark may well separate thousands, if any."""
    if not any("," in text for text in texts):
        return None
    either = [i for i, text in enumerate(texts) if _EITHER.fullmatch(text)]
    doubtful = set(either)
    sure = [text for i, text in enumerate(texts) if i not in doubtful]
    marks = {max(".,", key=text.rfind) for text in sure if re.search("[.,]", text)}
    if not marks and any(re.fullmatch(r"\d{3}", text) for text in sure):
        marks = {"."}  # beside 950, 1,234 looks like a thousand and more
    marks = marks or {texts[i][-4] for i in either[:1]}
    return next((i for i in either if texts[i][-4] not in marks), None)
