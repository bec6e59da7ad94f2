// Decodes protobuf messages into plain objects, by the schema that comes with the page.

class WireReader {
  constructor(bytes) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.at = 0;
  }

  // Yields where the bytes start.
  skip(size) {
    if (!(size >= 0 && this.at + size <= this.bytes.length)) throw new RangeError("cut short");
    return (this.at += size) - size;
  }

  // A BigInt only if a number cannot hold it.
  varint() {
    const start = this.at;
    let sum = 0;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) {
      byte = this.bytes[this.skip(1)];
      sum += (byte & 127) * scale;
    }
    if (sum <= Number.MAX_SAFE_INTEGER) return sum;
    const digits = this.bytes.subarray(start, Math.min(this.at, start + 10));
    return digits.reduceRight((high, byte) => (high << 7n) | BigInt(byte & 127), 0n);
  }

  signed() {
    const value = this.varint();
    return typeof value === "bigint" ? Number(BigInt.asIntN(64, value)) : value;
  }

  piece() {
    return this.bytes.subarray(this.skip(Number(this.varint())), this.at);
  }
}

const [VARINT, FIXED64, LENGTH, FIXED32] = [0, 1, 2, 5];
const utf8 = new TextDecoder();

// The kinds that OSI uses.
const KINDS = {
  double: [FIXED64, (from) => from.view.getFloat64(from.skip(8), true)],
  float: [FIXED32, (from) => from.view.getFloat32(from.skip(4), true)],
  int32: [VARINT, (from) => from.signed()],
  int64: [VARINT, (from) => from.signed()],
  uint32: [VARINT, (from) => from.varint()],
  uint64: [VARINT, (from) => from.varint()],
  bool: [VARINT, (from) => from.varint() !== 0],
  enum: [VARINT, (from, field) => field.nameOf(from.signed())],
  string: [LENGTH, (from) => utf8.decode(from.piece())],
  bytes: [LENGTH, (from) => `(${from.piece().length} bytes)`],
  message: [LENGTH],
};

const SKIPS = {
  [VARINT]: (from) => from.varint(),
  [FIXED64]: (from) => from.skip(8),
  [LENGTH]: (from) => from.piece(),
  [FIXED32]: (from) => from.skip(4),
};

function readField(from, field, wire, message) {
  const { name } = field;
  const store = (value) =>
    field.isRepeated ? (message[name] ??= []).push(value) : (message[name] = value);
  if (wire === field.wire && field.message) {
    store(decode(field.message, from.piece(), field.isRepeated ? {} : message[name]));
  } else if (wire === field.wire) {
    store(field.read(from, field));
  } else if (wire === LENGTH && field.isRepeated && field.read) {
    const packed = new WireReader(from.piece());
    while (packed.at < packed.bytes.length) store(field.read(packed, field));
  } else {
    SKIPS[wire](from);
  }
}

// Unknown fields are left out. Of a damaged message, what comes before the damage is kept.
export function decode(type, bytes, message = {}) {
  const from = new WireReader(bytes);
  try {
    while (from.at < bytes.length) {
      const tag = Number(from.varint());
      readField(from, type.get(tag >>> 3) ?? {}, tag & 7, message);
    }
  } catch {
    message["(damaged)"] = `${bytes.length - from.at} bytes unread`;
  }
  return message;
}

// Yields a map from a type's name to the type, which is a map from numbers to fields.
export function linkSchema(list) {
  const types = list.map(() => new Map());
  list.forEach(({ fields }, index) => {
    for (const { name, number, kind, isRepeated, type, values } of fields) {
      const [wire, read] = KINDS[kind] ?? [];
      const nameOf = (value) =>
        values.includes(value) ? values[values.indexOf(value) + 1] : String(value);
      types[index].set(number, { name, isRepeated, wire, read, nameOf, message: types[type] });
    }
  });
  return new Map(list.map(({ name }, index) => [name, types[index]]));
}
