// Keeps the sliders, boxes and menus in step with the address. The server judges every value.
import { address, change, kept, onChange } from "./address.js";
import { all, byId, on, onAction, setValue } from "./dom.js";

const STEPS = 200;
const ANSWER_MILLISECONDS = 1500;
/** For each key that was typed and is not yet judged: its text before, or "" for the default. */
export const before = new Map();
/** A text that was refused stays in its box with the reason, and out of the address. */
const refused = new Map();
/** The field whose slider is held, and the text that it stands at. */
export const held = { field: null, text: "" };

const brief = (value) => (value && (Math.abs(value) >= 1e6 || Math.abs(value) < 1e-4) ? value.toExponential().replace("+", "") : String(value));

function scale({ dataset }) {
  const [map, back] = dataset.log === "true" ? [Math.log, Math.exp] : [Number, Number];
  const [low, high] = [map(Number(dataset.low)), map(Number(dataset.high))];
  const valueAt = (step) => back(low + ((high - low) * step) / STEPS);
  return {
    // Enough digits to tell neighbouring steps apart, and no more.
    text(step) {
      const [value, gap] = [valueAt(step), Math.abs(valueAt(step + 1) - valueAt(step))];
      if (step === 0 || step === STEPS) return brief(Number(Number(step ? dataset.high : dataset.low).toPrecision(12)));
      if (Math.abs(value) < gap / 100) return "0";
      return brief(Number(value.toPrecision(Math.max(3, Math.min(15, Math.ceil(Math.log10(Math.abs(value) / gap)) + 1)))));
    },
    step: (value) => Math.max(0, Math.min(STEPS, Math.round(((map(value) - low) / (high - low)) * STEPS) || 0)),
  };
}

function set({ dataset: { key, default: usual } }, text, how) {
  const isUsual = text === "" || text === usual || (usual !== undefined && Number(text) === Number(usual));
  change({ [key]: isUsual ? null : text }, how);
}

function showField(field, { values, texts, problems, units }) {
  const { key } = field.dataset;
  const own = (table) => (Object.hasOwn(table, key) ? table[key] : undefined);
  const { text = own(texts) ?? "", problem = own(problems) ?? "" } = refused.get(key) ?? {};
  const [track, box, menu] = ["[type=range]", "[type=text]", "select"].map((kind) => field.querySelector(kind));
  field.querySelector(".problem").textContent = problem;
  if (problem) field.closest("details")?.setAttribute("open", "");
  if (menu) menu.value = own(values) ?? field.dataset.default;
  if (own(units) !== undefined) field.querySelector(".unit").textContent = own(units);
  if (!box || field === held.field) return;
  if (!(box === document.activeElement && box.dataset.isEdited)) setValue(box, text);
  field.style.setProperty("--characters", text.length);
  box.ariaInvalid = Boolean(problem);
  box.setAttribute("aria-describedby", `problem-${key}`);
  if (!track || own(values) === undefined) return;
  setValue(track, scale(field).step(own(values)));
  track.ariaValueText = String(own(values));
}

/** `fields` is that part of the latest answer. */
export function showFields(fields) {
  for (const [key, text] of before) {
    before.delete(key);
    if (!Object.hasOwn(fields.problems, key)) continue;
    change({ [key]: text || null }, { recompute: false, amend: true });
    refused.set(key, { text: fields.texts[key], problem: fields.problems[key] });
  }
  for (const field of all(".field")) showField(field, fields);
  const { dispersal } = fields.values;
  for (const kernel of all("[data-kernel]")) kernel.hidden = kernel.dataset.kernel !== dispersal;
  byId("box-kernel_width").closest(".field").hidden =
    ["diffusion", "lattice"].includes(dispersal) && !fields.problems.kernel_width;
  byId("presets").value = fields.preset.choice;
  byId("preset-note").textContent = fields.preset.note;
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
  held.text = track.ariaValueText = scale(held.field).text(Number(track.value));
  setValue(held.field.querySelector("[type=text]"), held.text);
});

function release() {
  const { field, text } = held;
  held.field = null;
  if (field) set(field, text, { gesture: field.dataset.key });
}
on("change", ".field [type=range]", release);
// A slider that is let go where it started reports no change.
for (const type of ["pointerup", "pointercancel", "touchend"]) addEventListener(type, () => held.field && setTimeout(release, 50));

on("change", ".field select", (menu) => set(menu.closest(".field"), menu.value, { gesture: menu.id }));
on("change", "#presets", (menu) => change(JSON.parse(menu.selectedOptions[0].dataset.state), { gesture: menu.id }));
onAction("reset", () => change(kept("view", "edit-mode", "pin-state", "present-mode", "show-sliders"), { whole: true }));
