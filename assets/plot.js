// A still figure. One that is out of sight is drawn later, so the main picture never waits for it.
((E) => {
  const QUIET_MILLISECONDS = 1200;

  E.Plot = class {
    constructor(root) {
      this.graph = E.element("div", { className: "graph", role: "img", onclick: (event) => this.click(event) });
      const saveData = () => this.props.csv && E.exportFile(this.props.csv);
      root.className = "plot";
      root.replaceChildren(this.graph, E.saveButtons(() => this.props, saveData));
      this.unwatch = E.watch(this.graph, () => this.redraw());
      this.sight = new IntersectionObserver((entries) => {
        this.inSight = entries.at(-1).isIntersecting;
        if (this.inSight && this.outdated) this.redraw();
      });
      this.sight.observe(this.graph);
      this.catchUp = () => this.outdated && this.redraw(true);
      addEventListener("beforeprint", this.catchUp);
    }

    load(props) {
      this.props = props;
      this.graph.ariaLabel = props.title;
      this.graph.style.height = props.height ? `${props.height}px` : "";
      this.graph.classList.toggle("clickable", Boolean(props.click));
      this.redraw();
    }

    redraw(now = this.inSight) {
      this.outdated = !now;
      // An old figure must not be seen for a moment when it is scrolled back into sight.
      this.graph.style.visibility = this.outdated && this.graph.layout ? "hidden" : "";
      clearTimeout(this.later);
      if (!now) this.later = setTimeout(() => document.hidden || this.graph.closest(".stale") || this.catchUp(), QUIET_MILLISECONDS);
      else if (this.graph.clientWidth) E.draw(this.graph, this.props.figure);
      else this.outdated = true;
    }

    click(event) {
      const axes = this.graph._fullLayout;
      if (!this.props.click || !axes) return;
      const box = this.graph.getBoundingClientRect();
      const at = { x: event.clientX - box.left - axes._size.l, y: event.clientY - box.top - axes._size.t };
      if (at.x < 0 || at.x > axes._size.w || at.y < 0 || at.y > axes._size.h) return;
      const values = Object.entries(this.props.click).map(([axis, key]) => [key, E.rounded(axes[`${axis}axis`].p2c(at[axis]))]);
      E.change(Object.fromEntries(values));
    }

    stop() {
      clearTimeout(this.later);
      removeEventListener("beforeprint", this.catchUp);
      this.sight.disconnect();
      this.unwatch();
    }
  };
})((window.Epifront ??= {}));
