// Light and dark themes, and how a figure's template changes with the screen.
import { onAction, root, withStorage } from "./dom.js";

export const phone = matchMedia("(max-width: 760px)");
export const fingers = matchMedia("(pointer: coarse)");
const systemTheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
root.dataset.theme = withStorage(() => localStorage.getItem("epifront-theme")) ?? systemTheme;

onAction("theme", () => {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  withStorage(() => localStorage.setItem("epifront-theme", root.dataset.theme));
});

/** How much thicker the lines are than on paper. */
export const boldness = () => ("present" in root.dataset && !phone.matches ? 1.7 : 1);

/** The server's template is for paper. */
export function onScreen({ layout }) {
  const style = getComputedStyle(document.body);
  const [ink, faint, grid, paper, accent] =
    ["ink", "faint", "grid", "paper", "accent"].map((name) => style.getPropertyValue(`--${name}`).trim());
  const size = phone.matches ? 11 : boldness() > 1 ? Math.min(20, Math.round(innerHeight / 46)) : 13;
  const axis = { ...layout.xaxis, gridcolor: grid, linecolor: faint, zerolinecolor: faint };
  return {
    layout: {
      ...layout,
      colorway: [ink],
      paper_bgcolor: paper,
      font: { family: style.fontFamily, size, color: ink },
      margin: { l: size * (phone.matches ? 3.8 : 4.6), r: 28, t: 6, b: size * 3.4 },
      legend: { ...layout.legend, itemdoubleclick: false, font: { size: phone.matches ? 10 : size } },
      modebar: { ...layout.modebar, color: faint, activecolor: accent },
      // Under a finger, a drag scrolls the page until the zoom button is pressed.
      dragmode: fingers.matches ? false : "zoom",
      newshape: { line: { color: accent, width: 3 } },
      xaxis: axis,
      yaxis: axis,
    },
  };
}
