// Light and dark themes, for the page and for Plotly's figures.
((E) => {
  const PRINT = { ink: "#1b2430", faint: "#5b6674", grid: "#e2e6eb", paper: "#ffffff" };
  const root = document.documentElement;

  // Storage is refused in some embedded pages, which then simply forget.
  E.remembered = (area, key, value) => {
    try {
      return value === undefined ? window[area].getItem(key) : window[area].setItem(key, value);
    } catch {
      return null;
    }
  };

  const systemTheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = E.remembered("localStorage", "epifront-theme") ?? systemTheme;

  E.restyle = () => document.dispatchEvent(new Event("epifront-restyle"));

  E.toggleTheme = () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    E.remembered("localStorage", "epifront-theme", root.dataset.theme);
    E.restyle();
  };

  function screenColours() {
    const style = getComputedStyle(root);
    return Object.fromEntries(Object.keys(PRINT).map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
  }

  function look({ print, narrow }) {
    return { colours: print ? PRINT : screenColours(), large: !print && "present" in root.dataset && !narrow };
  }

  E.traceStyler = (options) => {
    const { colours, large } = look(options);
    const paint = (part) => part && { ...part, color: colours[part.color] ?? part.color };
    return (trace) => {
      const styled = { ...trace };
      if (trace.line) styled.line = { ...paint(trace.line), width: trace.line.width * (large ? 1.8 : 1) };
      if (trace.marker) styled.marker = paint(trace.marker);
      if (trace.marker?.size && large) styled.marker.size *= 1.4;
      return styled;
    };
  };

  // The figure in the current theme, or in black on white for print.
  E.themed = (figure, { print = false, narrow = false } = {}) => {
    const { colours, large } = look({ print, narrow });
    const data = figure.data.map(E.traceStyler({ print, narrow }));
    const size = large ? 20 : narrow ? 11 : 13;
    const layout = {
      paper_bgcolor: print ? "white" : "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      font: { family: print ? "Helvetica, Arial, sans-serif" : getComputedStyle(document.body).fontFamily, size, color: colours.ink },
      margin: { l: size * 4.6, r: 10, t: size * 2.4, b: size * 3.4 },
      // A legend that starts in the margin may use its width too, which a phone needs.
      legend: { orientation: "h", x: narrow ? -0.16 : 0, xanchor: "left", y: 1, yanchor: "bottom", traceorder: "normal", itemclick: false, itemdoubleclick: false },
      hoverlabel: { namelength: -1 },
      dragmode: false,
    };
    for (const [name, spec] of Object.entries(figure.layout)) {
      layout[name] = {
        gridcolor: colours.grid, linecolor: colours.faint, zerolinecolor: colours.faint, showline: true,
        zeroline: false, automargin: true, fixedrange: true, exponentformat: "power",
        ...structuredClone(spec),
        title: { standoff: 6, ...spec.title },
      };
    }
    return { data, layout };
  };

  // Nothing here may call another host, and a "$" in a label is not a formula.
  E.plotConfig = { displayModeBar: false, displaylogo: false, showSendToCloud: false, typesetMath: false };

  E.draw = (graph, figure) => {
    const { data, layout } = E.themed(figure, { narrow: graph.clientWidth < 480 });
    // Plotly keeps the legend's old place when only the size of the type changes.
    if (graph.layout && graph.layout.font.size !== layout.font.size) Plotly.purge(graph);
    return Plotly.react(graph, data, { ...layout, width: graph.clientWidth, height: graph.clientHeight }, E.plotConfig);
  };

  // Calls redraw when the theme or the graph's size changes. Returns the function that ends this.
  E.watch = (graph, redraw) => {
    const sizes = new ResizeObserver(() => {
      const drawn = graph.layout;
      if (drawn && graph.clientWidth && (drawn.width !== graph.clientWidth || drawn.height !== graph.clientHeight)) redraw();
    });
    sizes.observe(graph);
    document.addEventListener("epifront-restyle", redraw);
    return () => {
      sizes.disconnect();
      document.removeEventListener("epifront-restyle", redraw);
      Plotly.purge(graph);
    };
  };

  E.element = (tag, properties = {}, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  };
})((window.Epifront ??= {}));
