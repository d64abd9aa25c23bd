"""What a row beside the areas stands for, going by its label and by the wording above it."""

import math
import re
from decimal import Decimal

from domeopt.readers.tables import units
from domeopt.readers.tables.units import MASS, Quantity, Unit

WEIGHT, MEAN, WORST = "weight", "mean weight", "worst weight"
_RADIANS = Unit("rad/s", Decimal(1 / math.tau))
FREQUENCY: Quantity = {"hz": Unit("Hz", Decimal(1)), "rads": _RADIANS, "radsec": _RADIANS}
# Wording over rows that are no result of the design. Many a caption speaks of limits in passing.
_OTHER_TOPIC = re.compile(r"initial|error|difference|period|\bratio|%", re.I)
NO_RESULT = re.compile(rf"{_OTHER_TOPIC.pattern}|limit|constraint|bound|allow|requir|target", re.I)

_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth"]
# For labels in lower case, without spaces, punctuation or unit.
_BEST = "(best|optimal|optimum|optimi[sz]ed|minimum|min|least|lowest|lightest|final)?"
_WEIGHT = re.compile(rf"{_BEST}(total|structural|structure|truss|dome)?(weight|mass){_BEST}")
_WEIGHT_IF_UNIT = re.compile(rf"{_BEST}wt?{_BEST}|best")  # `w` may be an inertia weight
_OF_RUNS = re.compile("mean|average|avg|worst")
_NOUN = "((natural)?freq(uency|uencies)?(no|number|mode)?|mode|f|ω|omega)"
_MODE = re.compile(
    rf"{_NOUN}+(?P<after>\d+)|(?P<before>\d+|{'|'.join(_ORDINALS)})(st|nd|rd|th)?{_NOUN}+"
)
_UNIT = re.compile(r"[(\[][^)\]]*[)\]]|(?:[ ,_/-]|\bin )+(?:kg|lbs?|t|k?N|Hz|rad/s)\b", re.I)
# A sign such as % or >, two numbers as in `ω1,2`, or a bracket such as `(-)`.
_UNCERTAIN = re.compile(r"[^\w\s.,:=*#†()\[\]-]|\d\D+\d|[(\[]\W*[)\]]")


def quantity_of(label: str) -> str:
    """Empty, unless the label is sure to mean a weight or one frequency.

    >>> [quantity_of(x) for x in ("ω2 (Hz)", "Weight (mean)", "Weight (%)", "Mode 1-2")]
    ['f2', 'mean weight', '', '']
    """
    rest = without_unit(label)
    if _UNCERTAIN.search(rest):
        return ""
    bare, is_of_runs = _OF_RUNS.subn("", units.squashed(rest))
    is_short = _WEIGHT_IF_UNIT.fullmatch(bare) or (is_of_runs and not bare)
    if _WEIGHT.fullmatch(bare) or (is_short and unit_in(label)):
        return WORST if "worst" in rest.lower() else MEAN if is_of_runs else WEIGHT
    if is_of_runs or not (found := _MODE.fullmatch(bare)):
        return ""
    number = found["after"] or found["before"]
    mode = _ORDINALS.index(number) + 1 if number in _ORDINALS else int(number[:9])
    return f"f{mode}" if mode else ""


def completed(label: str, subheading: str, title: str, has_mean: bool) -> str:
    """The label with what it leaves unsaid: `Best` under `Time (s)` is no weight."""
    if _OTHER_TOPIC.search(title):
        return f"{title} {label}"
    if is_bare(label):
        topic = subheading or title
        is_general = not topic or re.search("(?i)statistic|result|weight", topic)
        if quantity_of(subheading) or NO_RESULT.search(subheading) or not is_general:
            return f"{topic} {label}"
        return f"{label} weight" if has_mean else label
    is_qualified = _OF_RUNS.fullmatch(units.squashed(subheading)) or NO_RESULT.search(subheading)
    return f"{subheading} {label}" if is_qualified else label


def is_bare(label: str) -> bool:
    """Whether it is `Best` or `Mean`, which does not say of what."""
    return units.squashed(label) == "best" or bool(_OF_RUNS.fullmatch(units.squashed(label)))


def without_unit(label: str) -> str:
    """A bracket that is no unit belongs to the label: `Weight (mean)` or `f(1)`."""
    return _UNIT.sub(lambda x: "" if _is_unit(x[0]) else x[0], label)


def unit_in(label: str) -> str:
    return next(filter(_is_unit, _UNIT.findall(label)), "")


def parsed_unit(text: str, quantity: Quantity) -> Unit | None:
    """In `Weight in kg`, `in` is not the inch."""
    return units.parse(re.sub(r"^\W*in ", "", text), quantity)


def _is_unit(text: str) -> bool:
    return bool(parsed_unit(text, MASS | units.FORCE | units.AREA | FREQUENCY))
