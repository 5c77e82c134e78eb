// The canvas, with the page's colours.

/** @typedef {ReturnType<typeof makePen>} Pen */

/** @param {HTMLCanvasElement} canvas */
export function makePen(canvas) {
  const style = getComputedStyle(canvas);
  const [paper, land, grid, ink, muted, danger, warning, caution, accent] =
    'surface land grid ink muted danger-solid warning-solid warning accent'
      .split(' ')
      .map((name) => style.getPropertyValue(`--${name}`));
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  return { context, paper, land, grid, ink, muted, danger, warning, caution, accent, family: style.fontFamily };
}
