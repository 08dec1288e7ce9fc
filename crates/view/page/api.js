// Requests to the program that serves this page.

/** @typedef {Record<string, string | number | boolean>} Query */

/**
 * @param {string} path
 * @param {Query} [query]
 */
export function urlOf(path, query = {}) {
  const pairs = Object.entries(query).map(([key, value]) => [key, `${value}`]);
  return `api/${path}?${new URLSearchParams(pairs)}`;
}

/**
 * Fetches and unpacks a reply, whose layout `packet.rs` describes.
 * @param {string} url
 * @returns {Promise<any>}
 */
export async function request(url) {
  const response = await fetch(url).catch(() => {
    throw new Error("The viewer has stopped. Start “aird view” again.");
  });
  if (!response.ok) throw new Error(await response.text());
  const packet = await response.arrayBuffer();
  const end = packet.byteLength - 4;
  const length = new DataView(packet).getUint32(end, true);
  const json = new TextDecoder().decode(new Uint8Array(packet, end - length, length));
  return JSON.parse(json, (_, value) => {
    if (value?.f64) return new Float64Array(packet, value.f64[0], value.f64[1]);
    if (value?.f32) return new Float32Array(packet, value.f32[0], value.f32[1]);
    return value;
  });
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : `${error}`);

/**
 * Keeps one reply up to date. Only one request is under way at a time, so a held key or fast
 * typing skips views instead of queueing them.
 * @template Reply
 */
export class Loader {
  /** @type {Reply | null} The latest reply, which is an older view's while `busy`. */
  reply = null;
  /** @type {string | null} */
  error = null;
  /** @type {string | null} */
  #wanted = null;
  /** @type {string | null} */
  #answered = null;
  #running = false;
  #onReply;

  /** @param {() => void} onReply */
  constructor(onReply) {
    this.#onReply = onReply;
  }

  get busy() {
    return this.#wanted !== this.#answered;
  }

  /** @param {string | null} url */
  want(url) {
    this.#wanted = url;
    if (url === null) this.reply = this.error = this.#answered = null;
    else if (this.busy && !this.#running) void this.#load(url);
  }

  /** @param {string} url */
  async #load(url) {
    this.#running = true;
    const [reply, error] = await request(url).then(
      (answer) => [answer, null],
      (failure) => [null, messageOf(failure)],
    );
    // If the view has gone back to the reply in hand, a late one must not replace that.
    if (this.busy) [this.reply, this.error, this.#answered] = [reply, error, url];
    this.#running = false;
    this.want(this.#wanted);
    this.#onReply();
  }
}
