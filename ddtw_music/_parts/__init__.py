"""Music of several parts: what a part is, which plays which, and judging each against its own."""

from ddtw_music._parts.matching import PartPair, pair_parts
from ddtw_music._parts.part import Part, parts_in

__all__ = ["Part", "PartPair", "pair_parts", "parts_in"]
