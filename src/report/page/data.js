// What costep wrote into the page, and the time that all its parts share.

export const report = JSON.parse(document.getElementById("data").textContent);

function fromBase64(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function inflate(base64) {
  const bytes = Uint8Array.fromBase64?.(base64) ?? fromBase64(base64);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

export async function unpack(pieces) {
  const parts = await Promise.all(pieces.map(inflate));
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.byteLength, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(new Uint8Array(part), at);
    at += part.byteLength;
  }
  return whole;
}

export const unpackText = async (pieces) => new TextDecoder().decode(await unpack(pieces));

// The last of `count` rising times that is not after `time`, or -1.
export function lastUpTo(count, timeAt, time) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeAt(middle) <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export class Shared {
  #listeners = [];
  value = null;

  listen(listener) {
    this.#listeners.push(listener);
  }

  set(value) {
    this.value = value;
    for (const listener of this.#listeners) listener(value);
  }
}

export const shownTime = new Shared();
export const wantedTime = new Shared();
