// Small helpers that the other modules share.
export const root = document.documentElement;
export const byId = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];
export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

export async function until(condition) {
  while (!condition()) await pause(4);
}

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Listens on the document, so the element may come and go. */
export function on(type, selector, listener) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) listener(target, event);
  });
}

/** Answers the buttons that `action` in pages/widgets.py makes. */
export const onAction = (name, listener) => on("click", `[data-action="${name}"]`, listener);

/** Dash owns the value of its inputs. The exported animation has the same ones without Dash. */
export async function setValue(input, value) {
  if (!window.dash_clientside) return (input.value = value);
  const isSending = "wanted" in input.dataset;
  input.dataset.wanted = value;
  if (isSending) return;
  // One value at a time: a dcc.Input that gets two in a row can end on the first.
  for (let sent = input.value; sent !== input.dataset.wanted; await pause(40)) {
    window.dash_clientside.set_props(input.id, { value: (sent = input.dataset.wanted) });
  }
  delete input.dataset.wanted;
}

/** Storage is refused in some embedded pages, and can be full. The result is then undefined. */
export function withStorage(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}
