// A term explains itself on hover, focus or tap.
(() => {
  let current = null;

  function explain(term) {
    const tip = document.getElementById("tip");
    if (!tip || term === current) return;
    current?.removeAttribute("aria-describedby");
    current = term;
    tip.hidden = !term;
    if (!term) return;
    term.setAttribute("aria-describedby", "tip");
    tip.textContent = term.dataset.tip;
    const { left, bottom } = term.getBoundingClientRect();
    const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
    tip.style.left = `${scrollX + Math.max(8, Math.min(left, room))}px`;
    tip.style.top = `${scrollY + bottom + 6}px`;
  }

  for (const name of ["mouseover", "focusin", "click"]) {
    document.addEventListener(name, ({ target }) => target.id !== "tip" && explain(target.closest?.(".term") ?? null));
  }
  document.addEventListener("keydown", ({ key }) => key === "Escape" && explain(null));

  // MathJax's own menu can save a setting that breaks every formula.
  for (const name of ["contextmenu", "keydown"]) {
    document.addEventListener(name, (event) => event.target.closest?.("mjx-container") && event.stopPropagation(), true);
  }
})();
