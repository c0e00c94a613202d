// Every request of the page's own. One that meets a busy or lost server is repeated, as patience.js allows.
import { home } from "./address.js";
import { until } from "./dom.js";
import { isAway, noteAnswer, Patience } from "./patience.js";

const headers = { "Content-Type": "application/json", "X-Epifront-Tab": Math.random().toString(36).slice(2) };

async function refusal(response) {
  const { message } = await response.json().catch(() => ({}));
  const why = response.status === 413 ? "as too large" : `(${response.status})`;
  return new Error(message ?? `The server refused the request ${why}.`);
}

/**
 * Gives what `read` makes of the response, or null once the request is no longer `wanted`.
 * Throws the server's sentence if it refuses.
 */
export async function post(path, body, { wanted, read = (response) => response.json(), signal } = {}) {
  const patience = new Patience(wanted);
  try {
    while (patience.wanted()) {
      const response = await fetch(home + path, { method: "POST", body, headers, signal }).catch(() => null);
      // An answer that is cut short counts as a lost connection.
      const answer = response?.ok && (await Promise.resolve(read(response)).catch(() => null));
      if (!patience.wanted()) break;
      const isBusy = response?.status === 503 || answer?.busy;
      if (isBusy || isAway(response) || (response.ok && !answer)) {
        await patience.after(isBusy ? "busy" : "lost");
        continue;
      }
      noteAnswer();
      if (answer) return answer;
      throw await refusal(response);
    }
    return null;
  } finally {
    patience.end();
  }
}

/** A request with a table says so, as it may be far larger than any other. */
export const routeFor = (path, { table }) => (table ? `${path}?with=table` : path);

/** The line of JSON that follows those of progress, or null if the connection ends before it. */
export async function lastLine(response, onProgress) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const next = () => reader.read().catch(() => ({ done: true }));
  for (let pending = "", part = await next(); !part.done; part = await next()) {
    const lines = part.value.split("\n");
    lines[0] = pending + lines[0];
    pending = lines.pop();
    for (const line of lines.map((text) => JSON.parse(text))) {
      if (!("progress" in line)) return line;
      onProgress(line.progress);
    }
  }
  return null;
}

/** An answer with its progress. Once it is not `wanted` the connection closes, which stops the solve. */
export async function follow(kind, question, wanted, onProgress) {
  const lifeline = new AbortController();
  const watch = setInterval(() => wanted() || lifeline.abort(), 50);
  const options = { wanted, signal: lifeline.signal, read: (response) => lastLine(response, onProgress) };
  try {
    const line = await post(routeFor(`api/stream/${kind}`, question), JSON.stringify(question), options);
    if (line?.message) throw new Error(line.message);
    return line;
  } finally {
    clearInterval(watch);
  }
}

/** One kind of question to the server, of which only the latest matters, and only while it `isNeeded`. */
export class Channel {
  serial = 0;
  inFlight = 0;

  constructor(name, isNeeded = () => true) {
    Object.assign(this, { name, isNeeded });
  }

  /** Writes the store that makes Dash run this channel's callback. */
  request(question) {
    window.dash_clientside.set_props(`${this.name}-request`, { data: { ...question, serial: ++this.serial } });
  }

  isLatest = (question) => question.serial === this.serial;

  /** At most two at a time: a held arrow key would otherwise queue a solve for every step. */
  async ask(question, onProgress) {
    const wanted = () => this.isLatest(question) && this.isNeeded();
    await until(() => this.inFlight < 2 || !wanted());
    this.inFlight++;
    try {
      if (onProgress) return await follow(this.name, question, wanted, onProgress);
      return await post(`api/${this.name}`, JSON.stringify(question), { wanted });
    } finally {
      this.inFlight--;
    }
  }
}
