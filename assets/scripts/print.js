// Figures for paper. The browser lays out the sheet at once, so each graph gets a light copy of a
// fixed size, which print.css shows in its place.
import { all, byId, element } from "./dom.js";
import { graphs } from "./graph.js";

const WIDTH = 680;
const MAIN_HEIGHT = 420;
const paper = matchMedia("print");

function prepare(isPrinting) {
  for (const copy of all(".paper")) {
    Plotly.purge(copy);
    copy.remove();
  }
  for (const graph of [...graphs.values()].filter(({ id, source }) => isPrinting && source && byId(id))) {
    const screen = byId(graph.id).parentElement;
    const { data, layout } = graph.figure({ forPaper: true });
    const size = { width: WIDTH, height: parseFloat(screen.style.height) || MAIN_HEIGHT };
    const copy = screen.appendChild(element("div", { className: "paper" }));
    Plotly.newPlot(copy, data, { ...layout, ...size }, { displayModeBar: false, typesetMath: false });
  }
}

// While it prints, the browser may switch media several times. It counts the sheets only once.
let isInDialog = false;
for (const type of ["beforeprint", "afterprint"]) {
  addEventListener(type, () => prepare((isInDialog = type === "beforeprint") || paper.matches));
}
paper.addEventListener("change", () => isInDialog || prepare(paper.matches));
