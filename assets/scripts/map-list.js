// The landscape as a list of boxes, which gives the keyboard all that the pointer can do.
import { byId, element, on } from "./dom.js";

function boxOf({ id, label, wide }) {
  const box = element("input", { type: "text", id, spellcheck: false, autocomplete: "off" });
  const problem = element("p", { className: "problem", id: `${id}-problem`, role: "alert" });
  box.setAttribute("aria-describedby", problem.id);
  return element("div", { className: wide ? "long" : "" }, element("label", { htmlFor: id }, label), box, problem);
}

function groupOf({ title, boxes, zone }) {
  const group = element("fieldset", {}, element("legend", {}, title), ...boxes.map(boxOf));
  if (zone === undefined) return group;
  const remove = element("button", { type: "button", ariaLabel: `Remove ${title}` }, "Remove");
  Object.assign(remove.dataset, { action: "map-remove", zone });
  group.append(remove);
  return group;
}

/** pages/maps/listing.py makes the groups. The boxes stay while the same ones are wanted, and so does the focus. */
export function showList(groups) {
  const list = byId("map-list");
  if (!list) return;
  const outline = JSON.stringify(groups.map(({ title, boxes }) => [title, boxes.map(({ label }) => label)]));
  if (list.dataset.outline !== outline) list.replaceChildren(...groups.map(groupOf));
  list.dataset.outline = outline;
  for (const { id, text } of groups.flatMap(({ boxes }) => boxes)) {
    const box = byId(id);
    // An unfinished or a refused text stays, unless the landscape has changed under it.
    if (box.dataset.isEdited && text === box.dataset.given) continue;
    box.value = box.dataset.given = text;
    object(box, "");
    delete box.dataset.isEdited;
  }
}

/** Says beside a box why its text was refused. */
export function object(box, objection) {
  box.ariaInvalid = Boolean(objection);
  box.nextElementSibling.textContent = objection;
}

on("input", "#map-list input", (box) => (box.dataset.isEdited = "yes"));
