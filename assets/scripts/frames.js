// Unpacks a run's frames. pages/figures/frames.py packs them.
import { bytesOf } from "./save.js";

const LEVELS = 65535;

export class Frames {
  constructor({ x, t, tops, depth, block }) {
    Object.assign(this, { x, t, tops, depth, end: t.at(-1) });
    // Logarithms, as differences along x, with all the low bytes first.
    const bytes = bytesOf(block);
    const count = bytes.length / 2;
    this.codes = new Uint16Array(count);
    for (let start = 0; start < count; start += x.length) {
      for (let i = start, sum = 0; i < start + x.length; i++) this.codes[i] = sum += bytes[i] + 256 * bytes[count + i];
    }
  }

  /** `valueIn(frame)`, interpolated to this time. */
  between(time, valueIn) {
    const place = Math.min(time / this.end, 1) * (this.t.length - 1);
    const frame = Math.min(Math.floor(place), this.t.length - 2);
    return valueIn(frame) * (1 - place + frame) + valueIn(frame + 1) * (place - frame);
  }

  /** The logarithm is interpolated, which is exact for a moving tail. After the end there is a gap. */
  valuesAt(row, time) {
    return this.x.map((_, i) => {
      if (time > this.end * (1 + 1e-9)) return null;
      const code = this.between(time, (frame) => this.codes[(row * this.t.length + frame) * this.x.length + i]);
      return code > LEVELS - 0.5 ? 0 : this.tops[row] * Math.exp((-code / LEVELS) * this.depth);
    });
  }

  /** The data of a heatmap over space and time. */
  field(row) {
    return { x: this.x, y: this.t, z: this.t.map((time) => this.valuesAt(row, time)) };
  }
}
