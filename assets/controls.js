// Keeps the sliders, boxes and menus in step with the address. The server judges every value.
((E) => {
  const STEPS = 200;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const listed = (name) => JSON.parse(document.querySelector(".controls")?.dataset[name] ?? "[]");
  let reply = { values: {}, problems: {}, units: {} };
  let held = null;

  E.rounded = (value) => String(Number(value.toPrecision(3)));

  function scale({ dataset }) {
    const [map, back] = dataset.log === "true" ? [Math.log, Math.exp] : [Number, Number];
    const [low, high] = [map(Number(dataset.low)), map(Number(dataset.high))];
    const valueAt = (step) => back(low + ((high - low) * step) / STEPS);
    return {
      // Enough digits to tell neighbouring steps apart, and no more.
      text(step) {
        const [value, gap] = [valueAt(step), Math.abs(valueAt(step + 1) - valueAt(step))];
        if (step === 0 || step === STEPS) return String(Number(Number(step ? dataset.high : dataset.low).toPrecision(12)));
        if (Math.abs(value) < gap / 100) return "0";
        return String(Number(value.toPrecision(Math.max(3, Math.min(15, Math.ceil(Math.log10(Math.abs(value) / gap)) + 1)))));
      },
      step: (value) => Math.round(((map(value) - low) / (high - low)) * STEPS) || 0,
    };
  }

  function set(field, text) {
    const { key, default: usual } = field.dataset;
    const isUsual = text === "" || text === usual || (usual !== undefined && Number(text) === Number(usual));
    E.change({ [key]: isUsual ? null : text });
  }

  function syncField(field) {
    const { key } = field.dataset;
    const [value, problem] = [reply.values[key], reply.problems[key] ?? ""].map((v) => (typeof v === "function" ? "" : v));
    const [track, box, menu] = ["[type=range]", "[type=text]", "select"].map((s) => field.querySelector(s));
    field.querySelector(".problem").textContent = problem;
    if (problem) field.closest("details")?.setAttribute("open", "");
    if (menu) menu.value = value ?? field.dataset.default;
    if (typeof reply.units[key] === "string") field.querySelector(".unit").textContent = reply.units[key];
    if (!box || field === held) return;
    const shown = typeof value === "number" ? String(Number(value.toPrecision(6))) : value;
    const typing = box === document.activeElement && box.dataset.dirty;
    if (!typing) box.value = E.state[key] ?? shown ?? "";
    box.ariaInvalid = Boolean(problem);
    if (track && value !== undefined) {
      track.value = scale(field).step(value);
      track.ariaValueText = shown;
    }
  }

  const scenarioKeys = () => [...listed("parameters"), "dispersal", "preset-name"];
  const scenarioState = (keys = scenarioKeys()) => Object.fromEntries(Object.entries(E.state).filter(([key]) => keys.includes(key)));

  function syncPresets() {
    const menu = document.getElementById("presets");
    const [name, state] = [E.state["preset-name"] ?? "", scenarioState()];
    const preset = JSON.parse(menu.dataset.states)[name] ?? {};
    const same = Object.keys({ ...preset, ...state }).every((key) => preset[key] === state[key]);
    menu.value = same ? name : "?";
    const note = JSON.parse(menu.dataset.notes)[name];
    document.getElementById("preset-note").textContent = typeof note === "string" ? note : "";
  }

  // What follows from the address alone, without waiting for the server.
  function syncChrome() {
    if (!document.querySelector(".controls")) return;
    syncPresets();
    for (const tab of all(".tabs button")) tab.ariaCurrent = tab.dataset.view === (E.state.view ?? "front") ? "page" : null;
    document.querySelector("[data-action=pin]").textContent = "pin-state" in E.state ? "Unpin" : "Pin this scenario";
    const chosen = E.chosenSliders();
    for (const field of all(".controls .field")) field.classList.toggle("chosen", chosen.includes(field.dataset.key));
    if ("present" in document.documentElement.dataset) all(".controls details").forEach((group) => (group.open = true));
  }

  function syncAll() {
    const fields = all(".field");
    fields.forEach(syncField);
    const dispersal = reply.values.dispersal;
    for (const picture of all("[data-kernel]")) picture.hidden = picture.dataset.kernel !== dispersal;
    const width = document.querySelector(".field[data-key=kernel_width]");
    width.hidden = ["diffusion", "lattice"].includes(dispersal) && !reply.problems.kernel_width;
    const placed = new Set(fields.map((field) => field.dataset.key));
    const strays = Object.entries(reply.problems).filter(([key]) => !placed.has(key));
    document.getElementById("stray-problems").replaceChildren(...strays.map(([key, message]) => {
      const remove = E.element("button", { type: "button", onclick: () => E.change({ [key]: null }) }, "Remove it");
      return E.element("p", { className: "notice" }, `${message} `, remove);
    }));
  }

  E.chosenSliders = () => E.state["show-sliders"]?.split(",") ?? listed("main").slice(0, 3);
  E.on("state", syncChrome);
  E.on("reply", (answer) => {
    if (!E.isLatest("refresh", answer.serial)) return;
    reply = answer;
    syncAll();
  });

  // While a slider is held, one small request at a time keeps R0 and c* up to date.
  const preview = { waiting: false, next: null, sent: 0 };
  function sendPreview() {
    if (preview.waiting || !preview.next || !held) return;
    preview.waiting = true;
    setTimeout(() => {
      if (!held) return (preview.waiting = false);
      E.ask("preview", E.address(preview.next));
      Object.assign(preview, { next: null, sent: performance.now() });
    }, Math.max(20, preview.sent + 100 - performance.now()));
  }
  E.on("preview", (numbers) => {
    preview.waiting = false;
    for (const name of held ? ["r0", "speed"] : []) {
      const value = document.getElementById(`readout-${name}`);
      if (!value) continue;
      // React owns the settled value's node, so the passing one has a node of its own.
      value.dataset.live = "";
      value.querySelector(".live").textContent = numbers[name];
    }
    sendPreview();
  });
  E.on("preview-failed", () => (preview.waiting = false));
  E.on("reply", ({ serial }) => {
    if (held || !E.isLatest("refresh", serial)) return;
    for (const value of all("[data-live]")) {
      delete value.dataset.live;
      value.querySelector(".live").textContent = "";
    }
  });

  document.addEventListener("input", ({ target }) => {
    const field = target.closest(".field");
    if (field && target.type === "text") target.dataset.dirty = "yes";
    if (!field || target.type !== "range") return;
    held = field;
    const text = scale(field).text(Number(target.value));
    field.querySelector("[type=text]").value = target.ariaValueText = text;
    E.markStale(true);
    if (listed("parameters").includes(field.dataset.key)) {
      preview.next = { ...E.state, [field.dataset.key]: text };
      sendPreview();
    }
  });

  function release() {
    const field = held;
    held = null;
    if (field) set(field, field.querySelector("[type=text]").value);
  }

  document.addEventListener("change", ({ target }) => {
    const field = target.closest(".field");
    if (target.id === "presets") {
      const cleared = Object.fromEntries([...scenarioKeys(), "outbreaks-at"].map((key) => [key, null]));
      E.change({ ...cleared, ...JSON.parse(target.dataset.states)[target.value] });
    } else if (field && target.type === "range") release();
    else if (field) {
      delete target.dataset.dirty;
      set(field, target.value.trim());
    }
  });
  // A slider that is let go where it started reports no change.
  for (const name of ["pointerup", "touchend"]) document.addEventListener(name, () => held && setTimeout(release, 50));

  E.actions.reset = () => E.change(E.kept("view", "edit-mode", "pin-state", "present-mode", "show-sliders"), { whole: true });
  E.actions.pin = () => {
    const pinned = new URLSearchParams(scenarioState([...scenarioKeys(), "c-ratio"])).toString();
    E.change({ "pin-state": "pin-state" in E.state ? null : pinned });
  };
})((window.Epifront ??= {}));
