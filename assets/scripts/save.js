// Saves a figure as SVG, PNG or CSV, as it is shown: with its zoom, and without what is switched off.
import { element } from "./dom.js";

export function saveFile(name, data) {
  const href = URL.createObjectURL(new Blob([data]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function bytesOf(base64) {
  const plain = base64.replaceAll("-", "+").replaceAll("_", "/");
  return Uint8Array.fromBase64?.(plain) ?? Uint8Array.from(atob(plain), (letter) => letter.charCodeAt(0));
}

function cell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = value
    .replaceAll("<sub>", "_").replaceAll("<sup>", "^").replace(/<\/su[bp]>/g, "")
    .replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
  // The apostrophe keeps a spreadsheet from running the text as a formula.
  return `"${(/^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`;
}

function csvOf({ data, layout }) {
  const withValue = data.some((trace) => trace.z);
  const rows = [["series", "x", "y", ...(withValue ? ["value"] : []), "x_axis", "y_axis"]];
  for (const { name, x, y, z, yaxis = "y" } of data.filter((trace) => trace.type !== "contour" && !trace.fill)) {
    const titles = [layout.xaxis, layout[yaxis.replace("y", "yaxis")]].map((axis) => axis.title.text);
    if (z) y.forEach((up, j) => x.forEach((across, i) => rows.push([name, across, up, z[j][i], ...titles])));
    else x.forEach((across, i) => across !== null && rows.push([name, across, y[i], ...(withValue ? [null] : []), ...titles]));
  }
  return `\ufeff${rows.map((row) => row.map(cell).join(",")).join("\r\n")}\r\n`;
}

/** `model` and `values` are the ends of the file's name, from pages/exports/names.py. */
export async function saveFigure(graph, kind, { model, values }) {
  const figure = graph.figure({ forPaper: true });
  const { title, time } = figure.layout.meta;
  const content = title.toLowerCase().replaceAll("*", "star").replace(/[^\p{L}\p{N}]+/gu, "-");
  const format = kind.toLowerCase();
  const name = `${[model, content, values, time && `t=${time.split(" ")[2]}`].filter(Boolean).join("_")}.${format}`;
  if (format === "csv") return saveFile(name, csvOf(figure));
  const size = { width: 800, height: 500, scale: format === "png" ? 3 : 1 };
  const image = await Plotly.toImage({ ...figure, config: { typesetMath: false } }, { format, ...size, imageDataOnly: true });
  saveFile(name, format === "png" ? bytesOf(image) : image);
}
