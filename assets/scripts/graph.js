// A graph on the page: its figure, and what the person has done to it (zoom, legend, clicks).
import { byId, until } from "./dom.js";
import { boldness, onScreen, phone } from "./theme.js";

const DOUBLE_CLICK_MILLISECONDS = 300;
const PRINTED_WIDTH = 680;
const isAxis = (name) => /^[xy]axis\d*$/.test(name);
const legendKey = (trace) => trace.legendgroup ?? trace.name;
const listenedTo = new WeakSet();
let editions = 0;

/** By the id of their dcc.Graph. */
export const graphs = new Map();
export const printing = { now: false };

export class Graph {
  /** The entries of the legend that are switched off, for each title that this graph has had. */
  hiddenByTitle = new Map();
  /** The range of each zoomed axis. */
  zoom = {};
  onClick = null;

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
    for (const [name, range] of Object.entries(this.zoom)) Object.assign(layout[name], { range: [...range], autorange: false });
    const isOn = (trace) => ![legendKey(trace), ...(trace.meta?.needs ?? [])].some((key) => this.hidden.has(key));
    if (forPaper) {
      const corner = { xref: "paper", yref: "paper", x: 1, y: 0, xanchor: "right", yanchor: "top", yshift: -24 };
      layout.annotations = layout.meta.time ? [{ ...corner, text: layout.meta.time, showarrow: false }] : [];
      return { data: data.filter(isOn).map((trace) => ({ ...trace })), layout };
    }
    const bold = (part, size) => part?.[size] && { ...part, [size]: part[size] * boldness() };
    const dressed = (trace) =>
      ({ ...trace, visible: isOn(trace) || "legendonly", line: bold(trace.line, "width") ?? trace.line });
    return { data: data.map(dressed), layout: { ...layout, dragmode: this.dragmode, clickanywhere: true } };
  }

  /** The figure to hand to Dash. `isDrawn` tells when Plotly has it. */
  nextFigure() {
    // Replacing a figure does not stop its animation.
    if (this.plot?.layout) Plotly.animate(this.plot, [], { mode: "immediate" }).catch(() => {});
    const figure = this.figure();
    const edition = (figure.layout.meta.edition = this.edition = ++editions);
    until(() => this.isDrawn || this.edition !== edition || !graphs.has(this.id)).then(() => this.listen());
    return (this.latest = figure);
  }

  redraw() {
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
    plot.on("plotly_click", ({ event }) => graphs.get(id).click(event));
  }

  toggle(key) {
    if (!this.hidden.delete(key)) this.hidden.add(key);
    this.redraw();
    return false;
  }

  remember(changes) {
    this.dragmode = changes.dragmode ?? this.dragmode;
    const keys = Object.keys(changes).map((key) => key.split(".")).filter(([name]) => isAxis(name));
    // Plotly's own reset goes back to the ranges of the first figure that it drew here.
    if (keys.some(([, part]) => part === "range" || part === "autorange")) {
      this.zoom = {};
      this.redraw();
    } else for (const [name] of keys) this.zoom[name] = [...this.plot.layout[name].range];
  }

  /** Only a plain click counts: no drag, no other key or button, and no half of a double click. */
  click({ target, clientX, clientY, detail, button, shiftKey, ctrlKey, altKey, metaKey }) {
    clearTimeout(this.pendingClick);
    if (!this.onClick || detail > 1 || button || shiftKey || ctrlKey || altKey || metaKey) return;
    // The event's own values are those of the last hover, which lags behind a quick pointer.
    const area = target.getBoundingClientRect();
    const valueAt = ({ range: [low, high], type }, share) => {
      const value = low + share * (high - low);
      const decimals = Math.ceil(-Math.log10(Math.abs(high - low) / 2000));
      return type === "log" ? Number((10 ** value).toPrecision(3)) : Number(`${Math.round(value * 10 ** decimals)}e${-decimals}`);
    };
    const { xaxis, yaxis } = this.plot.layout;
    const place = { x: valueAt(xaxis, (clientX - area.left) / area.width), y: valueAt(yaxis, (area.bottom - clientY) / area.height) };
    const act = this.onClick(place);
    this.pendingClick = setTimeout(act, DOUBLE_CLICK_MILLISECONDS);
  }
}

export const redrawAll = () => graphs.forEach((graph) => graph.redraw());
phone.addEventListener("change", redrawAll);

// The browser lays out the paper at once, so this cannot wait for Dash. print.css has the same width.
function print(now) {
  if (now === printing.now) return;
  printing.now = now;
  if (!now) return redrawAll();
  for (const graph of [...graphs.values()].filter(({ source, plot }) => source && plot?.layout)) {
    Plotly.animate(graph.plot, [], { mode: "immediate" }).catch(() => {});
    const { data, layout } = graph.figure({ forPaper: true });
    const height = parseFloat(graph.plot.closest(".screen").style.height) || 420;
    Plotly.react(graph.plot, data, { ...layout, width: PRINTED_WIDTH, height });
  }
}
addEventListener("beforeprint", () => print(true));
addEventListener("afterprint", () => print(matchMedia("print").matches));
matchMedia("print").addEventListener("change", ({ matches }) => print(matches));
