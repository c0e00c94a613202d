// Dash gives up when one of its own files or first requests is lost. The address holds the whole
// state, so the cure is to load the page again once the server is back.
// This file imports nothing, because any other file may be the one that was lost.
const MOST_RELOADS = 5;
const PATIENCE_MILLISECONDS = 20000;
const reloads = () => history.state?.reloads ?? 0;
const say = (message) => (document.getElementById("connection").textContent = message);
const hasPage = () => document.getElementById("masthead");
let waiting = false;

async function reloadOnceBack() {
  if (waiting) return;
  waiting = true;
  if (reloads() >= MOST_RELOADS) return say("A part of this page does not load. Check for a content blocker.");
  say("A part of the page was lost on the way. It loads again as soon as the server answers.");
  const health = new URL("../health", import.meta.url);
  do await new Promise((resume) => setTimeout(resume, 500 + 1000 * Math.random()));
  while (!(await fetch(health).catch(() => null))?.ok);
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
