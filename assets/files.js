// Saves a figure as SVG, PNG or CSV.
((E) => {
  E.save = (name, data) => {
    const href = URL.createObjectURL(data instanceof Blob ? data : new Blob([data]));
    E.element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };

  E.bytesOf = (base64) => {
    const plain = base64.replaceAll("-", "+").replaceAll("_", "/");
    if (Uint8Array.fromBase64) return Uint8Array.fromBase64(plain);
    const text = atob(plain);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return bytes;
  };

  const fileName = (title) => title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");

  async function saveImage(title, figure, format) {
    const options = { format, width: 800, height: 500, scale: format === "png" ? 3 : 1, imageDataOnly: true };
    const image = await Plotly.toImage({ ...E.themed(figure, { print: true }), config: E.plotConfig }, options);
    E.save(`${fileName(title)}.${format}`, format === "png" ? E.bytesOf(image) : image);
  }

  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    const text = value
      .replaceAll("<sub>", "_").replaceAll("<sup>", "^").replace(/<\/su[bp]>/g, "")
      .replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
    // The apostrophe keeps a spreadsheet from running the text as a formula.
    return `"${(/^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`;
  }

  E.csvOf = (figure) => {
    const withValue = figure.data.some((trace) => trace.z);
    const rows = [["series", "x", "y", ...(withValue ? ["value"] : []), "x_axis", "y_axis"]];
    const titleOf = (axis) => figure.layout[`${axis[0]}axis${axis.slice(1)}`]?.title?.text ?? "";
    for (const trace of figure.data.filter((entry) => entry.type !== "contour")) {
      const titles = [titleOf("x"), titleOf(trace.yaxis ?? "y")];
      if (trace.z) {
        trace.y.forEach((y, j) => trace.x.forEach((x, i) => rows.push([trace.name, x, y, trace.z[j][i], ...titles])));
      } else {
        trace.x.forEach((x, i) => x !== null && rows.push([trace.name, x, trace.y[i], ...(withValue ? [null] : []), ...titles]));
      }
    }
    return `\ufeff${rows.map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
  };

  // current() gives the title and the figure. saveData replaces the CSV of the drawn points.
  E.saveButtons = (current, saveData) => {
    const jobs = {
      SVG: ({ title, figure }) => saveImage(title, figure, "svg"),
      PNG: ({ title, figure }) => saveImage(title, figure, "png"),
      CSV: ({ title, figure }) => saveData?.() || E.save(`${fileName(title)}.csv`, E.csvOf(figure)),
    };
    const buttons = Object.entries(jobs).map(([format, job]) =>
      E.element("button", { type: "button", ariaLabel: `Save the figure as ${format}`, onclick: () => job(current()) }, format));
    return E.element("div", { className: "save" }, ...buttons);
  };
})((window.Epifront ??= {}));
