// The place under the pointer: its arrival time, and its curve over time beside the map.
import { byId } from "./dom.js";
import { Graph, graphs } from "./graph.js";

const CURVE = "graph-place";
let run = null;
/** In the plane. It outlasts a new run, so that a change can be watched at one place. */
let place = null;

function points() {
  const cell = run.frames.cellAt(place);
  const [arrival, { range }] = [run.arrival.at(cell), run.curve.layout.yaxis];
  return [
    { x: run.t, y: run.t.map((_, frame) => run.frames.at(cell, frame)) },
    { x: [arrival, arrival], y: [...range] },
  ];
}

function describe() {
  const { frames, longitude, latitude } = run;
  const cell = frames.cellAt(place);
  const decimals = Math.max(0, Math.ceil(-Math.log10(frames.x[1] - frames.x[0])));
  const degrees = (value, sides) => `${Math.abs(value).toFixed(2)}°${sides[Number(value < 0)]}`;
  const [x, y] = [frames.x[cell % frames.x.length], frames.y[Math.floor(cell / frames.x.length)]];
  const where = longitude
    ? `${degrees(longitude.at(cell), "EW")} ${degrees(latitude.at(cell), "NS")}`
    : `x = ${x.toFixed(decimals)}, y = ${y.toFixed(decimals)}`;
  byId("map-place").textContent = `${where}: ${run.arrivalText(run.arrival.at(cell))}`;
}

const isOnLand = ({ x, y }) => {
  const { frames } = run;
  const isInside = x >= frames.x[0] && x <= frames.x.at(-1) && y >= frames.y[0] && y <= frames.y.at(-1);
  return isInside && frames.at(frames.cellAt({ x, y })) !== null;
};

/** `latest` is null where the map has no run. */
export function showPlace(latest) {
  run = latest;
  if (!run) return;
  if (!place || !isOnLand(place)) place = run.place;
  const [graph, { data, layout }] = [graphs.get(CURVE) ?? new Graph(CURVE), run.curve];
  graph.show(() => ({ data: points().map((moved, i) => ({ ...data[i], ...moved })), layout }));
  graph.redraw();
  describe();
}

/** For the moment between a new answer and its elements. */
export const forgetRun = () => (run = null);

export function visit({ x, y }) {
  const graph = graphs.get(CURVE);
  if (!run || !graph || !isOnLand({ x, y })) return;
  place = { x, y };
  describe();
  if (graph.isDrawn) graph.animate(points());
  else graph.redraw();
}
