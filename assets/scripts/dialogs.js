// Sharing, exporting and the presentation mode.
import { address, change, hasOwnTable, link } from "./address.js";
import { all, byId, element, on, onAction, root, setValue } from "./dom.js";
import { graphs } from "./graph.js";
import { chosenSliders, page, question } from "./page.js";
import { picture } from "./player.js";
import { bytesOf, saveFigure, saveFile } from "./save.js";
import { lastLine, post, routeFor } from "./server.js";
import { withTable } from "./table.js";

const show = (name) => byId(`dialog-${name}`).open || byId(`dialog-${name}`).showModal();
onAction("dialog", ({ dataset }) => show(dataset.dialog));
onAction("close", (button) => button.closest("dialog").close());

onAction("copy", async (button) => {
  const text = button.dataset.copied ?? byId(button.dataset.source).value;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A lab server on plain http has no clipboard interface.
    const area = button.parentElement.appendChild(element("textarea", { value: text }));
    area.select();
    document.execCommand("copy");
    area.remove();
    button.focus();
  }
  button.classList.add("done");
  setTimeout(() => button.classList.remove("done"), 1500);
});

onAction("share", async () => {
  const query = { ...address.query, "edit-mode": null };
  const framed = link({ query: { ...query, "present-mode": "on" } }).replaceAll("&", "&amp;");
  setValue(byId("share-link"), link({ query }));
  setValue(byId("share-frame"), `<iframe src="${framed}" title="Epifront" width="1100" height="760"></iframe>`);
  byId("share-local").hidden = !/^(localhost|127\.[\d.]+|0\.0\.0\.0|\[::1?\])$/.test(location.hostname);
  byId("share-table").hidden = !hasOwnTable();
  byId("share-code").replaceChildren();
  show("share");
  byId("share-code").replaceChildren(await post("api/qr", link({ query })).then(
    ({ image }) => element("img", { src: image, alt: "QR code of the link" }),
    ({ message }) => element("p", { className: "notice" }, message),
  ));
});

/** The answer is lines of JSON: progress, and then the file or a message. */
async function download(kind, { hidden, title = "" }) {
  const asked = withTable(question({ "hidden-curves": [...hidden].join("\n"), "figure-title": title }));
  const route = routeFor(`api/export/${kind}`, asked);
  const response = await post(route, JSON.stringify(asked), { read: (streaming) => streaming });
  const line = await lastLine(response, (share) => (byId("export-progress").value = share));
  if (line?.name) return line;
  // Not repeated: two long exports of one tab would keep taking each other's place.
  if (line?.busy) throw new Error("The server was too busy to finish the file. Try again.");
  throw new Error(line?.message ?? "The connection was lost before the file was complete. Try again.");
}

async function exportFile(kind, graph = picture) {
  const [progress, status, wasOpen] = [byId("export-progress"), byId("export-status"), byId("dialog-export").open];
  show("export");
  progress.removeAttribute("value");
  progress.hidden = false;
  status.textContent = "Making the file…";
  try {
    const { name, file, note } = await download(kind, graph);
    saveFile(name, bytesOf(file));
    status.textContent = `Saved as ${name}. ${note}`;
    if (!wasOpen) byId("dialog-export").close();
  } catch (error) {
    status.textContent = error.message;
  }
  progress.hidden = true;
}

onAction("export", ({ dataset }) => exportFile(dataset.kind));
onAction("save-figure", ({ dataset: { graph: id, format } }) => {
  const graph = graphs.get(id);
  if (format === "CSV") exportFile(graph.source().layout.meta.export ?? "figure", graph);
  else saveFigure(graph, format, page.fileName);
});

onAction("choose-sliders", () => {
  if (page.facts.measuring) return present({ "present-mode": "on" });
  byId("present-choices").replaceChildren(...all(".controls .field:not([hidden]):has([type=range])").map((field) => {
    const { key } = field.dataset;
    const tick = element("input", { type: "checkbox", value: key, checked: chosenSliders().includes(key) });
    return element("label", {}, tick, field.querySelector("label").textContent);
  }));
  show("present");
});

function present(changes) {
  change(changes, { recompute: false });
  document.activeElement.blur();
  scrollTo(0, 0);
}

onAction("present", (button) => {
  const chosen = all("#present-choices :checked").map((tick) => tick.value).join(",");
  button.closest("dialog").close();
  present({ "present-mode": "on", ...(chosen !== chosenSliders().join(",") && { "show-sliders": chosen }) });
});

// Only the presentation mode may be embedded, so a framed page cannot leave it.
const isFramed = root.classList.toggle("framed", window.top !== window);
const leave = () => "present" in root.dataset && !isFramed && present({ "present-mode": null });
onAction("leave-presentation", leave);
addEventListener("keydown", ({ key }) => key === "Escape" && leave());
// A dragged slider would keep the focus, and take the arrow keys from the animation.
on("pointerup", "[data-present] [type=range]", (track) => setTimeout(() => track.blur(), 100));
