// How long a failing request is repeated, and the banner that says so meanwhile and afterwards.
import { home } from "./address.js";
import { byId, element, pause } from "./dom.js";

/** Long enough for a server to restart, or for a class's rush to pass. */
const PATIENCE_MILLISECONDS = 120000;
const HEALTH_MILLISECONDS = 5000;
/** A request may itself be what ends its worker, and other people's work with it. */
const MOST_BREAKS = 3;
const KEPT = "Nothing you entered is lost.";
const TRYING = {
  busy: "The server is busy. Trying again…",
  lost: "The server cannot be reached. The page keeps trying, and nothing you entered is lost.",
};
const STOPPED = {
  busy: `The server is still busy, so the page has stopped asking. ${KEPT}`,
  lost: `The server still cannot be reached, so the page has stopped asking. ${KEPT}`,
  broken: `The server is running, but keeps breaking off this request. ${KEPT} Undo your last change, or try again.`,
};
const BROKEN = "The server is running, but keeps breaking off this request. Try again later.";

const banner = byId("connection");
/** The requests that have failed, and are not over. */
const troubled = new Set();
let notice = "";

function showBanner() {
  const stopped = [...troubled].find((patience) => patience.hasStopped);
  const message = stopped ? STOPPED[stopped.cause] : TRYING[[...troubled].at(-1)?.cause] ?? notice;
  // An open dialog covers all else, and takes every click.
  const place = (troubled.size && document.querySelector("dialog[open]")) || document.body;
  if (banner.parentElement !== place) place[place === document.body ? "prepend" : "append"](banner);
  banner.classList.toggle("final", Boolean(stopped || (notice && !troubled.size)));
  if ((banner.firstChild?.textContent ?? "") === message) return;
  const button = element("button", { type: "button", onclick: () => resume(Object.keys(STOPPED)) }, "Try again");
  banner.replaceChildren(...(message ? [message] : []), ...(stopped ? [button] : []));
}

export function announce(message) {
  notice = message;
  showBanner();
}

function resume(causes) {
  for (const patience of troubled) if (causes.includes(patience.cause)) patience.hasStopped = false;
}

/** Any answer shows that the server is back, also for the requests that had stopped. */
export function noteAnswer() {
  resume(["busy", "lost"]);
  announce("");
}

addEventListener("online", () => resume(["lost"]));
addEventListener("close", showBanner, true);

/** A proxy gives these statuses for a server that is away. */
export const isAway = (response) => !response || [502, 503, 504].includes(response.status);
const askHealth = () => fetch(`${home}health`, { signal: AbortSignal.timeout(HEALTH_MILLISECONDS) }).catch(() => null);

/** The failures of one request. Without `wanted`, nothing will ever replace that request. */
export class Patience {
  failures = 0;
  breaks = 0;
  hasStopped = false;

  constructor(wanted) {
    this.isReplaceable = Boolean(wanted);
    this.wanted = wanted ?? (() => true);
  }

  /** Waits until the request may be sent again, after a failure whose cause is "busy" or "lost". */
  async after(cause) {
    this.breaks += cause === "lost";
    this.show(cause);
    // Only the health check goes to a lost server, so a restart counts as one break.
    do await this.backOff();
    while (cause === "lost" && this.wanted() && isAway(await askHealth()));
    if (this.breaks < MOST_BREAKS || !this.wanted()) return;
    if (!this.isReplaceable) throw new Error(BROKEN);
    await this.stop("broken");
    this.breaks = MOST_BREAKS - 1;
  }

  async backOff() {
    this.since ??= Date.now();
    // A sleeping laptop uses up the time without a single try.
    if (this.failures >= MOST_BREAKS && Date.now() - this.since > PATIENCE_MILLISECONDS) return this.stop(this.cause);
    // The jitter keeps a whole class from coming back at the same moment.
    await pause(Math.min(500 * 1.5 ** this.failures++, 3000) * (0.7 + 0.6 * Math.random()));
  }

  /** Sends nothing more, until it is resumed or replaced. */
  async stop(cause) {
    const earlier = this.cause;
    this.hasStopped = true;
    this.show(cause);
    while (this.hasStopped && this.wanted()) await pause(100);
    Object.assign(this, { hasStopped: false, failures: 0, since: null });
    this.show(earlier);
  }

  show(cause) {
    this.cause = cause;
    troubled.add(this);
    showBanner();
  }

  end() {
    if (troubled.delete(this)) showBanner();
  }
}
