// The open plan is named in the address, so that it can be reloaded and shared.

/** @param {string} id */
export const addressOf = (id) => `#/plans/${encodeURIComponent(id)}`;

export function planInAddress() {
  const id = /^#\/plans\/(.+)$/.exec(location.hash)?.[1];
  try {
    return id ? decodeURIComponent(id) : null;
  } catch {
    return id ?? null;
  }
}
