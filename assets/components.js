// Epifront's own Dash components. pages/widgets.py has the server's side.
((E) => {
  // An element that a plain class fills, updates on each answer, and clears when it leaves the page.
  const hosted = (create, update, watched) => (props) => {
    const root = React.useRef(null);
    const widget = React.useRef(null);
    React.useLayoutEffect(() => {
      widget.current = create(root.current);
      return () => widget.current.stop();
    }, []);
    React.useLayoutEffect(() => {
      update(widget.current, props);
    }, [props[watched]]);
    return React.createElement("div", { ref: root });
  };

  const playerHost = {
    get: (key) => E.state[key],
    set: (changes) => E.change(changes, { refresh: false }),
    saveData: () => E.exportFile("csv"),
    clicked: (x) => {
      const places = [E.state["outbreaks-at"], E.rounded(Math.max(x, 0))];
      E.change({ "run-mode": "outbreak", "outbreaks-at": places.filter(Boolean).join(" ") });
    },
  };

  function element(node) {
    if (Array.isArray(node)) return React.createElement(React.Fragment, null, ...node.map(element));
    if (!node?.namespace) return node;
    const { children, ...props } = node.props;
    const type = node.namespace === "dash_html_components" ? node.type.toLowerCase() : window[node.namespace][node.type];
    return React.createElement(type, props, ...[children ?? []].flat().map(element));
  }

  Object.assign((window.epifront ??= {}), {
    Untracked: ({ content }) => React.useMemo(() => element(content), [content]),
    // A native input that React does not control: the page's script owns its value.
    Input: ({ setProps, ...attributes }) => React.createElement("input", attributes),
    Plot: hosted((root) => new E.Plot(root), (plot, props) => plot.load({ ...props, figure: JSON.parse(props.figure) }), "figure"),
    Player: hosted((root) => new E.Player(root, playerHost), (player, props) => player.load(props.title, JSON.parse(props.data)), "data"),
    Signal: ({ topic, data }) => {
      React.useEffect(() => {
        // After Dash has placed the other regions of the same answer.
        setTimeout(() => document.dispatchEvent(new CustomEvent(`epifront-${topic}`, { detail: data })));
      }, [JSON.stringify(data)]);
      return null;
    },
  });
})((window.Epifront ??= {}));
