// Dash gives up when one of its own files or first requests is lost. The address holds the whole
// state, so the cure is to load the page again once the server is back.
// This file imports nothing, because any other file may be the one that was lost.
const MOST_RELOADS = 5;
const PATIENCE_MILLISECONDS = 20000;
const MOST_HEALTH_CHECKS = 120;
const HEALTH_MILLISECONDS = 5000;
const reloads = () => history.state?.reloads ?? 0;
const say = (...parts) => document.getElementById("connection").replaceChildren(...parts);
const hasPage = () => document.getElementById("masthead");
let waiting = false;

/** Sends nothing more until the person asks for it, or the network returns. */
const stop = (message) => new Promise((resume) => {
  const button = Object.assign(document.createElement("button"), { textContent: "Try again", onclick: resume });
  addEventListener("online", resume, { once: true });
  say(message, button);
});

async function isBack() {
  const health = new URL("../health", import.meta.url);
  say("A part of the page was lost on the way. It loads again as soon as the server answers.");
  for (let checks = 0; checks < MOST_HEALTH_CHECKS; checks++) {
    await new Promise((resume) => setTimeout(resume, 500 + 1000 * Math.random()));
    if ((await fetch(health, { signal: AbortSignal.timeout(HEALTH_MILLISECONDS) }).catch(() => null))?.ok) return true;
  }
  return false;
}

async function reloadOnceBack() {
  if (waiting) return;
  waiting = true;
  if (reloads() >= MOST_RELOADS) await stop("A part of this page does not load. Check for a content blocker.");
  while (!(await isBack())) await stop("A part of the page was lost, and the server still cannot be reached.");
  history.replaceState({ reloads: reloads() + 1 }, "");
  location.reload();
}

// Requests that fail after the page has opened are the page's own, and it repeats them itself.
const isLost = ({ name, initiatorType, responseStatus }) =>
  name.startsWith(location.origin) && [0, 502, 503, 504].includes(responseStatus) &&
  !(initiatorType === "fetch" && hasPage());

new PerformanceObserver((list) => list.getEntries().some(isLost) && reloadOnceBack())
  .observe({ type: "resource", buffered: true });

// Some browsers abort what is still loading when a link is followed.
addEventListener("beforeunload", () => (waiting = true));
// For browsers that do not report a response's status.
addEventListener("error", ({ target }) => target.matches?.("script, .card img") && reloadOnceBack(), true);
addEventListener("load", () => setTimeout(() => hasPage() || reloadOnceBack(), PATIENCE_MILLISECONDS));
