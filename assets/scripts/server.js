// Every request of the page's own. It waits out "busy" and lost connections, and says so meanwhile.
import { home } from "./address.js";
import { byId, pause, until } from "./dom.js";

const LOST = "The server cannot be reached. The page keeps trying, and nothing you entered is lost.";
const BUSY = "The server is busy. Trying again…";
const headers = { "Content-Type": "application/json", "X-Epifront-Tab": Math.random().toString(36).slice(2) };

// The jitter keeps a whole class from coming back at the same moment.
const backOff = (failures) => pause(Math.min(500 * 1.5 ** failures, 3000) * (0.7 + 0.6 * Math.random()));

export function announce(message) {
  if (byId("connection").textContent !== message) byId("connection").textContent = message;
}

/**
 * Gives what `read` makes of the response, or null once the request is no longer `wanted`.
 * Throws the server's sentence if it refuses.
 */
export async function post(path, body, { wanted = () => true, read = (response) => response.json(), signal } = {}) {
  for (let failures = 0; wanted(); failures++) {
    const response = await fetch(home + path, { method: "POST", body, headers, signal }).catch(() => null);
    // An answer that is cut short counts as a lost connection.
    const answer = response?.ok && (await Promise.resolve(read(response)).catch(() => null));
    if (!wanted()) break;
    if (answer || (response && !response.ok && ![502, 503, 504].includes(response.status))) {
      announce("");
      if (answer) return answer;
      const { message } = await response.json().catch(() => ({}));
      const why = response.status === 413 ? "as too large" : `(${response.status})`;
      throw new Error(message ?? `The server refused the request ${why}.`);
    }
    announce(response?.status === 503 ? BUSY : LOST);
    await backOff(failures);
  }
  return null;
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
    for (let failures = 0; ; failures++) {
      const line = await post(routeFor(`api/stream/${kind}`, question), JSON.stringify(question), options);
      if (!line?.message) return line;
      if (!line.busy) throw new Error(line.message);
      announce(BUSY);
      await backOff(failures);
    }
  } finally {
    clearInterval(watch);
  }
}

/** One kind of question to the server, of which only the latest matters. */
export class Channel {
  serial = 0;
  inFlight = 0;

  constructor(name) {
    this.name = name;
  }

  /** Writes the store that makes Dash run this channel's callback. */
  request(question) {
    window.dash_clientside.set_props(`${this.name}-request`, { data: { ...question, serial: ++this.serial } });
  }

  isLatest = (question) => question.serial === this.serial;

  /** At most two at a time: a held arrow key would otherwise queue a solve for every step. */
  async ask(question, onProgress) {
    const wanted = () => this.isLatest(question);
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
