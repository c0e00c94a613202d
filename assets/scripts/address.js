// The address holds the page's state. This module reads it, changes it and keeps its history.
import { withStorage } from "./dom.js";

export const home = new URL("../../", import.meta.url).href;
/** `model` is a typed-in model, packed. `query` has no prototype, as a parameter may have any name. */
export const address = { name: "", query: {}, model: "" };
/** A landscape stands after the #, like a model, where no limit on a request line applies. */
export const LAND = "map-land";

// Safari throws after 100 writes to the history in 30 s. These allow at most 80.
const WINDOW_MILLISECONDS = 30000;
const PROMPT_WRITES = 20;
const SPACING_MILLISECONDS = 500;
const record = { times: [], timer: null, isBehind: false, needsEntry: false, gesture: null };
const listeners = [];

const withoutNulls = (query) =>
  Object.assign(Object.create(null), Object.fromEntries(Object.entries(query).filter(([, text]) => text != null)));

export const hasOwnTable = (query = address.query) => query["data-name"] === "own";
const ofTable = (query, wanted) =>
  Object.fromEntries(Object.entries(query).filter(([key]) => key.startsWith("table-") === wanted));

/** The keys of a person's own table name its columns and its origin. They stay in the tab, out of every link. */
export const ownKeys = {
  kept: withStorage(() => JSON.parse(sessionStorage.getItem("epifront-table-keys"))) ?? {},
  get: () => ownKeys.kept,
  set(keys) {
    ownKeys.kept = keys;
    withStorage(() => sessionStorage.setItem("epifront-table-keys", JSON.stringify(keys)));
  },
};

function read() {
  address.name = location.pathname.slice(new URL(home).pathname.length).replace(/(^|[^/])\/+$/, "$1");
  const [search, hash] = [location.search, location.hash.slice(1)].map((part) => new URLSearchParams(part));
  address.query = withoutNulls({ ...Object.fromEntries(search), [LAND]: hash.get(LAND) ?? search.get(LAND) });
  if (hasOwnTable()) address.query = withoutNulls({ ...ofTable(address.query, false), ...ownKeys.get() });
  address.model = hash.get("model") ?? "";
}

export function link(changes = {}) {
  const { name, query, model } = { ...address, ...changes };
  const shared = hasOwnTable(query) ? ofTable(query, false) : query;
  const [search, hash] = [{ ...shared, [LAND]: null }, { model: model || null, [LAND]: query[LAND] }]
    .map((part) => new URLSearchParams(withoutNulls(part)).toString());
  return `${home}${name}${search && `?${search}`}${hash && `#${hash}`}`;
}

/** Brings the address bar up to date, as soon as the budget allows. */
export function writeHistory(delay = 0) {
  clearTimeout(record.timer);
  if (!record.isBehind || link() === location.href) return (record.isBehind = false);
  const now = performance.now();
  record.times = record.times.filter((time) => now - time < WINDOW_MILLISECONDS);
  const due = record.times.length < PROMPT_WRITES ? 0 : record.times.at(-1) + SPACING_MILLISECONDS - now;
  if (delay > 0 || due > 0) return (record.timer = setTimeout(writeHistory, Math.max(delay, due)));
  record.times.push(now);
  history[record.needsEntry ? "pushState" : "replaceState"](null, "", link());
  record.isBehind = record.needsEntry = false;
}

/** The listener gets the changed keys, or null if any may have changed, and whether to recompute. */
export const onChange = (listener) => listeners.push(listener);

/**
 * Sets some keys; null removes one. With `whole`, every other key goes.
 * Changes that name the same `gesture` share one Back entry, and an `amend` makes none.
 * `delay` holds the entry back, for a change that the server may refuse.
 */
export function change(changes, { recompute = true, whole = false, gesture, amend, model, delay = 0 } = {}) {
  const continues = amend || (gesture && gesture === record.gesture);
  if (!continues) {
    writeHistory();
    Object.assign(record, { gesture, needsEntry: true });
  }
  // The check of accuracy and a cancelled map describe one scenario, and end with it.
  const kept = whole ? {} : { ...address.query, ...(recompute && { "check-accuracy": null, "map-run": null }) };
  address.query = withoutNulls({ ...kept, ...changes });
  if (hasOwnTable()) ownKeys.set(ofTable(address.query, true));
  address.model = model ?? address.model;
  record.isBehind = true;
  writeHistory(Math.max(delay, continues && !amend ? SPACING_MILLISECONDS : 0));
  for (const listener of listeners) listener(whole ? null : Object.keys(changes), recompute);
}

/** Replaces the whole query, but for these keys and the presentation's. */
export function startOver(query, keys = []) {
  const kept = [...keys, "present-mode", "show-sliders"].map((key) => [key, address.query[key]]);
  change({ ...query, ...Object.fromEntries(kept) }, { whole: true });
}

for (const type of ["pointerdown", "focusout"]) addEventListener(type, () => (record.gesture = null), true);

addEventListener("popstate", () => {
  Object.assign(record, { isBehind: false, needsEntry: false, gesture: null });
  read();
  for (const listener of listeners) listener(null, true);
});

// A reload must not lose what the address bar has yet to show.
addEventListener("pagehide", () => withStorage(() => {
  sessionStorage.setItem("epifront-unwritten", JSON.stringify(record.isBehind ? [location.href, link()] : []));
}));
const [written, latest] = withStorage(() => JSON.parse(sessionStorage.getItem("epifront-unwritten"))) ?? [];
if (written === location.href) history.replaceState(history.state, "", latest);
read();
