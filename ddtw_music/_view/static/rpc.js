// The page's end of JSON-RPC (`_hosts/jsonrpc.py`), over any transport that carries text.

export class Connection {
  listeners = {}; // by the name of a notification
  #waiting = new Map();
  #calls = 0;
  #lost = null;
  // Every view of one widget hears every response, so ids start with a name of the view's own.
  #name = Math.random().toString(36).slice(2);

  constructor(send) {
    this.send = send;
  }

  /** A promise of the result. A failure is an `Error` with the protocol's `code`. */
  call(method, params = {}) {
    if (this.#lost) return Promise.reject(this.#lost);
    const id = `${this.#name}-${this.#calls++}`;
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, { resolve, reject });
      this.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    });
  }

  receive(text) {
    const { id, method, params, result, error } = JSON.parse(text);
    if (method) return this.listeners[method]?.(params);
    const caller = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (error) caller?.reject(Object.assign(new Error(error.message), { code: error.code }));
    else caller?.resolve(result);
  }

  /** Fail the calls that are out, and all later ones. */
  lose(reason) {
    this.#lost = new Error(reason);
    for (const { reject } of this.#waiting.values()) reject(this.#lost);
    this.#waiting.clear();
  }
}
