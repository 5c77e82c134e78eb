// What this tab keeps of a plan through a reload.

/**
 * @template T
 * @param {string} name
 */
export function keptByPlan(name) {
  /** @param {string} plan */
  const keyOf = (plan) => `dispatch-${name}:${plan}`;
  return {
    /** @type {(plan: string) => T | null} */
    get: (plan) => JSON.parse(sessionStorage.getItem(keyOf(plan)) ?? 'null'),
    /** @type {(plan: string, value: T | null) => void} */
    set(plan, value) {
      if (value === null) sessionStorage.removeItem(keyOf(plan));
      else sessionStorage.setItem(keyOf(plan), JSON.stringify(value));
    },
  };
}

/**
 * Another plan may be stored under its id.
 * @param {string} plan
 */
export function forgetPlan(plan) {
  const isOwn = (/** @type {string} */ key) => key.includes(':') && key.slice(key.indexOf(':') + 1) === plan;
  for (const key of Object.keys(sessionStorage).filter(isOwn)) sessionStorage.removeItem(key);
}
