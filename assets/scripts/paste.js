// The step that reads pasted equations. Its text outlives the dialog and a reload.
import { byId, on, onAction, withStorage } from "./dom.js";
import { replaceText } from "./editor.js";
import { announce } from "./patience.js";
import { Channel } from "./server.js";

const KEY = "epifront-pasted";
const QUIET_MILLISECONDS = 400;
const channel = new Channel("paste", () => byId("dialog-paste").open);
const box = () => byId("paste-text");
/** The model file for the text that is in the box now, if any; and the text that it replaced. */
let [proposed, earlier] = [null, null];
let timer = null;

function read(wait = 0) {
  proposed = null;
  byId("paste-result").classList.add("outdated");
  withStorage(() => sessionStorage.setItem(KEY, box().value));
  clearTimeout(timer);
  timer = setTimeout(() => channel.request({ name: "custom", query: { text: box().value } }), wait);
}

/** The callback: a question, or the model to confirm. */
export async function load(request) {
  const { text } = request.query;
  let answer = { regions: { "paste-result": [] } };
  if (text.trim()) {
    answer = await channel.ask(request).catch(({ message }) => {
      announce(message);
      return { regions: { "paste-result": message } };
    });
  }
  if (!answer || text !== box().value) return window.dash_clientside.no_update;
  proposed = answer.text ?? null;
  byId("paste-result").classList.remove("outdated");
  return answer.regions["paste-result"];
}

onAction("paste", () => {
  box().value ||= withStorage(() => sessionStorage.getItem(KEY)) ?? "";
  byId("dialog-paste").showModal();
  box().focus();
  if (box().value) read();
});

on("input", "#paste-text", () => read(QUIET_MILLISECONDS));

onAction("answer-paste", ({ dataset }) => {
  box().value = `${box().value.trimEnd()}\n${dataset.line}`;
  box().scrollTop = box().scrollHeight;
  box().focus();
  read();
});

onAction("confirm-paste", async () => {
  if (proposed === null) return;
  byId("dialog-paste").close();
  earlier = await replaceText(proposed);
  byId("paste-undo").hidden = false;
});

onAction("undo-paste", () => {
  byId("paste-undo").hidden = true;
  replaceText(earlier);
  byId("editor-text").focus();
});
