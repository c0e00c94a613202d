// What the page knows of its model, how it asks the server about it, and whether it is up to date.
import { address } from "./address.js";
import { byId } from "./dom.js";
import { player } from "./player.js";

/** `facts` describe the model on the page, also while the editor's text is wrong. */
export const page = { facts: null, fileName: null };

export const question = (changes = {}) => ({
  name: decodeURIComponent(address.name),
  query: { ...address.query, ...changes },
  model: address.name === "custom" ? page.facts.packed : page.facts.measuring ? address.model : "",
});
export const chosenSliders = () => address.query["show-sliders"]?.split(",") ?? page.facts.mainSliders;

export function markStale(isStale) {
  byId("view").parentElement.classList.toggle("stale", isStale);
  byId("view").ariaBusy = player.isHeld = isStale;
}
