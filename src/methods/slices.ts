/** A result's slices of time. Only those come with `events`: other layers are kinds of tie. */
export function slicesOf<Layer>({
  layers,
  events,
}: {
  layers?: readonly Layer[];
  events?: unknown;
}): readonly Layer[] | undefined {
  return Array.isArray(events) && Array.isArray(layers) ? layers : undefined;
}
