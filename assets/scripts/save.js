// Saves a figure as SVG or PNG, as it is shown: with its zoom, and without what is switched off.
import { element } from "./dom.js";

export function saveFile(name, data) {
  const href = URL.createObjectURL(new Blob([data]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function bytesOf(base64) {
  const plain = base64.replaceAll("-", "+").replaceAll("_", "/");
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(plain);
  const letters = atob(plain);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

/** A text or a file, as pages/links.py unpacks it. */
export async function packed(data) {
  const stream = new Blob([data]).stream().pipeThrough(new CompressionStream("deflate-raw"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = bytes.toBase64?.() ?? btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** `model` and `values` are the ends of the file's name, from pages/exports/names.py. */
export async function saveFigure(graph, kind, { model, values }) {
  const figure = graph.figure({ forPaper: true });
  const { title, time } = figure.layout.meta;
  const content = title.toLowerCase().replaceAll("*", "star").replace(/[^\p{L}\p{N}]+/gu, "-");
  const format = kind.toLowerCase();
  const name = `${[model, content, values, time && `t=${time.split(" ")[2]}`].filter(Boolean).join("_")}.${format}`;
  const options = { format, width: 800, height: 500, scale: format === "png" ? 3 : 1, imageDataOnly: true };
  const image = await Plotly.toImage({ ...figure, config: { typesetMath: false } }, options);
  saveFile(name, format === "png" ? bytesOf(image) : image);
}
