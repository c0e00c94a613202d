// Every request to the server: it waits out "busy" and lost connections, and says so meanwhile.
((E) => {
  const plainFetch = window.fetch.bind(window);
  const tab = Math.random().toString(36).slice(2);
  const LOST = "The server cannot be reached. The page keeps trying, and nothing you entered is lost.";
  const BUSY = "The server is busy. Trying again…";

  E.announce = (message) => {
    const banner = document.getElementById("connection");
    if (banner && banner.textContent !== message) banner.textContent = message;
  };

  const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

  // Null when the connection is lost, also in the middle of an answer unless that is `streamed`.
  async function attempt(url, options, streamed) {
    try {
      const response = await plainFetch(url, { ...options, headers: { ...options.headers, "X-Epifront-Tab": tab } });
      if (!streamed) await response.clone().arrayBuffer();
      return response;
    } catch {
      return null;
    }
  }

  // wanted() turns false when a newer request has replaced this one. The answer is then null.
  async function persist(url, options = {}, { wanted = () => true, announce = E.announce, streamed = false } = {}) {
    for (let failures = 0; wanted(); failures++) {
      const response = await attempt(url, options, streamed);
      if (response && ![502, 503, 504].includes(response.status)) {
        if (wanted()) announce("");
        return response;
      }
      if (wanted()) announce(response?.status === 503 ? BUSY : LOST);
      // The jitter keeps a whole class from coming back at the same moment.
      await pause(Math.min(500 * 1.5 ** failures, 3000) * (0.7 + 0.6 * Math.random()));
    }
    return null;
  }

  // After a script or a picture has failed: waits for the server, and tells whether it has the file.
  async function comesBack(url) {
    await pause(500);
    return (await persist(url, {}, { announce: () => {} })).ok;
  }

  E.loadScript = async (src) => {
    const arrives = () => new Promise((report) => {
      document.head.append(E.element("script", { src, onload: () => report(true), onerror: () => report(false) }));
    });
    while (!(await arrives()) && (await comesBack(src)));
  };

  document.addEventListener("error", async ({ target }) => {
    if (target.matches?.(".card img") && (await comesBack(target.src))) target.setAttribute("src", target.src);
  }, true);

  const complaint = async (response) =>
    (await response.json().catch(() => ({}))).message ?? `The server refused the request (${response.status}).`;

  E.post = async (path, body, { type = "application/octet-stream", streamed } = {}) => {
    const response = await persist(E.prefix + path, { method: "POST", body, headers: { "Content-Type": type } }, { streamed });
    if (!response.ok) throw new Error(await complaint(response));
    return response;
  };

  const nothing = () => new Response(null, { status: 204 });
  const [inFlight, latest] = [{}, {}];

  // Dash's callbacks go the same way, at most two at a time for each store: a held arrow key
  // would otherwise queue a solve for every step.
  async function callBack(url, options, store, serial) {
    const wanted = () => E.isLatest(store, serial);
    while ((inFlight[store] ?? 0) >= 2 && wanted()) await pause(20);
    inFlight[store] = (inFlight[store] ?? 0) + 1;
    try {
      const response = await persist(url, options, { wanted });
      if (!response || !wanted()) return nothing();
      if (response.ok) return response;
      E.announce(await complaint(response));
      document.dispatchEvent(new Event(`epifront-${store}-failed`));
      return nothing();
    } finally {
      inFlight[store]--;
    }
  }

  // Dash takes some 40 ms to send. A store's last request shows what it will send, so that goes now.
  E.sendAhead = (store, data) => {
    if (!latest[store]) return;
    const { url, options } = latest[store];
    const body = JSON.parse(options.body);
    body.inputs[0].value = data;
    const answer = callBack(url, { ...options, body: JSON.stringify(body) }, store, data.serial);
    Object.assign(latest[store], { serial: data.serial, answer });
  };

  window.fetch = (url, options = {}) => {
    if (/_dash-(layout|dependencies)/.test(url)) return persist(url, options);
    if (!String(url).includes("_dash-update-component")) return plainFetch(url, options);
    const { id: store, value } = JSON.parse(options.body).inputs[0];
    const ahead = latest[store]?.serial === value.serial && latest[store].answer;
    if (E.isLatest(store, value.serial)) latest[store] = { url, options };
    return ahead || callBack(url, options, store, value.serial);
  };
})((window.Epifront ??= {}));
