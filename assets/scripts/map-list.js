// The landscape as a list of boxes, which gives the keyboard all that the pointer can do.
import { all, byId, element, on, onAction } from "./dom.js";
import { edit } from "./map-edit.js";

/** A refused text stays in its box, with the reason, for as long as the list keeps its boxes. */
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
  const outline = JSON.stringify(groups.map(({ title, boxes }) => [title, boxes.map(({ label }) => label)]));
  if (list.dataset.outline !== outline) list.replaceChildren(...groups.map(groupOf));
  list.dataset.outline = outline;
  for (const { id, text } of groups.flatMap(({ boxes }) => boxes)) {
    const box = byId(id);
    if (box.dataset.isEdited && text === box.dataset.given) continue;
    box.value = box.dataset.given = text;
    object(box, "");
    delete box.dataset.isEdited;
  }
}

function object(box, objection) {
  box.ariaInvalid = Boolean(objection);
  box.nextElementSibling.textContent = objection;
}

on("input", "#map-list input", (box) => (box.dataset.isEdited = "yes"));
on("change", "#map-list input", async (box) => {
  const objection = await edit({ do: "type", box: box.id, text: box.value });
  object(box, objection);
  if (!objection) delete box.dataset.isEdited;
});

async function press(details) {
  byId("map-list-problem").textContent = await edit(details);
}

onAction("map-add", ({ dataset: { shape } }) => press({ do: "add", text: shape, kind: byId("map-kind")?.value }));
onAction("map-remove", (button) => {
  // The numbers of the others are about to change, so none of their buttons may act on the old ones.
  for (const other of all("[data-action=map-remove]")) other.disabled = true;
  delete byId("map-list").dataset.outline;
  all("[data-action=map-add]")[0].focus({ preventScroll: true });
  press({ do: "remove", zone: Number(button.dataset.zone) });
});
