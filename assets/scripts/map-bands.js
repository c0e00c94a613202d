// The outlines of the land above each of some levels, by marching squares.
// Plotly animates filled lines and no heatmap, so a map plays as these bands.

/** A square's corners, counterclockwise, as steps in columns and rows. */
const [ACROSS, UP] = [[0, 1, 1, 0], [0, 0, 1, 1]];
/** In cells: how far an outline may be from the true one. The grid knows a shore only to half a cell. */
const [TOLERANCE, AT_SHORE] = [0.12, 0.5];

/**
 * `values` has a row for each y, with a rim of one cell around it. The rim and the sea are NaN.
 * `levels` rise evenly. Each outline keeps its inside on the left, so a hole stays unfilled.
 */
export function bands(values, x, y, levels) {
  const [width, first, step] = [x.length + 2, levels[0], levels[1] - levels[0]];
  const passed = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) {
    if (values[i] >= first) passed[i] = Math.min(1 + (values[i] - first) / step, levels.length);
  }
  // An edge of the grid is twice its lower left cell, plus 1 if it goes up. Each leads to the next.
  const onward = levels.map(() => new Map());
  for (let i = 0; i < values.length - width - 1; i++) {
    const own = passed[i];
    if (own === passed[i + 1] && own === passed[i + width] && own === passed[i + width + 1]) continue;
    const corners = ACROSS.map((across, corner) => passed[i + across + UP[corner] * width]);
    const edges = [2 * i, 2 * i + 3, 2 * (i + width), 2 * i + 1];
    for (let side = 0; side < 4; side++) {
      for (let level = corners[(side + 1) % 4]; level < corners[side]; level++) {
        let entry = (side + 3) % 4;
        while (corners[entry] > level) entry = (entry + 3) % 4;
        onward[level].set(edges[side], edges[entry]);
      }
    }
  }
  return onward.map((next, index) => {
    const outline = { x: [], y: [] };
    for (const [start] of next) {
      const ring = [];
      for (let edge = start; next.has(edge); ) {
        const [cell, isUp] = [edge >> 1, edge & 1];
        const [from, to] = [values[cell], values[cell + (isUp ? width : 1)]];
        const isShore = Number.isNaN(from + to);
        const share = isShore ? 0.5 : (levels[index] - from) / (to - from);
        const [column, row] = [(cell % width) + (isUp ? 0 : share), Math.floor(cell / width) + isUp * share];
        ring.push({ column, row, tolerance: isShore ? AT_SHORE : TOLERANCE });
        const following = next.get(edge);
        next.delete(edge);
        edge = following;
      }
      for (const { column, row } of telling(ring, 0, ring.length, [])) {
        outline.x.push(x[0] + (column - 1) * (x[1] - x[0]));
        outline.y.push(y[0] + (row - 1) * (y[1] - y[0]));
      }
      outline.x.push(null);
      outline.y.push(null);
    }
    return outline;
  });
}

/** Douglas and Peucker's choice among a ring's points from `first` up to `last`. Each point costs Plotly time. */
function telling(ring, first, last, kept) {
  const [from, to] = [ring[first], ring[last % ring.length]];
  const [across, up] = [to.column - from.column, to.row - from.row];
  const length = Math.hypot(across, up);
  let [farthest, distance] = [null, 1];
  for (let i = first + 1; i < last; i++) {
    const [u, v] = [ring[i].column - from.column, ring[i].row - from.row];
    const off = (length ? Math.abs(u * up - v * across) / length : Math.hypot(u, v)) / ring[i].tolerance;
    if (off > distance) [farthest, distance] = [i, off];
  }
  if (farthest !== null) return telling(ring, farthest, last, telling(ring, first, farthest, kept));
  kept.push(from);
  return kept;
}
