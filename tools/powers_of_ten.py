"""Writes the table that src/base/shortest.c multiplies by.

Each row is a power of ten, scaled by a power of two to fill 128 bits, and rounded up.
"""

import math
import sys
from fractions import Fraction
from pathlib import Path

EXPONENTS = range(-292, 325)


def significand(exponent: int) -> int:
    value = Fraction(10) ** exponent
    value *= Fraction(2) ** (127 - value.numerator.bit_length() + value.denominator.bit_length())
    return math.ceil(value if value >= 2**127 else 2 * value)


def main() -> None:
    halves = (divmod(significand(exponent), 2**64) for exponent in EXPONENTS)
    Path(sys.argv[1]).write_text("".join(f"{{{hi:#x}U, {lo:#x}U}},\n" for hi, lo in halves))


if __name__ == "__main__":
    main()
