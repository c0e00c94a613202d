// Paints scatter traces over a Plotly graph's axes. Plotly's own redraw is too slow for playback.
((E) => {
  const DASHES = { dash: [9, 9], dot: [3, 3] };

  E.paint = (canvas, graph, traces) => {
    const axes = graph._fullLayout;
    const ratio = window.devicePixelRatio;
    const [width, height] = [axes.width, axes.height].map((size) => Math.round(size * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, axes.width, axes.height);
    pen.lineJoin = "round";

    for (const trace of traces.filter((entry) => entry.x[0] !== null)) {
      const across = axes.xaxis;
      const down = axes[trace.yaxis.replace("y", "yaxis")];
      pen.save();
      pen.beginPath();
      pen.rect(across._offset, down._offset, across._length, down._length);
      pen.clip();
      pen.beginPath();
      const radius = trace.mode === "markers" ? trace.marker.size / 2 : 0;
      trace.x.forEach((place, i) => {
        const x = across._offset + across.c2p(place);
        const y = down._offset + down.c2p(trace.y[i]);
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
