// The Map view: its run's progress, its picture, and the findings that follow the picture.
import { all, byId, onAction, pause, until } from "./dom.js";
import { showTools, takePicture } from "./map-edit.js";
import { showList } from "./map-list.js";
import { forgetRun, showPlace } from "./map-place.js";
import { MapRun } from "./map-run.js";
import { picture, player } from "./player.js";
import { follow } from "./server.js";

/** A run that ends sooner shows no bar. */
const PATIENCE_MILLISECONDS = 700;
/** The findings that the person has cancelled. */
const cancelled = new Set();

/** Asks through the channel, with a bar and a way to cancel for as long as that takes. */
export async function askWithProgress(channel, request) {
  const panel = byId("map-progress");
  const bar = panel.querySelector("progress");
  bar.removeAttribute("value");
  const timer = setTimeout(() => channel.isLatest(request) && (panel.hidden = false), PATIENCE_MILLISECONDS);
  try {
    const answer = await channel.ask(request, (share) => channel.isLatest(request) && (bar.value = share));
    // A new figure would take an unfinished stroke away.
    await until(() => !picture.isDrawing);
    return answer?.map?.run ? withRun(answer, await MapRun.unpack(answer.map.run)) : answer;
  } finally {
    clearTimeout(timer);
    if (channel.isLatest(request)) panel.hidden = true;
  }
}

function withRun(answer, run) {
  const figure = { ...answer.figure, data: answer.figure.data.map(run.filled) };
  // After a change, the person wants to see the new landscape from its start.
  const opening = picture.trails.length && player.playing ? 0 : run.opening;
  const scene = { runs: {}, map: run, cameras: { fixed: { linear: {} } }, opening, timeUnit: run.timeUnit };
  return { ...answer, figure, scene: answer.kind === "animation" ? scene : undefined, map: { ...answer.map, run } };
}

/** For every answer, as one of another view has to take the tools away. */
export function prepareMap({ map }) {
  byId("map-progress").hidden = true;
  document.body.toggleAttribute("data-map", Boolean(map));
  takePicture(Boolean(map));
  forgetRun();
}

async function showFinding(place, request, isCurrent) {
  const { id } = place;
  const wanted = () => isCurrent() && !cancelled.has(id);
  const onProgress = (share) => wanted() && (byId(id).querySelector("progress").value = share);
  const answer = await follow(id, request, wanted, onProgress).catch(({ message }) => ({ regions: { [id]: message } }));
  if (!isCurrent()) return;
  const children = answer ? answer.regions[id] : place.dataset.cancelled;
  window.dash_clientside.set_props(id, { children, "aria-busy": "false" });
}

/** Once the answer's regions are on the page. Each finding costs runs of its own, so they take turns. */
export async function finishMap({ map }, request, isCurrent) {
  if (!map) return;
  byId("map-choice").value = map.choice;
  showTools();
  showList(map.list);
  cancelled.clear();
  await pause(30);
  if (isCurrent()) showPlace(map.run ?? null);
  for (const place of all(".finding")) await showFinding(place, request, isCurrent);
}

onAction("cancel-findings", (button) => {
  for (const { id } of button.closest(".findings").querySelectorAll(".finding")) cancelled.add(id);
});
