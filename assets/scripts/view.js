// Asks for the view that the address describes, and puts the answer on the page.
import { address, change, link, onChange, writeHistory } from "./address.js";
import { before, held, showControls } from "./controls.js";
import { all, byId, on, onAction, pause, root, until } from "./dom.js";
import { Graph, graphs, redrawAll } from "./graph.js";
import { askWithProgress, finishMap, prepareMap } from "./map.js";
import { showPanels } from "./measure.js";
import { chosenSliders, markStale, page, question } from "./page.js";
import { announce } from "./patience.js";
import { load as loadPicture, mainRun, origin, picture, player, setOptions } from "./player.js";
import { showProof } from "./proof.js";
import { Channel } from "./server.js";
import { withTable } from "./table.js";

const QUIET_MILLISECONDS = 1000;
const NOTHING = { data: [], layout: { xaxis: { visible: false }, yaxis: { visible: false } } };
const channel = new Channel("view");
/** The stretch of line in which an outbreak was just seeded. */
let seededIn = null;

function refresh() {
  markStale(true);
  // A box notes its last valid text just after it has changed the address.
  queueMicrotask(() => channel.request({ ...question(), before: Object.fromEntries(before) }));
}

/** What follows from the address alone, without waiting for the server. */
function showModes() {
  const { query } = address;
  const wasPresenting = "present" in root.dataset;
  const isPresenting = root.toggleAttribute("data-present", query["present-mode"] === "on");
  root.toggleAttribute("data-edit", query["edit-mode"] === "on");
  if (isPresenting !== wasPresenting) redrawAll();
  if (!page.facts) return;
  for (const tab of all(".tabs button")) tab.ariaCurrent = tab.dataset.view === (query.view ?? "front") ? "page" : null;
  if (!byId("presets") || page.facts.measuring) return;
  for (const { classList, dataset: { key, replaces } } of all(".field")) {
    classList.toggle("chosen", chosenSliders().some((chosen) => chosen === key || chosen === replaces));
  }
  if (isPresenting) for (const group of all(".controls details")) group.open = true;
  document.querySelector("[data-action=pin]").textContent = "pin-state" in query ? "Unpin" : "Pin this scenario";
}

/** The callback for a model that has arrived on the page. */
export function start(facts) {
  if (!facts) return;
  const isEdited = address.name !== "custom" && !facts.measuring && address.query["edit-mode"] === "on";
  if (isEdited) return location.replace(editorLink(facts));
  page.facts = facts;
  document.title = `${facts.title} · Epifront`;
  showModes();
  refresh();
}

export function editorLink(facts = page.facts) {
  const query = { ...address.query, "edit-mode": "on", "lesson-name": null, "lesson-step": null, "lesson-guess": null };
  return link({ name: "custom", query, model: facts.packed });
}

/** What a plain click on the figure does, if anything. It is given the place, and gives the deed. */
function clickAction({ layout }, scene) {
  const keys = Object.entries(layout.meta.click ?? {});
  if (keys.length) return (at) => () => change(Object.fromEntries(keys.map(([axis, key]) => [key, String(at[axis])])));
  return scene?.seeds && (({ x }) => {
    const [shift, { range }] = [origin(), picture.plot.layout.xaxis];
    const place = shift ? Number((x + shift).toPrecision(6)) : x;
    const places = [address.query["outbreaks-at"], scene.bothSides ? place : Math.max(place, 0)];
    return () => {
      change({ "outbreaks-at": places.join(" ").trim(), "camera-mode": null });
      [seededIn, player.progress] = [range.map((end) => end + shift), 0];
    };
  });
}

/** Calls `visit` with the type and the properties of each component in an answer's regions. */
export function eachComponent(node, visit) {
  if (Array.isArray(node)) node.forEach((child) => eachComponent(child, visit));
  if (!node?.props) return;
  // An input that Dash renders anew would otherwise lose what it shows.
  if (node.type === "Input") node.props.value = byId(node.props.id)?.value;
  visit?.(node.type, node.props);
  eachComponent(node.props.children, visit);
}

/** The figures below the main one wait, unseen, so that it never waits for them. */
function holdBackDetails(regions) {
  const present = new Set([picture.id]);
  eachComponent(Object.values(regions), (type, props) => {
    if (type !== "Graph") return;
    const [graph, { figure }] = [graphs.get(props.id) ?? new Graph(props.id), props];
    const run = mainRun();
    const filled = (trace) => (trace.meta?.field >= 0 ? { ...trace, ...run.field(trace.meta.field) } : trace);
    graph.show(() => ({ ...figure, data: figure.data.map(filled) }), figure.layout);
    graph.onClick = clickAction(figure);
    props.figure = graph.latest ?? NOTHING;
    present.add(props.id);
  });
  for (const id of graphs.keys()) if (!present.has(id)) graphs.delete(id);
}

async function drawDetails(request) {
  const waiting = [...graphs.values()].filter((graph) => graph !== picture && !byId(graph.id).closest("#beside"));
  // A presentation hides them, and they are redrawn when it ends.
  const areShown = !("present" in root.dataset);
  for (const graph of waiting) byId(graph.id).classList.toggle("outdated", areShown);
  if (!areShown) return;
  const scrolled = new Promise((resume) => addEventListener("scroll", resume, { once: true }));
  const isInSight = byId("details").getBoundingClientRect().top < innerHeight - 60;
  await Promise.race([scrolled, pause(isInSight ? 0 : QUIET_MILLISECONDS)]);
  for (const graph of waiting) {
    await pause(30);
    await until(() => !held.field);
    if (!channel.isLatest(request)) return;
    graph.redraw();
    await until(() => graph.isDrawn || !channel.isLatest(request));
    if (channel.isLatest(request)) byId(graph.id).classList.remove("outdated");
  }
}

async function finish(request, answer) {
  const isOnScreen = () => byId("view").dataset.request === `${request.serial}` && (!answer.figure || picture.isDrawn);
  await until(() => isOnScreen() || !channel.isLatest(request));
  if (channel.isLatest(request)) await showPanels(answer, eachComponent);
  if (!channel.isLatest(request)) return;
  showModes();
  showControls(answer);
  writeHistory();
  markStale(Boolean(held.field));
  drawDetails(request);
  showProof(request, () => channel.isLatest(request));
  finishMap(answer, request, () => channel.isLatest(request));
}

/** The callback: the main figure, the request's number, and the regions. */
export async function load(request) {
  const mayBeLong = request.query.view === "map" || page.facts.measuring;
  const asked = mayBeLong ? askWithProgress(channel, withTable(request)) : channel.ask(request);
  const answer = await asked.catch((error) => announce(error.message));
  if (answer) await picture.stop();
  if (!answer || !channel.isLatest(request)) return window.dash_clientside.no_update;
  const { kind, figure, scene, regions } = answer;
  byId("stage").dataset.kind = kind;
  page.fileName = answer.fileName;
  loadPicture(figure, scene, address.query);
  picture.onClick = figure && clickAction(figure, scene);
  // The run gets a longer line, yet its new outbreak has to appear under the pointer.
  if (seededIn && scene?.seeds) picture.zoom.xaxis = seededIn;
  prepareMap(answer);
  holdBackDetails(regions);
  finish(request, answer);
  return [figure ? picture.nextFigure() : NOTHING, request.serial, ...Object.values(regions)];
}

onChange((keys, recompute) => {
  seededIn = null;
  showModes();
  if (recompute && page.facts) refresh();
  else if (mainRun() && keys?.some((key) => key === "y-axis" || key === "camera-mode")) {
    setOptions(address.query);
    picture.redraw();
  }
});
showModes();

on("click", "[data-set]", (control, event) => {
  if (event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  change(JSON.parse(control.dataset.set));
});
onAction("view", ({ dataset: { view, opening } }) => {
  const isUntouched = !Object.keys(JSON.parse(opening)).some((key) => key in address.query);
  change({ view: view === "front" ? null : view, ...(isUntouched && JSON.parse(opening)) });
});
onAction("toggle", ({ dataset: { key, value } }) =>
  change({ [key]: address.query[key] === value ? null : value }, { recompute: false }));
onAction("pin", () => {
  const keys = [...page.facts.scenarioKeys, "c-ratio", "own-ratio"];
  const scenario = Object.entries(address.query).filter(([key]) => keys.includes(key));
  change({ "pin-state": "pin-state" in address.query ? null : new URLSearchParams(scenario).toString() });
});
