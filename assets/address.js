// The address holds the whole state. This file reads it, writes it, and asks the server for pages.
((E) => {
  E.on = (topic, listener) => document.addEventListener(`epifront-${topic}`, (event) => listener(event.detail));
  E.actions = {};

  // These describe one moment, and end with the next change to the scenario.
  const PASSING = ["check-accuracy"];
  const serials = { open: 0, refresh: 0, preview: 0 };
  let pageModel = "";
  let pageDefaults = {};

  function readAddress() {
    E.state = Object.assign(Object.create(null), Object.fromEntries(new URLSearchParams(location.search)));
    E.token = new URLSearchParams(location.hash.slice(1)).get("model") ?? "";
    const path = location.pathname.slice(E.prefix.length).replace(/\/+$/, "");
    try {
      E.name = decodeURIComponent(path);
    } catch {
      E.name = path;
    }
  }

  E.link = (state = E.state, name = E.name, token = E.token) => {
    const query = new URLSearchParams(state).toString();
    return `${location.origin}${E.prefix}${encodeURIComponent(name)}${query && `?${query}`}${token && `#model=${token}`}`;
  };

  // What the server needs to know. The model is the one on the page, even while the editor's is wrong.
  E.address = (state = E.state) => ({ name: E.name, query: { ...state }, model: E.name === "custom" ? pageModel : "" });

  E.ask = (store, address) => {
    const data = { ...address, serial: ++serials[store] };
    E.sendAhead(store, data);
    window.dash_clientside.set_props(store, { data });
  };
  E.isLatest = (store, serial) => serials[store] === serial;
  E.open = () => E.ask("open", { ...E.address(), model: E.token });

  E.markStale = (stale) => {
    const main = document.querySelector(".model-page main");
    main?.classList.toggle("stale", stale);
    main?.querySelector("#view").setAttribute("aria-busy", stale);
    document.dispatchEvent(new Event("epifront-stale"));
  };

  E.refresh = () => {
    E.markStale(true);
    E.ask("refresh", E.address());
  };

  function applyModes() {
    const { dataset } = document.documentElement;
    for (const [mode, on] of [["present", E.state["present-mode"] === "on"], ["edit", E.name === "custom" && E.state["edit-mode"] === "on"]]) {
      if (on) dataset[mode] = "";
      else delete dataset[mode];
    }
    document.dispatchEvent(new Event("epifront-state"));
  }

  // Changes some keys; null removes one. With `whole`, every other key goes.
  E.change = (changes, { refresh = true, whole = false } = {}) => {
    const state = { ...(whole ? {} : E.state) };
    if (refresh) PASSING.forEach((key) => delete state[key]);
    const entries = Object.entries({ ...state, ...changes }).filter(([, value]) => value !== null && value !== undefined);
    E.state = Object.assign(Object.create(null), Object.fromEntries(entries));
    if (E.link() !== location.href) history.pushState(null, "", E.link());
    applyModes();
    if (refresh) E.refresh();
  };

  E.on("start", ({ prefix }) => {
    E.prefix = prefix;
    readAddress();
    applyModes();
    E.open();
  });

  // After an edit, a value that was changed in the file wins over its control's older setting.
  function dropOverridden(defaults) {
    for (const [key, before] of Object.entries(pageDefaults)) if (defaults[key] !== before) delete E.state[key];
    if (E.link() !== location.href && Object.keys(pageDefaults).length) history.replaceState(null, "", E.link());
    pageDefaults = defaults;
  }
  E.on("other-model", () => (pageDefaults = {}));

  E.on("page", ({ title, model, defaults }) => {
    dropOverridden(defaults);
    document.title = `${title} · Epifront`;
    E.pageToken = pageModel = model;
    applyModes();
    E.refresh();
  });

  E.on("reply", ({ serial }) => E.isLatest("refresh", serial) && E.markStale(false));

  addEventListener("popstate", () => {
    const before = E.token;
    readAddress();
    applyModes();
    E.restyle();
    if (E.token !== before) {
      document.dispatchEvent(new Event("epifront-other-model"));
      E.open();
    } else if (pageModel) E.refresh();
  });

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-set], [data-action]");
    if (!button || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (button.dataset.set) E.change(JSON.parse(button.dataset.set));
    else E.actions[button.dataset.action](button);
  });

  E.kept = (...keys) => Object.fromEntries(keys.map((key) => [key, E.state[key]]));
  E.actions.view = ({ dataset }) => E.change({ view: dataset.view === "front" ? null : dataset.view });
  E.actions.go = ({ dataset }) => E.change({ ...JSON.parse(dataset.state), ...E.kept("present-mode", "show-sliders") }, { whole: true });
  E.actions.theme = () => E.toggleTheme();
})((window.Epifront ??= {}));
