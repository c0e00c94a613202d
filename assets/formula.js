// A typeset formula. Dash's Markdown only starts the MathJax that Dash ships: left to typeset, it
// keeps outdated formulas, and measures ones that have left the page.
((E) => {
  // Dash would fetch these scripts itself, but it gives up at the first failure.
  const Markdown = React.lazy(async () => {
    const { src } = document.querySelector("script[src*='/dash_core_components.']");
    for (const part of ["markdown", "mathjax"]) await E.loadScript(src.replace("/dash_core_components.", `/async-${part}.`));
    return { default: window.dash_core_components.Markdown };
  });

  let styled = false;

  function typeset(root, latex) {
    root.replaceChildren(MathJax.tex2svg(latex));
    if (!styled) MathJax.startup.document.updateDocument();
    styled = true;
  }

  (window.epifront ??= {}).Formula = ({ latex }) => {
    const root = React.useRef(null);
    React.useEffect(() => {
      const node = root.current;
      let waiting;
      const draw = () => (window.MathJax?.tex2svg ? typeset(node, latex) : (waiting = setTimeout(draw, 50)));
      draw();
      return () => clearTimeout(waiting);
    }, [latex]);
    const starter = !window.MathJax && React.createElement(Markdown, { mathjax: true });
    return React.createElement(React.Fragment, null, React.createElement("div", { ref: root }), React.createElement(React.Suspense, null, starter));
  };
})((window.Epifront ??= {}));
