// The model editor. Its text goes into the address and into a draft, right or wrong.
import { address, change, onChange, writeHistory } from "./address.js";
import { byId, element, on, onAction } from "./dom.js";
import { draftText, keepDraft } from "./drafts.js";
import { page } from "./page.js";
import { announce } from "./patience.js";
import { packed, saveFile } from "./save.js";
import { Channel, post } from "./server.js";
import { eachComponent, editorLink, start } from "./view.js";

const QUIET_MILLISECONDS = 500;
const LARGEST_FILE = 200004;
const channel = new Channel("model");
const box = () => byId("editor-text");
/** The packed model that the box holds, or null until it has its text; and the one in its draft. */
let [inBox, inDraft] = [null, null];
const scrollNumbers = () => (byId("editor-lines").scrollTop = box().scrollTop);
let timer = null;
let wrongLine = null;

function numberLines() {
  const numbers = box().value.split("\n", 5000).map((_, index) =>
    (index + 1 === wrongLine ? element("mark", {}, `${index + 1}\n`) : `${index + 1}\n`));
  byId("editor-lines").replaceChildren(...numbers, "\n");
  scrollNumbers();
}

const ask = () => channel.request({ name: "custom", query: {}, model: address.model });

async function edited(how) {
  const text = box().value;
  numberLines();
  clearTimeout(timer);
  const model = await packed(text);
  if (text !== box().value) return;
  byId("draft-status").textContent = keepDraft(text, model, inDraft)
    ? "A draft is kept in this browser, and listed in the gallery."
    : "This browser keeps no draft: download the file, or keep the link.";
  [inBox, inDraft] = [model, text.trim() ? model : null];
  change(how.whole ? { "edit-mode": "on" } : {}, { ...how, model, recompute: false });
  timer = setTimeout(ask, how.whole ? 0 : QUIET_MILLISECONDS);
}

/** The callback: the regions. A mistake leaves all but the first, the feedback, as they are. */
export async function load(request) {
  const { no_update: unchanged } = window.dash_clientside;
  const asked = request ?? { name: "custom", query: {}, model: address.model, serial: 0 };
  // The person can mend their text even if the server never answers it.
  if (inBox === null && box()) box().value ||= draftText(address.model) ?? "";
  const answer = await channel.ask(asked).catch((error) => announce(error.message) ?? { regions: {} });
  if (!answer || asked.model !== address.model) return unchanged;
  const { text, facts, line, regions } = answer;
  // A text that the server refuses as too long cannot come back from it.
  if (inBox !== address.model) box().value = text ?? draftText(address.model) ?? "";
  else if (facts && page.facts) {
    // A value that was changed in the file wins over its control's older setting.
    const overridden = Object.entries(page.facts.defaults).filter(([key, value]) => facts.defaults[key] !== value);
    change(Object.fromEntries(overridden.map(([key]) => [key, null])), { recompute: false, amend: true });
  }
  if (inBox !== address.model) {
    inBox = inDraft = address.model;
    byId("upload-warning").textContent = "";
  }
  wrongLine = line;
  numberLines();
  box().ariaInvalid = byId("page").inert = !facts;
  if (!facts) change({ "edit-mode": "on" }, { recompute: false, amend: true });
  writeHistory();
  start(facts);
  eachComponent(Object.values(regions));
  return [0, 1, 2, 3].map((index) => Object.values(regions)[index] ?? unchanged);
}

/** Puts another text in the box, and gives the earlier one, which also stays as a draft. */
export async function replaceText(text) {
  const earlier = box().value;
  keepDraft(earlier, await packed(earlier), null);
  box().value = text;
  byId("upload-warning").textContent = "";
  inDraft = null;
  edited({ whole: true });
  return earlier;
}

async function upload(input) {
  const [file] = input.files;
  try {
    const { text, warning } = await post("api/read-file", file.slice(0, LARGEST_FILE + 1));
    box().value = text;
    // The text no longer shows its encoding, so this warning cannot come with the feedback.
    byId("upload-warning").textContent = warning && `${file.name}: ${warning}`;
    inDraft = null;
    edited({ whole: true });
  } catch (error) {
    announce(`${file.name} was not loaded. ${error.message}`);
  }
  input.value = "";
}

document.body.append(element("input", { type: "file", id: "editor-file", hidden: true, accept: ".toml,.txt" }));
on("change", "#editor-file", upload);
onAction("upload", () => byId("editor-file").click());
onAction("download-model", () => saveFile(`${page.fileName?.model ?? "model"}.toml`, box().value));
on("input", "#editor-text", () => edited({ gesture: "editor" }));
addEventListener("scroll", ({ target }) => target === box() && scrollNumbers(), true);
// Back or Forward has brought another text.
onChange(() => box() && inBox !== null && inBox !== address.model && ask());

onAction("edit", () => {
  if (address.name !== "custom") location.assign(editorLink());
  else if (byId("page").inert) box().focus();
  else change({ "edit-mode": address.query["edit-mode"] === "on" ? null : "on" }, { recompute: false });
});
