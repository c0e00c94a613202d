// The model editor. Each keystroke goes into the address, so a reload loses nothing, right or wrong.
((E) => {
  const QUIET_MILLISECONDS = 500;
  const LARGEST_FILE = 200004;
  const box = () => document.getElementById("editor-text");
  let loaded = false;
  let timer = null;
  let wrongLine = null;

  async function pack(text) {
    const stream = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate-raw"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  }

  function numberLines() {
    const gutter = document.getElementById("editor-lines");
    const numbers = box().value.split("\n", 5000).map((_, index) =>
      index + 1 === wrongLine ? E.element("mark", {}, `${index + 1}\n`) : `${index + 1}\n`);
    gutter.replaceChildren(...numbers, "\n");
    gutter.scrollTop = box().scrollTop;
  }

  async function edited(wait = QUIET_MILLISECONDS) {
    const text = box().value;
    loaded = true;
    numberLines();
    clearTimeout(timer);
    const token = await pack(text);
    if (text !== box().value) return;
    E.token = token;
    // A text that the server refuses as too long cannot come back from it.
    E.remembered("sessionStorage", "epifront-draft", JSON.stringify({ token, text }));
    history.replaceState(null, "", E.link());
    timer = setTimeout(E.open, wait);
  }

  function restore(text) {
    const draft = JSON.parse(E.remembered("sessionStorage", "epifront-draft") ?? "{}");
    if (!loaded) box().value = text ?? (draft.token === E.token ? draft.text : "");
    loaded = true;
  }

  E.on("other-model", () => (loaded = false));
  E.on("open-failed", () => E.name === "custom" && mark({ text: null, valid: false }));
  E.on("model", (answer) => E.isLatest("open", answer.serial) && mark(answer));

  function mark({ text, valid, line }) {
    restore(text);
    wrongLine = line;
    numberLines();
    box().ariaInvalid = !valid;
    document.getElementById("page").inert = !valid;
    if (!valid && E.state["edit-mode"] !== "on") E.change({ "edit-mode": "on" }, { refresh: false });
  }

  async function upload(input) {
    const [file] = input.files;
    if (!file) return;
    try {
      const { text } = await (await E.post("api/read-file", file.slice(0, LARGEST_FILE + 1))).json();
      // A new entry in the history, so that Back returns to the text that this replaces.
      history.pushState(null, "", E.link());
      E.state = Object.assign(Object.create(null), { "edit-mode": "on" });
      box().value = text;
      edited(0);
    } catch (error) {
      E.announce(`${file.name} was not loaded. ${error.message}`);
    }
    input.value = "";
  }

  document.addEventListener("input", ({ target }) => target.id === "editor-text" && edited());
  document.addEventListener("change", ({ target }) => target.id === "editor-file" && upload(target));
  document.addEventListener("scroll", ({ target }) => {
    if (target.id === "editor-text") document.getElementById("editor-lines").scrollTop = target.scrollTop;
  }, true);

  E.actions.upload = () => document.getElementById("editor-file").click();
  E.actions["download-model"] = () => E.save("model.toml", box().value);
  E.actions.edit = () => {
    if (E.name !== "custom") {
      const { "lesson-name": name, "lesson-step": step, "lesson-guess": guess, ...state } = E.state;
      location.assign(E.link({ ...state, "edit-mode": "on" }, "custom", E.pageToken));
    } else if (!document.getElementById("page").inert) {
      E.change({ "edit-mode": E.state["edit-mode"] === "on" ? null : "on" }, { refresh: false });
    } else box().focus();
  };
})((window.Epifront ??= {}));
