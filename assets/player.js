// Plays an animation. Plotly draws the axes and the paused frame; a canvas draws the moving ones.
((E) => {
  const SECONDS_PER_RUN = 12;
  const REST_AT_END = 1.06;
  // Always the same array, so Plotly sees that only the axes have changed, and redraws only them.
  const NO_POINTS = [null];
  const PAUSING = ["visibilitychange", "epifront-stale"];
  const RATES = [0.25, 0.5, 1, 2, 4];

  // host: get(key) and set(changes) for the address; optionally clicked(x) and saveData().
  E.Player = class {
    constructor(root, host) {
      this.host = host;
      this.progress = 0;
      this.playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
      this.graph = E.element("div", { className: "graph" });
      this.canvas = E.element("canvas");
      this.screen = E.element("div", { className: "screen", role: "img", onclick: (event) => this.click(event) }, this.graph, this.canvas);
      root.className = "player";
      root.replaceChildren(this.screen, this.toolbar());
      this.unwatch = E.watch(this.graph, () => this.redraw());
      this.onVisibility = () => this.schedule();
      for (const name of PAUSING) document.addEventListener(name, this.onVisibility);
      this.sight = new IntersectionObserver((entries) => {
        this.offScreen = !entries.at(-1).isIntersecting;
        this.schedule();
      });
      this.sight.observe(this.screen);
      E.player = this;
    }

    toolbar() {
      const button = (text, onclick) => E.element("button", { type: "button", onclick }, text);
      const toggle = (text, key, value) => button(text, () => {
        this.host.set({ [key]: this.host.get(key) === value ? null : value });
        this.redraw();
      });
      this.playButton = Object.assign(button("Pause", () => this.toggle()), { className: "play primary" });
      this.scrubber = E.element("input", {
        type: "range", min: 0, max: 1000, ariaLabel: "Time", oninput: () => this.seek(this.scrubber.value / 1000),
      });
      this.clock = E.element("span", { className: "clock" });
      this.rate = E.element("select", { ariaLabel: "Playback rate" }, ...RATES.map((rate) => new Option(`${rate}×`, rate, rate === 1, rate === 1)));
      this.logButton = toggle("Log axis", "y-axis", "log");
      this.followButton = toggle("Follow the front", "camera-mode", "follow");
      const save = E.saveButtons(() => ({ title: this.title, figure: this.figure() }), this.host.saveData);
      const parts = [this.playButton, this.scrubber, this.clock, this.rate, this.logButton, this.followButton, save];
      return E.element("div", { className: "toolbar" }, ...parts);
    }

    // The frames and the figure change together, so nothing of an old run can play on.
    load(title, data) {
      this.title = title;
      const [old, scene] = [this.scene, new E.Scene(data)];
      this.scene = scene;
      this.screen.ariaLabel = `${title}: an animation of each compartment against place`;
      this.followButton.hidden = data.movingFrame;
      if (this.playing) this.progress = 0;
      if (this.playing && this.graph._fullLayout && old?.arrangement === scene.arrangement) {
        // Plotly is slow to redraw its axes, so the curves go first. The old ticks hide meanwhile.
        this.screen.classList.add("rescaling");
        this.paint();
        requestAnimationFrame(() => setTimeout(() => this.scene === scene && this.redraw()));
      } else this.redraw();
      this.schedule();
    }

    get time() {
      return Math.min(this.progress, 1) * this.scene.frames.end;
    }

    figure() {
      const log = this.host.get("y-axis") === "log";
      const follow = this.scene.data.movingFrame || this.host.get("camera-mode") === "follow";
      return this.scene.figure(this.time, { log, follow });
    }

    redraw() {
      if (!this.scene || !this.graph.clientWidth) return;
      this.logButton.ariaPressed = this.host.get("y-axis") === "log";
      this.followButton.ariaPressed = this.host.get("camera-mode") === "follow";
      this.playButton.textContent = this.playing ? "Pause" : "Play";
      const figure = this.figure();
      // While the canvas is in use, Plotly gets the axes and the legend alone.
      const empty = (trace) => ({ ...trace, x: NO_POINTS, y: NO_POINTS });
      const listed = figure.data.filter((trace) => trace.name);
      this.styled = E.traceStyler({ narrow: this.graph.clientWidth < 480 });
      E.draw(this.graph, this.playing ? { ...figure, data: listed.map(empty) } : figure);
      this.screen.classList.remove("rescaling");
      this.canvas.hidden = !this.playing;
      this.showTime();
      if (this.playing) this.paint();
    }

    showTime() {
      this.clock.textContent = `t = ${Number(this.time.toPrecision(3))} ${this.scene.data.timeUnit}`;
      this.scrubber.value = 1000 * Math.min(this.progress, 1);
      if (!this.playing) this.scrubber.ariaValueText = this.clock.textContent;
    }

    paint() {
      const figure = this.figure();
      const data = figure.data.map(this.styled);
      E.paint(this.canvas, this.graph, data, figure.layout);
      // The graph's own traces follow too, for whoever reads them.
      data.filter((trace) => trace.name).forEach(({ x, y }, i) => Object.assign(this.graph.data[i], { x, y }));
      this.painted = (this.painted ?? 0) + 1;
    }

    schedule() {
      cancelAnimationFrame(this.request);
      // An outdated picture holds still, which leaves the processor to its successor.
      if (!this.playing || !this.scene || document.hidden || this.offScreen || this.screen.closest(".stale")) return;
      let [before, clocked] = [null, 0];
      const tick = (now) => {
        this.progress += (Math.min(now - (before ?? now), 100) / 1000 / SECONDS_PER_RUN) * this.rate.value;
        if (this.progress > REST_AT_END) this.progress = 0;
        before = now;
        if (this.graph._fullLayout) this.paint();
        // The clock and the scrubber lay out the page, which costs more than the picture.
        if (now - clocked > 120) {
          clocked = now;
          this.showTime();
        }
        this.request = requestAnimationFrame(tick);
      };
      this.request = requestAnimationFrame(tick);
    }

    toggle(playing = !this.playing) {
      this.playing = playing;
      if (playing && this.progress >= 1) this.progress = 0;
      this.redraw();
      this.schedule();
    }

    seek(progress) {
      this.progress = Math.max(0, Math.min(progress, 1));
      this.toggle(false);
    }

    step(frames) {
      const count = this.scene.frames.t.length - 1;
      this.seek((Math.round(Math.min(this.progress, 1) * count) + frames) / count);
    }

    restart() {
      this.progress = 0;
      this.redraw();
    }

    click(event) {
      const { xaxis, _size: area } = this.graph._fullLayout;
      const box = this.graph.getBoundingClientRect();
      const [x, y] = [event.clientX - box.left - area.l, event.clientY - box.top - area.t];
      if (x < 0 || x > area.w || y < 0 || y > area.h || this.scene.data.movingFrame) return;
      this.host.clicked?.(xaxis.p2c(x) + this.figure().origin);
    }

    stop() {
      cancelAnimationFrame(this.request);
      for (const name of PAUSING) document.removeEventListener(name, this.onVisibility);
      this.scene = null;
      this.sight.disconnect();
      this.unwatch();
      if (E.player === this) E.player = null;
    }
  };

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    if (!E.player?.scene || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest("textarea, select, dialog, input:not([type=range])")) return;
    // Outside a presentation the keys act only on the player, and leave scrolling alone.
    if (!("present" in document.documentElement.dataset) && !target.closest(".player, .offline")) return;
    const taken = key === " " ? "button, a, summary, .term" : key.startsWith("Arrow") ? "input" : "[hidden]";
    const act = { " ": () => E.player.toggle(), ArrowRight: () => E.player.step(1), ArrowLeft: () => E.player.step(-1), r: () => E.player.restart() }[key.length === 1 ? key.toLowerCase() : key];
    if (!act || target.closest(taken)) return;
    event.preventDefault();
    act();
  });

  E.playOffline = ({ title, data, state }) => {
    document.body.classList.add("offline");
    const host = { get: (key) => state[key], set: (changes) => Object.assign(state, changes) };
    new E.Player(document.getElementById("player"), host).load(title, data);
  };
})((window.Epifront ??= {}));
