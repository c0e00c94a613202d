// While a slider is held, one small request at a time keeps R0 and c* up to date.
import { held } from "./controls.js";
import { byId, on, pause } from "./dom.js";
import { markStale, page, question } from "./page.js";
import { Channel } from "./server.js";

const SPACING_MILLISECONDS = 100;
const channel = new Channel("preview", () => held.field);
let asked = null;

function askAgain() {
  const key = held.field?.dataset.key;
  const isWorthAsking = page.facts.scenarioKeys.includes(key) && held.text !== asked && byId("live-r0");
  asked = isWorthAsking ? held.text : null;
  if (isWorthAsking) channel.request(question({ [key]: held.text }));
}

/** The callback: the two numbers. */
export async function load(request) {
  const spacing = pause(SPACING_MILLISECONDS);
  const answer = await channel.ask(request).catch(() => null);
  spacing.then(askAgain);
  return answer && held.field ? [answer.r0, answer.speed] : window.dash_clientside.no_update;
}

on("input", ".field [type=range]", () => {
  markStale(true);
  // A click or a key lets go at once, and needs no preview.
  if (asked === null) asked = setTimeout(askAgain, 20);
});
