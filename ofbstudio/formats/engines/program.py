"""What the three reference implementations share.

A modulated bank runs as a fold of the windowed input into M sums and one M-point transform.
With turn(t) = exp(2j pi carrier_sign t / M), filter i is

    [gain prototype[n] turn(carrier_offset n)] turn(i n) [turn(-(i + carrier_offset) origin)]

so the first bracket goes into a window, and the last into one phase a channel.
"""

from ofbstudio.core.measures.fixed_point import SIDES
from ofbstudio.formats.content.content import Content


def is_modulated(document: Content) -> bool:
    return "modulation" in document.facts


def constants(document: Content) -> dict[str, int | float]:
    """The numbers that a program needs besides the taps."""
    facts = document.facts
    counts = ["channels", "decimation", "delay"]
    reals = [f"{side}_scale" for side in SIDES]
    if is_modulated(document):
        counts += ["carrier_sign"]
        reals += ["carrier_offset"]
        reals += [f"{side}_{name}" for side in SIDES for name in ("origin", "gain")]
    # Only the scales are ever absent, in floating point.
    return {key: int(facts[key]) for key in counts} | {
        key: float(facts.get(key, 1)) for key in reals
    }
