// Typed-in models, kept in this browser and listed in the gallery.
import { link } from "./address.js";
import { byId, element, withStorage } from "./dom.js";

const KEY = "epifront-drafts";
const stored = () => withStorage(() => JSON.parse(localStorage.getItem(KEY)).filter((draft) => draft.packed)) ?? [];
const store = (kept) => withStorage(() => localStorage.setItem(KEY, JSON.stringify(kept)) ?? true);

export const draftText = (packed) => stored().find((draft) => draft.packed === packed)?.text;

/** Replaces the draft that was edited into this one, if any. Tells whether the browser kept it. */
export function keepDraft(text, packed, earlier) {
  const others = stored().filter((draft) => ![packed, earlier].includes(draft.packed));
  // An emptied editor must not take the draft with it.
  return !text.trim() || store([{ text, packed, saved: Date.now() }, ...others]);
}

const TITLE = /^[ \t]*title[ \t]*=[ \t]*["'“](.{1,200}?)["'”][ \t]*(#.*)?$/m;
const titleOf = (text) => TITLE.exec(text)?.[1] ?? "Untitled model";

/** The newest first. */
export const drafts = () =>
  stored().sort((one, other) => other.saved - one.saved).map((draft) => ({ ...draft, title: titleOf(draft.text) }));

function card({ title, ...draft }) {
  const href = link({ name: "custom", query: { "edit-mode": "on" }, model: draft.packed });
  const when = new Date(draft.saved).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
  const remove = element("button", { type: "button", ariaLabel: `Delete ${title}` }, "Delete");
  const about = element("div", { className: "row spread" }, element("p", {}, `Edited ${when}`), remove);
  const shown = element("div", { className: "card draft" }, element("h3", {}, element("a", { href }, title)), about);
  const undo = element("button", { type: "button", onclick: () => store([draft, ...stored()]) && list() }, "Undo");
  remove.onclick = () => {
    store(stored().filter((other) => other.packed !== draft.packed));
    shown.replaceChildren(element("p", { role: "status" }, "Deleted."), undo);
    undo.focus();
  };
  return shown;
}

/** The gallery's callback. */
export function list() {
  const cards = drafts().map(card);
  const shelf = [element("h2", {}, "Your drafts, in this browser"), element("div", { className: "shelf" }, ...cards)];
  byId("drafts")?.replaceChildren(...(cards.length ? shelf : []));
}

// Back can show the gallery as it was left, and another tab can change the drafts.
for (const type of ["pageshow", "storage"]) addEventListener(type, list);
