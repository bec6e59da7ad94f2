"""Seeded random messages of any type, with the values that printers and parsers get wrong."""

import math
import struct

from google.protobuf.descriptor import FieldDescriptor as Field

DOUBLES = [0.0, -0.0, 1.0, 0.1, 1e15, 1e16, 1e17, 1e-4, 1e-5, 5e-324, 1.7976931348623157e308]
TEXTS = [
    "",
    "plain",
    "a \"b\" \\ 'c'",
    "two\nlines\r\t\0\x7f",
    "größe € 🚗",
    "=1+2",
    "# { } $$__$$",
]


def random_real(rng, code):
    if rng.random() < 0.1:
        return rng.choice([math.inf, -math.inf, math.nan])
    if rng.random() < 0.4:
        return rng.choice(DOUBLES if code == "d" else DOUBLES[:-1])
    if rng.random() < 0.5:
        return round(rng.uniform(-2, 200), rng.randrange(17))
    (value,) = struct.unpack(code, rng.randbytes(struct.calcsize(code)))
    return math.nan if math.isnan(value) else value


def random_integer(rng, bits, is_signed):
    lowest = -(2 ** (bits - 1)) * is_signed
    highest = lowest + 2**bits - 1
    return rng.choice([0, 1, rng.randrange(9), lowest, highest, rng.randint(lowest, highest)])


def random_value(rng, field):
    if field.type == Field.TYPE_BYTES:
        return rng.randbytes(rng.randrange(9))
    return {
        Field.CPPTYPE_DOUBLE: lambda: random_real(rng, "d"),
        Field.CPPTYPE_FLOAT: lambda: random_real(rng, "f"),
        Field.CPPTYPE_INT32: lambda: random_integer(rng, 32, True),
        Field.CPPTYPE_INT64: lambda: random_integer(rng, 64, True),
        Field.CPPTYPE_UINT32: lambda: random_integer(rng, 32, False),
        Field.CPPTYPE_UINT64: lambda: random_integer(rng, 64, False),
        Field.CPPTYPE_BOOL: lambda: rng.random() < 0.5,
        Field.CPPTYPE_ENUM: lambda: rng.choice(field.enum_type.values).number,
        Field.CPPTYPE_STRING: lambda: rng.choice(TEXTS),
    }[field.cpp_type]()


def fill_map(rng, entries, entry_type, share):
    key, value = entry_type.fields
    for _ in range(rng.randrange(4)):
        if value.message_type:
            fill(rng, entries[random_value(rng, key)], share)
        else:
            entries[random_value(rng, key)] = random_value(rng, value)


def fill(rng, message, share=0.8):
    """Sets about this share of the fields, and fewer at each level below."""
    message.SetInParent()
    for field in (field for field in message.DESCRIPTOR.fields if rng.random() < share):
        inner, held = field.message_type, getattr(message, field.name)
        if inner and inner.GetOptions().map_entry:
            fill_map(rng, held, inner, share * 0.8)
        elif field.is_repeated:
            for _ in range(rng.randrange(1, 3)):
                if inner:
                    fill(rng, held.add(), share * 0.8)
                else:
                    held.append(random_value(rng, field))
        elif inner:
            fill(rng, held, share * 0.8)
        else:
            setattr(message, field.name, random_value(rng, field))
    return message
