/** A graphology graph's attributes may hold functions or DOM nodes, which cannot be cloned. */
export function cloneable(value: unknown): unknown {
  if (typeof value !== "object" && typeof value !== "function")
    return typeof value === "symbol" ? String(value) : value;
  try {
    return structuredClone(value);
  } catch {
    return String(value);
  }
}
