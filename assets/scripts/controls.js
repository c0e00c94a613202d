// Keeps the sliders, boxes and menus in step with the address. The server judges every value.
import { address, change, onChange, startOver } from "./address.js";
import { all, byId, on, onAction, setValue } from "./dom.js";

const ANSWER_MILLISECONDS = 1500;
/** For each key that was typed and is not yet judged: its text before, or "" for the default. */
export const before = new Map();
/** A text that was refused stays in its box with the reason, and out of the address. */
const refused = new Map();
/** The field whose slider is held, and the text that it stands at. */
export const held = { field: null, text: "" };

const ticksOf = (field) => field.dataset.ticks.split(" ");

function set({ dataset: { key, default: usual, replaces } }, text, how) {
  const isUsual = text === "" || text === usual || (usual !== undefined && Number(text) === Number(usual));
  change({ [key]: isUsual ? null : text, ...(replaces && { [replaces]: null }) }, how);
}

function showField(field, { value, text = "", problem = "", unit, hidden = false }) {
  const [track, box, menu] = ["[type=range]", "[type=text]", "select"].map((kind) => field.querySelector(kind));
  field.hidden = hidden;
  field.querySelector(".problem").textContent = problem;
  if (problem) field.closest("details")?.setAttribute("open", "");
  if (menu) menu.value = value ?? field.dataset.default;
  if (unit != null) field.querySelector(".unit").textContent = unit;
  if (!box || field === held.field) return;
  if (!(box === document.activeElement && box.dataset.isEdited)) setValue(box, text);
  field.style.setProperty("--characters", text.length);
  box.ariaInvalid = Boolean(problem);
  box.setAttribute("aria-describedby", `problem-${field.dataset.key}`);
  if (!track || value == null) return;
  setValue(track, Math.max(ticksOf(field).findLastIndex((tick) => Number(tick) <= value), 0));
  track.ariaValueText = String(value);
}

export function showControls({ fields, preset, kernel }) {
  for (const [key, valid] of before) {
    before.delete(key);
    if (!fields[key]?.problem) continue;
    change({ [key]: valid || null }, { recompute: false, amend: true });
    refused.set(key, { text: fields[key].text, problem: fields[key].problem });
  }
  for (const [key, shown] of refused) fields[key] = { ...fields[key], ...shown };
  for (const field of all(".field")) showField(field, fields[field.dataset.key] ?? {});
  if (!byId("presets")) return;
  [byId("presets").value, byId("preset-note").textContent, byId("kernel").src] = [preset.choice, preset.note, kernel];
}

onChange((keys) => {
  for (const key of keys ?? [...refused.keys(), ...before.keys()]) [refused, before].forEach((map) => map.delete(key));
});

on("input", ".field [type=text]", (box) => (box.dataset.isEdited = "yes"));
on("change", ".field [type=text]", (box) => {
  const field = box.closest(".field");
  const { key } = field.dataset;
  const valid = before.get(key) ?? address.query[key] ?? "";
  delete box.dataset.isEdited;
  set(field, box.value.trim(), { delay: ANSWER_MILLISECONDS });
  before.set(key, valid);
});

on("input", ".field [type=range]", (track) => {
  held.field = track.closest(".field");
  held.text = track.ariaValueText = ticksOf(held.field)[track.value];
  setValue(held.field.querySelector("[type=text]"), held.text);
});

function release() {
  const { field, text } = held;
  held.field = null;
  if (field) set(field, text, { gesture: field.dataset.key });
}
on("change", ".field [type=range]", release);
// A slider that is let go where it started reports no change.
for (const type of ["pointerup", "touchend"]) addEventListener(type, () => held.field && setTimeout(release, 50));

on("change", ".field select", (menu) => set(menu.closest(".field"), menu.value, { gesture: menu.id }));
on("change", "#presets", (menu) => change(JSON.parse(menu.selectedOptions[0].dataset.state), { gesture: menu.id }));
onAction("reset", ({ dataset: { keeps } }) => {
  const kept = Object.keys(address.query).filter((key) => keeps.split(" ").includes(key.replace(/-.*/, "-")));
  startOver({}, ["view", "edit-mode", "pin-state", ...kept]);
});
onAction("go", ({ dataset }) => startOver(JSON.parse(dataset.state)));
