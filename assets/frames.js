// Unpacks a run's frames, and gives the traces of the animation at any time.
((E) => {
  const LEVELS = 65535;

  // pages/animation.py packs them: logarithms, as differences along x, low bytes first.
  class Frames {
    constructor(packed) {
      Object.assign(this, packed);
      const bytes = E.bytesOf(packed.block);
      const [count, width] = [bytes.length / 2, this.x.length];
      const codes = (this.codes = new Uint16Array(count));
      for (let start = 0; start < count; start += width) {
        for (let i = start, sum = 0; i < start + width; i++) codes[i] = sum += bytes[i] + 256 * bytes[count + i];
      }
      this.end = this.t.at(-1);
    }

    between(time) {
      const place = Math.min(time / this.end, 1) * (this.t.length - 1);
      const frame = Math.min(Math.floor(place), this.t.length - 2);
      return [frame, place - frame];
    }

    cameraAt(time) {
      const [frame, share] = this.between(time);
      return this.camera[frame] * (1 - share) + this.camera[frame + 1] * share;
    }

    // Between frames the logarithm is interpolated, which is exact for a moving tail.
    valuesAt(row, time) {
      const [frame, share] = this.between(time);
      const first = (row * this.t.length + frame) * this.x.length;
      return this.x.map((_, i) => {
        const code = this.codes[first + i] * (1 - share) + this.codes[first + this.x.length + i] * share;
        return code >= LEVELS ? 0 : this.tops[row] * Math.exp((-code / LEVELS) * this.depth);
      });
    }
  }

  const DASHES = { upper: "dash", lower: "dot", plain: "dash" };
  const KEYS = { upper: "upper solution", lower: "lower solution", plain: "unperturbed wave" };

  E.Scene = class {
    constructor(data) {
      this.data = data;
      this.frames = new Frames(data.frames);
      this.pinned = data.pinned && new Frames(data.pinned);
      // Two scenes with the same arrangement have the same panels and the same legend.
      this.arrangement = JSON.stringify([data.series, data.sites, Boolean(data.pinned), data.overlays.map((curve) => curve.role)]);
    }

    figure(time, { log, follow }) {
      const { data, frames, pinned } = this;
      const layout = { ...data.layouts[log ? "log" : "linear"] };
      const origin = follow ? frames.cameraAt(time) : 0;
      const range = follow ? [-data.window / 2, data.window / 2] : [frames.x[0], frames.x.at(-1)];
      layout.xaxis = { ...layout.xaxis, range, title: { text: data.xTitle + (follow ? ", in the moving frame" : "") } };

      const trace = (row, x, y, line, extra) => {
        const { panel, colour } = data.series[row];
        const suffix = panel ? panel + 1 : "";
        const axis = layout[`yaxis${suffix}`];
        const floor = axis.type === "log" ? 10 ** (axis.range[0] - 1) : 0;
        return {
          type: "scatter", mode: "lines", yaxis: `y${suffix}`, showlegend: false, hoverinfo: "skip",
          x, y: y.map((value) => Math.max(value, floor)), line: { color: colour, ...line }, ...extra,
        };
      };
      const key = (name, line) => ({ type: "scatter", mode: "lines", x: [null], y: [null], name, line: { color: "faint", ...line } });

      const curves = data.overlays.map((curve) => ({
        ...curve,
        ...trace(curve.row, curve.z.map((z) => curve.speed * time - z - origin), curve.values, { dash: DASHES[curve.role], width: 1.5 }),
      }));
      const traces = [];
      for (const upper of curves.filter((curve) => curve.role === "upper")) {
        const lower = curves.find((curve) => curve.role === "lower" && curve.row === upper.row);
        if (!lower) continue;
        const outline = (axis) => [...upper[axis], ...lower[axis].toReversed()];
        traces.push(trace(upper.row, outline("x"), outline("y"), { width: 0 }, { fill: "toself", fillcolor: `${upper.line.color}14` }));
      }
      traces.push(...curves.map(({ z, values, row, role, speed, ...drawn }) => drawn));

      const x = frames.x.map((place) => place - origin);
      const dotSize = Math.max(3, Math.min(8, 900 / ((range[1] - range[0]) / (frames.x[1] - frames.x[0]))));
      data.series.forEach(({ label, colour }, row) => {
        if (pinned && time <= pinned.end) {
          traces.push(trace(row, pinned.x.map((place) => place - origin), pinned.valuesAt(row, time), { width: 1 }));
        }
        const sites = data.sites ? { mode: "markers", marker: { color: colour, size: dotSize } } : {};
        traces.push(trace(row, x, frames.valuesAt(row, time), { width: 2.5 }, { name: label, showlegend: true, hoverinfo: "x+y+name", ...sites }));
      });
      for (const role of new Set(data.overlays.map((curve) => curve.role))) {
        traces.push(key(KEYS[role], { dash: DASHES[role], width: 1.5 }));
      }
      if (pinned) traces.push(key("pinned", { width: 1 }));
      return { data: traces, layout, origin };
    }
  };
})((window.Epifront ??= {}));
