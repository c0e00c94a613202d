// Sharing, exporting and the presentation mode.
((E) => {
  const byId = (id) => document.getElementById(id);
  const show = (name) => byId(`dialog-${name}`).open || byId(`dialog-${name}`).showModal();

  E.actions.dialog = ({ dataset }) => show(dataset.dialog);
  E.actions.close = (button) => button.closest("dialog").close();

  E.actions.copy = async (button) => {
    const text = button.dataset.text ?? byId(button.dataset.source).value;
    if (navigator.clipboard) await navigator.clipboard.writeText(text).catch(() => copyBySelection(button, text));
    else copyBySelection(button, text);
    button.classList.add("done");
    setTimeout(() => button.classList.remove("done"), 1500);
  };

  // A lab server on plain http has no clipboard interface.
  function copyBySelection(button, value) {
    const area = E.element("textarea", { value });
    button.after(area);
    area.select();
    document.execCommand("copy");
    area.remove();
    button.focus();
  }

  E.actions.share = async () => {
    const { "edit-mode": editing, ...state } = E.state;
    const framed = E.link({ ...state, "present-mode": "on" }).replaceAll("&", "&amp;");
    byId("share-link").value = E.link(state);
    byId("share-frame").value = `<iframe src="${framed}" title="Epifront" width="1100" height="760"></iframe>`;
    byId("share-local").hidden = !/^(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(location.hostname);
    byId("share-code").replaceChildren();
    show("share");
    try {
      const { image } = await (await E.post("api/qr", E.link(state))).json();
      byId("share-code").replaceChildren(E.element("img", { src: image, alt: "QR code of the link" }));
    } catch (error) {
      byId("share-code").replaceChildren(E.element("p", { className: "notice" }, error.message));
    }
  };

  // The answer is lines of JSON: progress, and then the file or a message.
  async function download(kind, progress) {
    const response = await E.post(`api/export/${kind}`, JSON.stringify(E.address()), { type: "application/json", streamed: true });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    const next = () => reader.read().catch(() => ({ done: true }));
    let pending = "";
    for (let part = await next(); !part.done; part = await next()) {
      const lines = part.value.split("\n");
      lines[0] = pending + lines[0];
      pending = lines.pop();
      for (const line of lines.map((text) => JSON.parse(text))) {
        if (line.message) throw new Error(line.message);
        if (line.name) return line;
        progress.value = line.progress;
      }
    }
    throw new Error("The connection was lost before the file was complete. Try again.");
  }

  E.exportFile = async (kind) => {
    const [progress, status] = [byId("export-progress"), byId("export-status")];
    const wasOpen = byId("dialog-export").open;
    show("export");
    progress.removeAttribute("value");
    progress.hidden = false;
    status.textContent = "Making the file…";
    try {
      const { name, file } = await download(kind, progress);
      E.save(name, E.bytesOf(file));
      status.textContent = `Saved as ${name}.`;
      if (!wasOpen) byId("dialog-export").close();
    } catch (error) {
      status.textContent = error.message;
    }
    progress.hidden = true;
  };
  E.actions.export = ({ dataset }) => E.exportFile(dataset.kind);

  E.actions["choose-sliders"] = () => {
    const fields = [...document.querySelectorAll(".controls .field:not([hidden]):has([type=range])")];
    byId("present-choices").replaceChildren(...fields.map(({ dataset, firstChild }) => {
      const tick = E.element("input", { type: "checkbox", value: dataset.key, checked: E.chosenSliders().includes(dataset.key) });
      return E.element("label", {}, tick, firstChild.querySelector(".name").textContent);
    }));
    show("present");
  };

  function present(changes) {
    E.change(changes, { refresh: false });
    document.activeElement.blur();
    scrollTo(0, 0);
    E.restyle();
  }

  E.actions.present = (button) => {
    const chosen = [...byId("present-choices").querySelectorAll(":checked")].map((tick) => tick.value).join(",");
    E.actions.close(button);
    present({ "present-mode": "on", "show-sliders": chosen === E.chosenSliders().join(",") ? E.state["show-sliders"] : chosen });
  };

  // Only the presentation mode may be embedded, so a framed page cannot leave it.
  const framed = window.top !== window;
  document.documentElement.classList.toggle("framed", framed);
  E.actions["leave-presentation"] = () => framed || present({ "present-mode": null });
  // A dragged slider would keep the focus, and take the arrow keys from the animation.
  document.addEventListener("pointerup", ({ target }) => {
    if (E.state?.["present-mode"] === "on" && target.type === "range") setTimeout(() => target.blur(), 100);
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape" && E.state?.["present-mode"] === "on") E.actions["leave-presentation"]();
  });
})((window.Epifront ??= {}));
