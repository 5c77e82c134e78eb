// Leaflet writes two things through innerHTML: a test for SVG, and the scale's label. No other markup may pass.

const ALLOWED = /^(<svg\/>|[^<&]*)$/;

/** @type {any} */ (window).trustedTypes?.createPolicy('default', {
  createHTML: (/** @type {string} */ text) => (ALLOWED.test(text) ? text : null),
});
