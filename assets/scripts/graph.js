// A graph on the page: its figure, and what the person has done to it (zoom, legend, clicks).
import { byId, onAction, pause, until } from "./dom.js";
import { boldness, fingers, onScreen, phone } from "./theme.js";

const DOUBLE_CLICK_MILLISECONDS = 300;
const AT_ONCE = { mode: "immediate", frame: { duration: 0, redraw: false }, transition: { duration: 0 } };
const isAxis = (name) => /^[xy]axis\d*$/.test(name);
const legendKey = (trace) => trace.legendgroup ?? trace.name;
const listenedTo = new WeakSet();
let editions = 0;

/** By the id of their dcc.Graph. */
export const graphs = new Map();

/** The value at this share of an axis, with no more digits than a pixel has. */
function valueAt({ range: [low, high], type }, share) {
  const value = low + share * (high - low);
  const decimals = Math.ceil(-Math.log10(Math.abs(high - low) / 2000));
  return Number(type === "log" ? (10 ** value).toPrecision(3) : `${Math.round(value * 10 ** decimals)}e${-decimals}`);
}

export class Graph {
  /** The entries of the legend that are switched off, for each title that this graph has had. */
  hiddenByTitle = new Map();
  /** The range of each zoomed axis. */
  zoom = {};
  onClick = null;
  onHover = null;
  /** Is given the shape that one of Plotly's drawing modes has made. */
  onDraw = null;
  /** Shapes on top of the figure, for what was drawn and is not yet part of it. */
  trails = [];
  isDrawing = false;
  /** Settles when Plotly has finished the last frame of an animation. */
  lastFrame = null;

  constructor(id) {
    this.id = id;
    graphs.set(id, this);
  }

  /** The element that Plotly's functions take. */
  get plot() {
    return byId(this.id)?.querySelector(".js-plotly-plot");
  }

  get isDrawn() {
    return this.plot?.layout?.meta?.edition === this.edition;
  }

  get hidden() {
    if (!this.hiddenByTitle.has(this.title)) this.hiddenByTitle.set(this.title, new Set());
    return this.hiddenByTitle.get(this.title);
  }

  /** `source()` gives the figure as it is now. A zoom lasts while the axes stay the same. */
  show(source, layout = source().layout) {
    const axes = JSON.stringify(Object.entries(layout).filter(([name]) => isAxis(name)));
    if (axes !== this.axes) this.zoom = {};
    Object.assign(this, { source, axes, title: layout.meta.title });
  }

  /** With its zoom and its legend's switches. On paper, what is switched off is left out. */
  figure({ forPaper = false } = {}) {
    const { data, layout: { template, ...plain } } = this.source();
    const layout = { ...structuredClone(plain), template: forPaper ? template : onScreen(template) };
    for (const name in this.zoom) Object.assign(layout[name], { range: [...this.zoom[name]], autorange: false });
    const isOn = (trace) => ![legendKey(trace), ...(trace.meta?.needs ?? [])].some((key) => this.hidden.has(key));
    // An axis lists the symbols of its compartments, and so of those that are on.
    const isListed = (symbol) => !data.some((trace) => trace.meta?.symbol === symbol && !isOn(trace));
    for (const name of Object.keys(layout).filter(isAxis)) {
      layout[name].title.text = layout[name].title.text.split(", ").filter(isListed).join(", ");
    }
    if (forPaper) {
      const corner = { xref: "paper", yref: "paper", x: 1, y: 0, xanchor: "right", yanchor: "top", yshift: -24 };
      layout.annotations = layout.meta.time ? [{ ...corner, text: layout.meta.time, showarrow: false }] : [];
      const copied = (trace) => ({ ...trace, showlegend: trace.type !== "heatmap" && trace.showlegend });
      return { data: data.filter(isOn).map(copied), layout };
    }
    const dressed = (trace) => ({
      ...trace,
      visible: isOn(trace) || "legendonly",
      ...(trace.line?.width && { line: { ...trace.line, width: trace.line.width * boldness() } }),
      ...(trace.marker?.size && phone.matches && { marker: { ...trace.marker, size: trace.marker.size * 0.7 } }),
    });
    layout.shapes = [...(layout.shapes ?? []), ...structuredClone(this.trails)];
    return { data: data.map(dressed), layout: { ...layout, dragmode: this.dragmode, clickanywhere: true } };
  }

  /** The figure to hand to Dash. `isDrawn` tells when Plotly has it. */
  nextFigure() {
    const figure = this.figure();
    const edition = (figure.layout.meta.edition = this.edition = ++editions);
    until(() => this.isDrawn || this.edition !== edition || !graphs.has(this.id)).then(() => this.listen());
    return (this.latest = figure);
  }

  /** Moves the traces' points, and leaves the axes as they are. */
  animate(data) {
    this.lastFrame = Plotly.animate(this.plot, { data }, AT_ONCE).catch(() => {});
  }

  /** A frame that is under way would land on the new figure, and spoil the scale of its axes. */
  stop() {
    this.edition = ++editions;
    return Promise.race([this.lastFrame, pause(200)]);
  }

  async redraw() {
    // A new figure would take an unfinished stroke away.
    if (this.isDrawing) await until(() => !this.isDrawing);
    await this.stop();
    if (!this.source || !byId(this.id)) return;
    if (window.dash_clientside) window.dash_clientside.set_props(this.id, { figure: this.nextFigure() });
    else Plotly.react(this.plot, { ...this.nextFigure(), config: this.config });
  }

  listen() {
    const { plot, id } = this;
    if (!plot?.on || listenedTo.has(plot)) return;
    listenedTo.add(plot);
    plot.on("plotly_legendclick", ({ data, curveNumber }) => graphs.get(id).toggle(legendKey(data[curveNumber])));
    plot.on("plotly_relayout", (changes) => graphs.get(id).remember(changes));
    // Plotly also lays out the axes by itself, as on a resize. During a frame it gets them wrong.
    let isInFrame = false;
    plot.on("plotly_transitioning", () => (isInFrame = true));
    plot.on("plotly_transitioned", () => (isInFrame = false));
    plot.on("plotly_afterplot", () => isInFrame && graphs.get(id).redraw());
    plot.on("plotly_click", ({ event }) => graphs.get(id).click(event));
    plot.on("plotly_hover", ({ points: [point] }) => point && graphs.get(id).onHover?.(point));
  }

  toggle(key) {
    if (!this.hidden.delete(key)) this.hidden.add(key);
    this.redraw();
    return false;
  }

  remember(changes) {
    this.dragmode = changes.dragmode ?? this.dragmode;
    if (changes.shapes?.at(-1)?.editable) this.onDraw?.(changes.shapes.at(-1));
    // Axes of one scale widen to fit each new size, and would never narrow again.
    if (changes.autosize && this.plot.layout.yaxis?.scaleanchor) this.redraw();
    const keys = Object.keys(changes).map((key) => key.split(".")).filter(([name]) => isAxis(name));
    // Plotly's own reset goes back to the ranges of the first figure that it drew here.
    if (keys.some(([, part]) => part === "range" || part === "autorange")) {
      this.zoom = {};
      this.redraw();
    } else for (const [name] of keys) this.zoom[name] = [...this.plot.layout[name].range];
  }

  /** Only a plain click counts: no drag, no other key or button, and no half of a double click. */
  click(event) {
    const { target, detail, button, shiftKey, ctrlKey, altKey, metaKey } = event;
    const { clientX, clientY } = event.touches?.[0] ?? event;
    clearTimeout(this.pendingClick);
    if (!this.onClick || detail > 1 || button || shiftKey || ctrlKey || altKey || metaKey) return;
    // The event's own values are those of the last hover, which lags behind a quick pointer.
    const area = target.getBoundingClientRect();
    const { xaxis, yaxis } = this.plot.layout;
    const [across, up] = [(clientX - area.left) / area.width, (area.bottom - clientY) / area.height];
    const act = this.onClick({ x: valueAt(xaxis, across), y: valueAt(yaxis, up) });
    this.pendingClick = setTimeout(act, DOUBLE_CLICK_MILLISECONDS);
  }
}

export const redrawAll = () => graphs.forEach((graph) => graph.redraw());
phone.addEventListener("change", redrawAll);
onAction("theme", redrawAll);

addEventListener("pointerdown", ({ target }) => {
  const graph = graphs.get(target.closest(".graph")?.id);
  if (graph) graph.isDrawing = Boolean(graph.dragmode?.startsWith?.("draw"));
}, true);
// Plotly ends its stroke on the mouse's or the finger's own event, which comes after the pointer's.
for (const type of ["pointerup", "pointercancel"]) {
  addEventListener(type, () => setTimeout(() => graphs.forEach((graph) => (graph.isDrawing = false)), 30), true);
}

// With no drag to make, Plotly would count a tap twice and a scroll as a click. The mouse events of a tap suffice.
addEventListener("touchstart", (event) => {
  const graph = graphs.get(event.target.closest(".graph")?.id);
  if (graph && fingers.matches && !graph.dragmode && !event.target.closest(".legend")) event.stopPropagation();
}, true);
