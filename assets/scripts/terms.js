// A term explains itself on hover, focus or tap.
import { byId, root } from "./dom.js";

let current = null;

function explain(term) {
  const tip = byId("tip");
  if (term === current) return;
  current?.removeAttribute("aria-describedby");
  current = term;
  tip.hidden = !term;
  if (!term) return;
  term.setAttribute("aria-describedby", "tip");
  tip.textContent = term.dataset.tip;
  const { left, bottom } = term.getBoundingClientRect();
  tip.style.left = `${scrollX + Math.max(8, Math.min(left, root.clientWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${scrollY + bottom + 6}px`;
}

for (const type of ["mouseover", "focusin", "click"]) {
  document.addEventListener(type, ({ target }) => target.id === "tip" || explain(target.closest?.(".term") ?? null));
}
document.addEventListener("keydown", ({ key }) => key === "Escape" && explain(null));

// MathJax's own menu can save a setting that breaks every formula.
for (const type of ["contextmenu", "keydown"]) {
  document.addEventListener(type, (event) => event.target.closest?.("mjx-container") && event.stopPropagation(), true);
}
