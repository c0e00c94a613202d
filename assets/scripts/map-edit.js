// Changes to the landscape: the tools, the list, undo and files. The server makes each change, and judges it.
import { address, change, LAND, onChange } from "./address.js";
import { all, byId, element, on, onAction } from "./dom.js";
import { object, showList } from "./map-list.js";
import { visit } from "./map-place.js";
import { question } from "./page.js";
import { picture } from "./player.js";
import { packed } from "./save.js";
import { post } from "./server.js";

const DRAGS = { wall: "drawopenpath", belt: "drawopenpath", zone: "drawclosedpath" };
const LARGEST_FILE = 2e6;
const landscape = () => ({ [LAND]: address.query[LAND] ?? null, "map-preset": address.query["map-preset"] ?? null });
/** The landscapes before this one. */
const past = [];
// Among observed places, a click is more likely meant to read one than to start an outbreak.
const firstTool = "data-name" in address.query ? "read" : "outbreak";
let [present, tool, waiting, latest] = [landscape(), firstTool, 0, Promise.resolve()];

function say(message) {
  if (byId("map-problem")) byId("map-problem").textContent = message;
}

/** Changes wait in line, as each builds on the last. Gives the server's objection, or "". */
function edit(details, onNote = () => {}) {
  waiting++;
  return (latest = latest.then(async () => {
    try {
      const asked = question({ "map-edit": JSON.stringify(details) });
      const { changes, list, note } = await post("api/map-edit", JSON.stringify(asked));
      change(changes);
      // A run can take long, and the list must not go on offering the old zones meanwhile.
      showList(list);
      onNote(note);
      return "";
    } catch (error) {
      return error.message;
    } finally {
      waiting--;
    }
  }));
}

/** `trail` is a shape that stands for the change until the new map is there. */
async function editMap(details, trail) {
  say("");
  if (trail) picture.trails.push(trail);
  if (trail) picture.redraw();
  const objection = await edit(details);
  say(objection);
  if (!objection || !trail) return;
  picture.trails = picture.trails.filter((other) => other !== trail);
  picture.redraw();
}

/** Which map is on the screen, and the length that one of its pixels stands for. */
function onPicture() {
  const { xaxis: { range: [low, high] }, meta: { bounds } } = picture.plot.layout;
  return { bounds, pixel: (high - low) / picture.plot.getBoundingClientRect().width };
}
const zoneKind = () => ({ kind: byId("map-kind")?.value });

function clicked({ x, y }) {
  if (tool !== "outbreak" && tool !== "erase") return () => visit({ x, y });
  const dot = { type: "circle", xsizemode: "pixel", ysizemode: "pixel", xanchor: x, yanchor: y };
  const trail = tool === "outbreak" && { ...dot, x0: -5, x1: 5, y0: -5, y1: 5, line: { color: "#d55e00" } };
  return () => editMap({ do: tool, points: [[x, y]], ...onPicture() }, trail);
}

function drawn(shape) {
  const points = shape.path.match(/[^MLZ]+/g).map((pair) => pair.split(",").map(Number));
  editMap({ do: tool, points, ...zoneKind(), ...onPicture() }, { ...shape, editable: false });
}

/** Gives the main figure to the tools, or takes it back. */
export function takePicture(isMap) {
  if (isMap || picture.onDraw) picture.dragmode = isMap ? DRAGS[tool] : undefined;
  if (isMap) picture.onClick = clicked;
  [picture.onDraw, picture.onHover] = isMap ? [drawn, visit] : [];
  if (!waiting || !isMap) picture.trails = [];
}

export function showTools() {
  for (const button of all("[data-action=map-tool]")) button.ariaPressed = button.dataset.tool === tool;
  for (const button of all("[data-action=map-undo]")) button.ariaDisabled = !past.length;
  if (byId("map-how")) byId("map-how").textContent = all(`[data-tool=${tool}]`)[0].dataset.how;
}

onAction("map-tool", ({ dataset }) => {
  tool = dataset.tool;
  picture.dragmode = DRAGS[tool];
  picture.redraw();
  say("");
  showTools();
});

onChange(() => {
  if (JSON.stringify(landscape()) !== JSON.stringify(present)) past.push(present);
  present = landscape();
  showTools();
});

async function undo() {
  await latest;
  if (!past.length) return;
  say("");
  picture.trails = [];
  change((present = past.pop()));
}

onAction("map-undo", undo);
document.addEventListener("keydown", (event) => {
  const isUndo = (event.ctrlKey || event.metaKey) && event.key === "z" && !event.shiftKey;
  if (isUndo && picture.onDraw && !event.target.closest("input[type=text], textarea")) undo();
});

on("change", "#map-list input", async (box) => {
  const objection = await edit({ do: "type", box: box.id, text: box.value });
  object(box, objection);
  if (!objection) delete box.dataset.isEdited;
});

async function editList(details) {
  byId("map-list-problem").textContent = await edit(details);
}

onAction("map-add", ({ dataset }) => editList({ do: "add", text: dataset.shape, ...zoneKind() }));
onAction("map-remove", ({ dataset }) => {
  // The button is about to go, and the focus must not go with it.
  all("[data-action=map-add]")[0].focus({ preventScroll: true });
  editList({ do: "remove", zone: Number(dataset.zone) });
});

on("change", "#map-choice", ({ value }) => editMap({ do: "choose", text: value }));

document.body.append(element("input", { type: "file", id: "map-file", hidden: true }));
onAction("map-load", ({ dataset: { format, accept } }) => {
  Object.assign(byId("map-file"), { accept, name: format }).click();
});
on("change", "#map-file", async (input) => {
  const [file] = input.files;
  const report = (className, textContent) => Object.assign(byId("map-file-status"), { className, textContent });
  const loaded = (note) => report("hint", `Loaded ${file.name}. ${note}`);
  const objection = file.size > LARGEST_FILE
    ? `It is larger than ${LARGEST_FILE / 1e6} MB. Simplify its shapes, or keep fewer of them.`
    : await edit({ do: input.name, text: await packed(file) }, loaded);
  if (objection) report("problem", `${file.name} was not loaded. ${objection}`);
  input.value = "";
});
