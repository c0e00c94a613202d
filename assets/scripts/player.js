// Plays the main figure through Plotly.animate, one frame at a time. pages/graphs.py has its controls.
import { all, byId, on, onAction, root, setValue } from "./dom.js";
import { Frames } from "./frames.js";
import { Graph } from "./graph.js";

const SECONDS_PER_RUN = 12;
const REST_AT_END = 1.06;

export const picture = new Graph("graph-picture");
/** `progress` goes from 0 to 1. `isHeld` is set while the picture is out of date. */
export const player = { progress: 0, playing: !matchMedia("(prefers-reduced-motion: reduce)").matches, isHeld: false };
let scene = null;
let options = {};
let loop = null;
let isInSight = true;
const sight = new IntersectionObserver((entries) => (isInSight = entries.at(-1).isIntersecting));

const timeline = () => scene.map ?? scene.runs.main;
const lastFrame = () => timeline().t.length - 1;
const now = () => Math.min(player.progress, 1) * timeline().end;
const clockText = () => `t = ${Number(now().toPrecision(4))} ${scene.timeUnit}`.trim();
const camera = () => scene.cameras.get(options["camera-mode"]) ?? [...scene.cameras.values()][0];
export const mainRun = () => scene?.runs.main;
/** The place on the line that is drawn at 0. */
export const origin = () => (camera().origin ? scene.runs.main.between(now(), (frame) => camera().origin[frame]) : 0);

/** Each trace's points at this moment. pages/figures/animation.py describes `meta`. */
function points() {
  const [time, shift] = [now(), origin()];
  if (scene.map) return scene.map.points(scene.figure.data, time, player.playing);
  return scene.figure.data.map(({ meta = {}, x }) => {
    const run = scene.runs[meta.run];
    if (run) return { x: run.x.map((place) => place - shift), y: run.valuesAt(meta.row, time) };
    return "speed" in meta ? { x: x.map((place) => place + meta.speed * time - shift) } : {};
  });
}

function figureNow() {
  const { data, layout } = scene.figure;
  const axes = camera()[options["y-axis"] === "log" && camera().log ? "log" : "linear"];
  const meta = { ...layout.meta, time: clockText().replaceAll("&", "&amp;").replaceAll("<", "&lt;") };
  // Plotly moves hundreds of dots too slowly, so a lattice plays as steps, one for each site.
  const asSteps = ({ mode, line }) =>
    mode === "markers" && !scene.map && { mode: "lines", line: { ...line, shape: "hvh" } };
  const traces = points().map((moved, i) => ({ ...data[i], ...moved, ...(player.playing && asSteps(data[i])) }));
  return { data: traces, layout: { ...layout, ...axes, meta } };
}

function showTime() {
  byId("clock").textContent = clockText();
  byId("play").textContent = player.playing ? "Pause" : "Play";
  setValue(byId("scrubber"), Math.round(1000 * Math.min(player.progress, 1)));
  if (!player.playing) byId("scrubber").ariaValueText = clockText();
}

function drawFrame() {
  // A paused map is a heatmap, which only a redraw can change.
  if (picture.isDrawn && (player.playing || !scene.map)) picture.animate(points());
  else picture.redraw();
}

function restartLoop() {
  cancelAnimationFrame(loop);
  if (!scene) return;
  showTime();
  let [before, clocked] = [null, 0];
  const tick = (time) => {
    loop = requestAnimationFrame(tick);
    const seconds = Math.min(time - (before ?? time), 100) / 1000;
    before = time;
    // An outdated picture holds still, which leaves the processor to its successor.
    if (player.isHeld || picture.isDrawing || !isInSight || document.hidden || !picture.isDrawn) return;
    player.progress += (seconds / SECONDS_PER_RUN) * byId("playback-rate").value;
    if (player.progress > REST_AT_END) player.progress = 0;
    drawFrame();
    if (time - clocked < 150) return;
    clocked = time;
    showTime();
  };
  if (player.playing) loop = requestAnimationFrame(tick);
}

/** A paused picture is one of the computed frames, never one between two. */
function pauseAt(frame) {
  player.progress = Math.max(0, Math.min(Math.round(frame), lastFrame())) / lastFrame();
  const wasPlaying = player.playing;
  player.playing = false;
  if (wasPlaying) picture.redraw();
  else drawFrame();
  restartLoop();
}

const step = (frames) => pauseAt(Math.min(player.progress, 1) * lastFrame() + frames);

function togglePlaying() {
  if (player.playing) return step(0);
  Object.assign(player, { playing: true, progress: player.progress >= 1 ? 0 : player.progress });
  picture.redraw();
  restartLoop();
}

/** `chosen` has the keys y-axis and camera-mode, as an address does. */
export function setOptions(chosen) {
  options = chosen;
  if (!scene) return;
  for (const button of all("[data-action=toggle]")) {
    const { key, value } = button.dataset;
    button.ariaPressed = options[key] === value;
    button.hidden = key === "camera-mode" ? !scene.cameras.has(value) : !camera().log;
  }
  picture.show(figureNow, scene.map && scene.figure.layout);
}

/** Takes the figure and its frames together, so that nothing of an old run plays on. */
export function load(figure, packed, chosen) {
  const isAnother = figure?.layout.meta.title !== picture.title;
  if (!picture.title) byId("playback-rate").value = 1;
  sight.observe(byId("screen"));
  byId("screen").ariaLabel = figure?.layout.meta.title ?? null;
  scene = packed && { ...packed, figure, runs: {}, cameras: new Map(Object.entries(packed.cameras)) };
  for (const [name, frames] of Object.entries(packed?.runs ?? {})) scene.runs[name] = new Frames(frames);
  if (scene) {
    const frame = player.playing || isAnother ? scene.opening : Math.round(Math.min(player.progress, 1) * lastFrame());
    player.progress = frame / lastFrame();
    setOptions(chosen);
  } else if (figure) picture.show(() => figure);
  else picture.source = null;
  restartLoop();
}

onAction("play", togglePlaying);
on("input", "#scrubber", (scrubber) => pauseAt((scrubber.value / 1000) * lastFrame()));

const KEYS = {
  " ": togglePlaying,
  arrowright: () => step(1),
  arrowleft: () => step(-1),
  r: () => (player.playing ? (player.progress = 0) : pauseAt(0)),
};

document.addEventListener("keydown", (event) => {
  const [{ target }, key] = [event, event.key?.toLowerCase()];
  if (!scene || !KEYS[key] || event.ctrlKey || event.metaKey || event.altKey) return;
  // Outside a presentation the keys act only on the player, and leave scrolling alone.
  if (!("present" in root.dataset) && !target.closest(".player, .offline")) return;
  const hasOwnUse = key === " " ? "button, a, summary, .term" : key === "r" ? "dialog" : "input:not(#scrubber)";
  if (target.closest(`${hasOwnUse}, textarea, select, dialog, input:not([type=range])`)) return;
  event.preventDefault();
  KEYS[key]();
});
