// A map's run in the browser: its layers of values, and what its figure's traces show at a time.
import { bands } from "./map-bands.js";
import { bytesOf } from "./save.js";

const RING = Array.from({ length: 121 }, (_, step) => (step * Math.PI) / 60);

const nearest = (places, place) =>
  places.reduce((best, each, i) => (Math.abs(each - place) < Math.abs(places[best] - place) ? i : best), 0);

/** Values over x and y, and perhaps over frames. solvers/cache/rounded.py describes the codes. */
class Layer {
  static async unpack({ block, ...facts }) {
    const stream = new Blob([bytesOf(block)]).stream().pipeThrough(new DecompressionStream("deflate"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    const [count, lag] = [bytes.length / 2, bytes.length / 2 / facts.shape[0]];
    const codes = new Uint16Array(count);
    for (let i = 0; i < count; i++) codes[i] = bytes[i] + 256 * bytes[count + i] + (i < lag ? 0 : codes[i - lag]);
    return Object.assign(new Layer(), facts, { codes, step: 10 ** facts.exponent });
  }

  cellAt = ({ x, y }) => nearest(this.y, y) * this.x.length + nearest(this.x, x);

  valueOf = (code) => (code ? (code - 1 + this.least) * this.step : null);

  at = (cell, frame = 0) => this.valueOf(this.codes[frame * this.x.length * this.y.length + cell]);

  /** With no digit that the rounding took away, and at most `digits` of them. */
  text(value, digits = 5) {
    if (!value) return `< ${Number(this.step.toPrecision(1))}`;
    const kept = Math.min(digits, String(Math.abs(Math.round(value / this.step))).length);
    const text = value.toPrecision(kept);
    return (/e\+[0-4]$/.test(text) ? String(Number(text)) : text.replace("e+", "e")).replaceAll("-", "−");
  }

  rows(frame = 0) {
    return this.y.map((_, row) => this.x.map((__, column) => this.at(row * this.x.length + column, frame)));
  }

  /** As `bands` takes them. A frame with a fraction lies between two. */
  rimmed(frame) {
    const { codes, x, y, least, step } = this;
    const [size, share] = [x.length * y.length, frame % 1];
    const [start, next] = [Math.floor(frame) * size, share ? size : 0];
    const values = (this.room ??= new Float64Array((x.length + 2) * (y.length + 2)).fill(NaN));
    for (let row = 0, i = start; row < y.length; row++) {
      for (let place = (row + 1) * (x.length + 2) + 1, end = i + x.length; i < end; i++, place++) {
        if (codes[i]) values[place] = (codes[i] + share * (codes[i + next] - codes[i]) - 1 + least) * step;
      }
    }
    return values;
  }

  /** Rows of hover labels. Many cells share a code, and so a label. */
  labels(describe) {
    const known = new Map();
    const label = (code) => known.get(code) ?? known.set(code, describe(this.valueOf(code))).get(code);
    return this.y.map((_, row) => this.x.map((__, column) => label(this.codes[row * this.x.length + column])));
  }
}

/** pages/maps/picture.py makes what this unpacks, and describes each trace's `meta`. */
export class MapRun {
  static async unpack({ layers, ...facts }) {
    const unpacked = Object.entries(layers).map(async ([name, layer]) => [name, await Layer.unpack(layer)]);
    return Object.assign(new MapRun(), facts, Object.fromEntries(await Promise.all(unpacked)), { end: facts.t.at(-1) });
  }

  arrivalText(time) {
    if (time === null) return `not reached by t = ${Number(this.end.toPrecision(3))} ${this.timeUnit}`.trim();
    return time ? `arrives at t = ${this.arrival.text(time, 3)} ${this.timeUnit}`.trim() : "there from the start";
  }

  delayText(delay) {
    const size = `${this.delay.text(Math.abs(delay), 3)} ${this.timeUnit}`.trim();
    return delay < 0 ? `${size} sooner with the zones` : delay ? `${size} later with the zones` : `delay ${size}`;
  }

  /** The trace with its layer's values and labels. */
  filled = (trace) => {
    const name = trace.meta?.layer;
    if (!name) return trace;
    const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const text = name === "delay"
      ? this.delay.labels((delay) => escaped(this.delayText(delay)))
      : this.arrival.labels((time) => escaped(this.arrivalText(time)));
    // Under the bands, the heatmap is clear and gives only its labels.
    const clear = (row) => row.map((value) => (value === null ? null : trace.zmin));
    const z = name === "frames" ? this.frames.rows().map(clear) : this[name].rows();
    return { ...trace, x: this[name].x, y: this[name].y, z, text };
  };

  /** What the player changes in each trace for this time. Only a paused map has its computed values. */
  points(traces, time, isPlaying) {
    const { frames } = this;
    const frame = (time / this.end) * (this.t.length - 1);
    const levels = traces.flatMap(({ meta }) => meta?.band ?? []);
    const outlines = isPlaying ? bands(frames.rimmed(frame), frames.x, frames.y, levels) : [];
    return traces.map(({ meta = {}, hovertemplate }) => {
      if (meta.layer === "frames" && !isPlaying) {
        return { z: frames.rows(Math.round(frame)), hovertemplate: `${meta.value}<br>${hovertemplate}` };
      }
      if (meta.observed) return reachedBy(meta.observed, time);
      if ("band" in meta) return outlines.shift() ?? {};
      return meta.reach ? predicted(meta.reach, time) : {};
    });
  }
}

/** The observed places that had their first case by this time. They come in the order of their times. */
function reachedBy({ x, y, t }, time) {
  const count = t.findLastIndex((first) => first <= time) + 1;
  return { x: count ? x.slice(0, count) : [null], y: count ? y.slice(0, count) : [null] };
}

/** Where each outbreak's front would be: a circle of this speed, or only the marks at these velocities. */
function predicted({ centres, speed, marks, bounds: [left, bottom, right, top] }, time) {
  const velocities = marks ?? RING.map((angle) => [speed * Math.cos(angle), speed * Math.sin(angle)]);
  const points = centres.flatMap(([x, y], own) => [null, ...velocities.map(([u, v]) => {
    const place = [x + u * time, y + v * time];
    const isOvertaken = !marks && centres.some(([a, b], other) =>
      other !== own && Math.hypot(place[0] - a, place[1] - b) < 0.999 * speed * time);
    return !isOvertaken && place[0] >= left && place[0] <= right && place[1] >= bottom && place[1] <= top && place;
  })]);
  return { x: points.map((point) => (point ? point[0] : null)), y: points.map((point) => (point ? point[1] : null)) };
}
