// Reads or writes an MCAP with Foxglove's TypeScript library.
//   node mcap_peer.js read FILE                 prints what the indexed and the streamed reader find
//   node mcap_peer.js write FILE COMPRESSION    takes [{topic, time, data}] on standard input
const fs = require("node:fs");
const { McapIndexedReader, McapStreamReader, McapWriter, TempBuffer } = require("@mcap/core");
const lz4 = require("lz4js");
const zstd = require("@foxglove/wasm-zstd");

const decompressHandlers = {
  zstd: (data, size) => zstd.decompress(data, Number(size)),
  lz4: (data) => Uint8Array.from(lz4.decompress(data)),
};
const compressors = { zstd: (data) => zstd.compress(data), lz4: (data) => lz4.compress(data) };

async function read(path) {
  const bytes = new Uint8Array(fs.readFileSync(path));
  const entry = (message) => [Number(message.logTime), Buffer.from(message.data).toString("hex")];
  const found = { indexed: [], streamed: [], metadata: [], attachments: [] };

  const readable = new TempBuffer(bytes);
  const indexed = await McapIndexedReader.Initialize({ readable, decompressHandlers });
  for await (const message of indexed.readMessages({ validateCrcs: true })) {
    found.indexed.push(entry(message));
  }
  for await (const record of indexed.readMetadata()) {
    found.metadata.push(record.name);
  }
  for await (const record of indexed.readAttachments()) {
    found.attachments.push(record.name);
  }

  const streamed = new McapStreamReader({ decompressHandlers, validateCrcs: true });
  streamed.append(bytes);
  for (let record; (record = streamed.nextRecord()); ) {
    if (record.type === "Message") {
      found.streamed.push(entry(record));
    }
  }
  console.log(JSON.stringify({ ...found, done: streamed.done() }));
}

async function write(path, compression) {
  const compress = compressors[compression];
  const writable = new TempBuffer();
  const writer = new McapWriter({
    writable,
    chunkSize: 2000,
    compressChunk: compress && ((data) => ({ compression, compressedData: compress(data) })),
  });
  await writer.start({ profile: "", library: "mcap_peer" });
  const channels = new Map();
  for (const { topic, time, data } of JSON.parse(fs.readFileSync(0, "utf8"))) {
    if (!channels.has(topic)) {
      const channel = { topic, schemaId: 0, messageEncoding: "raw", metadata: new Map() };
      channels.set(topic, await writer.registerChannel(channel));
    }
    await writer.addMessage({
      channelId: channels.get(topic),
      sequence: 0,
      logTime: BigInt(time),
      publishTime: BigInt(time),
      data: Buffer.from(data, "hex"),
    });
  }
  await writer.end();
  fs.writeFileSync(path, writable.get());
}

const [verb, ...operands] = process.argv.slice(2);
zstd.isLoaded.then(() => ({ read, write })[verb](...operands));
