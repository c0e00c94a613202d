// Paints scatter traces over a Plotly graph's axes. Plotly's own redraw is too slow for playback.
((E) => {
  const DASHES = { dash: [9, 9], dot: [3, 3] };

  // From a value to a pixel. The graph gives the axis's place, and the figure its range.
  function ruler(placed, { range: [low, high], type }, downwards) {
    const [start, length] = downwards ? [placed._offset + placed._length, -placed._length] : [placed._offset, placed._length];
    const factor = length / (high - low);
    return (value) => start + ((type === "log" ? Math.log10(value) : value) - low) * factor;
  }

  E.paint = (canvas, graph, traces, layout) => {
    const axes = graph._fullLayout;
    const ratio = window.devicePixelRatio;
    const [width, height] = [axes.width, axes.height].map((size) => Math.round(size * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, axes.width, axes.height);
    // Round joins cost several times as much without a GPU.
    pen.lineJoin = "bevel";

    for (const trace of traces.filter((entry) => entry.x[0] !== null)) {
      const panel = trace.yaxis.replace("y", "yaxis");
      const [across, down] = [axes.xaxis, axes[panel]];
      const [toX, toY] = [ruler(across, layout.xaxis, false), ruler(down, layout[panel], true)];
      pen.save();
      pen.beginPath();
      pen.rect(across._offset, down._offset, across._length, down._length);
      pen.clip();
      pen.beginPath();
      const radius = trace.mode === "markers" ? trace.marker.size / 2 : 0;
      trace.x.forEach((place, i) => {
        const x = toX(place);
        const y = toY(trace.y[i]);
        if (!radius) return pen.lineTo(x, y);
        pen.moveTo(x + radius, y);
        pen.arc(x, y, radius, 0, 2 * Math.PI);
      });
      if (radius || trace.fill) {
        pen.fillStyle = trace.fillcolor ?? trace.marker.color;
        pen.fill();
      } else {
        pen.strokeStyle = trace.line.color;
        pen.lineWidth = trace.line.width;
        pen.setLineDash(DASHES[trace.line.dash] ?? []);
        pen.stroke();
      }
      pen.restore();
    }
  };
})((window.Epifront ??= {}));
