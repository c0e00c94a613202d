// A person's own table. It stays in this tab, and goes to the server with each question about it.
import { hasOwnTable } from "./address.js";
import { withStorage } from "./dom.js";

const KEY = "epifront-table";
let held = withStorage(() => sessionStorage.getItem(KEY)) ?? "";

export const isHeld = () => Boolean(held);

/** Takes a packed table, or "" for none. Tells whether it will outlast this page. */
export function hold(packed) {
  held = packed;
  withStorage(() => sessionStorage.removeItem(KEY));
  return !packed || Boolean(withStorage(() => sessionStorage.setItem(KEY, packed) ?? true));
}

export const withTable = (question) => (held && hasOwnTable(question.query) ? { ...question, table: held } : question);
