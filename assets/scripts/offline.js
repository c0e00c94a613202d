// The entry point of the exported animation, which has the page's player and no server.
import { byId, onAction } from "./dom.js";
import { load, picture, setOptions } from "./player.js";
import { saveFigure } from "./save.js";

export function play({ figure, scene, config, fileName, options, hidden }) {
  byId(picture.id).appendChild(document.createElement("div")).className = "js-plotly-plot";
  picture.config = { ...config, responsive: true, typesetMath: false };
  load(figure, scene, options);
  for (const key of hidden) picture.hidden.add(key);
  picture.redraw();
  onAction("save-figure", ({ dataset }) => saveFigure(picture, dataset.format, fileName));
  onAction("toggle", ({ dataset: { key, value } }) => {
    setOptions(Object.assign(options, { [key]: options[key] === value ? null : value }));
    picture.redraw();
  });
}
