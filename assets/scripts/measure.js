// The page "Measure an outbreak": where its table comes from, its model, and its column of controls.
import { address, change, hasOwnTable, ownKeys } from "./address.js";
import { all, byId, element, on, onAction, until } from "./dom.js";
import { drafts } from "./drafts.js";
import { graphs } from "./graph.js";
import { page } from "./page.js";
import { packed } from "./save.js";
import { hold, isHeld } from "./table.js";

const NOT_KEPT = "The browser has no room to keep this table, so a reload or the Map view will be without it.";
const TRIM = "Keep only the columns of place and time, and at most 100,000 rows.";
/** What each panel was last given. */
const given = new Map();
let editions = 0;

const say = (message) => (byId("table-problem").textContent = message);
const without = (pattern) =>
  Object.fromEntries(Object.keys(address.query).filter((key) => pattern.test(key)).map((key) => [key, null]));

function showChoices() {
  const { query, model } = address;
  const { measuring } = page.facts;
  const draft = (title, text) => element("option", { value: `#${text}` }, title);
  const known = drafts().map((each) => draft(each.title, each.packed));
  if (model && !known.some(({ value }) => value === `#${model}`)) known.push(draft("The model in this link", model));
  Object.assign(byId("fit-drafts"), { hidden: !known.length }).replaceChildren(...known);
  byId("fit-model").value = query["fit-model"] === "custom" ? `#${model}` : query["fit-model"] ?? measuring.model;
  byId("fit-model-row").hidden = query.view !== "model";
  byId("table-choice").value = query["data-name"] ?? measuring.table;
  byId("table-choice").lastChild.disabled = all("[data-action=table-forget]")[0].hidden = !isHeld();
}

/** Only what has changed is drawn again, so that a menu keeps the focus. */
export async function showPanels({ panels }, eachComponent) {
  if (!panels) return;
  for (const [id, children] of Object.entries(panels)) {
    const text = JSON.stringify(children);
    if (given.get(id)?.text === text) continue;
    given.set(id, { text, edition: `${++editions}` });
    eachComponent(children);
    window.dash_clientside.set_props(id, { children, "data-edition": given.get(id).edition });
  }
  await until(() => [...given].every(([id, { edition }]) => byId(id).dataset.edition === edition));
  showChoices();
  for (const { id } of all("#beside .graph")) graphs.get(id)?.redraw();
}

/** What was chosen for one table, and a lesson about it, do not carry over to the next. */
function chooseTable(name, keys = {}, how = {}) {
  const chosen = name === page.facts.measuring.table ? null : name;
  change({ ...without(/^(table|lesson)-|^fit-water$/), "data-name": chosen, ...keys }, how);
}

async function open(name, blob) {
  const { mostBytes, mostPacked } = page.facts.measuring;
  const table = blob.size <= mostBytes && (await packed(blob).catch(() => null));
  if (table === null) return say(`${name} could not be read.`);
  if (!table || table.length > mostPacked) {
    return say(`${name} is too large, at ${(blob.size / 1e6).toFixed(0)} MB. ${TRIM}`);
  }
  say(hold(table) ? "" : NOT_KEPT);
  chooseTable("own", { "table-file": name, view: null });
}

const accept = ".csv,.tsv,.tab,.txt,.dat,.xlsx,.xlsm,.xls,.ods";
document.body.append(element("input", { type: "file", id: "table-file", hidden: true, accept }));
onAction("table-open", () => byId("table-file").click());
on("change", "#table-file", async (input) => {
  if (input.files[0]) await open(input.files[0].name, input.files[0]);
  input.value = "";
});
on("dragover", ".measuring", (_, event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
on("drop", ".measuring", (_, event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  open(file.name, file);
});
onAction("table-paste", (button) => {
  button.closest("dialog").close();
  open("Pasted text", new Blob([byId("table-text").value]));
});

onAction("table-forget", () => {
  hold("");
  say((byId("table-text").value = ""));
  if (hasOwnTable()) change(without(/^table-/), { recompute: false });
  ownKeys.set({});
  if (hasOwnTable()) chooseTable(page.facts.measuring.table, {}, { amend: true });
  showChoices();
});

on("change", "#table-choice", ({ value }) => {
  say("");
  chooseTable(value, value === "own" ? ownKeys.get() : {});
});

on("change", "#fit-model", ({ value }) => {
  const isDraft = value.startsWith("#");
  // A key without a hyphen is one of the old model's values.
  const old = without(/^(?!view$)[^-]*$|^(unit|lesson|preset)-|^fit-parameter$/);
  const name = isDraft ? "custom" : value === page.facts.measuring.model ? null : value;
  change({ ...old, "fit-model": name }, { model: isDraft ? value.slice(1) : "" });
});
