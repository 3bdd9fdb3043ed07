// Mouse, touch and keys on the picture.

type Point = [x: number, y: number];

export interface Gestures {
  pan(right: number, down: number): void;
  zoom(factor: number, at?: Point): void;
  tap(at: Point): void;
  hover(at?: Point): void;
  showAll(): void;
}

const [TAP_SLACK, KEY_STEP] = [5, 60];
export const ZOOM_STEP = 1.5;

export function listenForGestures(surface: HTMLElement, on: Gestures): void {
  const pressed = new Map<number, Point>();
  let travelled = 0;
  const pointOf = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    travelled = pressed.size === 0 ? 0 : Infinity;
    pressed.set(event.pointerId, pointOf(event));
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("pointermove", (event) => {
    const [before, now] = [pressed.get(event.pointerId), pointOf(event)];
    if (!before) return on.hover(now);
    const [right, down] = [now[0] - before[0], now[1] - before[1]];
    const other = [...pressed.values()].find((point) => point !== before);
    pressed.set(event.pointerId, now);
    travelled += Math.hypot(right, down);
    if (!other) return on.pan(right, down);
    const apart = ([x, y]: Point): number => Math.hypot(x - other[0], y - other[1]) || 1;
    on.pan(right / 2, down / 2);
    on.zoom(apart(now) / apart(before), [(now[0] + other[0]) / 2, (now[1] + other[1]) / 2]);
  });
  surface.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && travelled < TAP_SLACK) on.tap(pointOf(event));
  });
  surface.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  surface.addEventListener("pointerleave", () => on.hover());
  surface.addEventListener(
    "wheel",
    (event) => {
      // Until the picture is clicked, the wheel scrolls the page past it.
      if (!event.ctrlKey && !event.metaKey && !surface.matches(":focus")) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : 30);
      on.zoom(ZOOM_STEP ** -Math.max(-1, Math.min(1, pixels / (event.ctrlKey ? 40 : 150))), pointOf(event));
    },
    { passive: false },
  );
  const keys: Record<string, () => void> = {
    ArrowLeft: () => on.pan(KEY_STEP, 0),
    ArrowRight: () => on.pan(-KEY_STEP, 0),
    ArrowUp: () => on.pan(0, KEY_STEP),
    ArrowDown: () => on.pan(0, -KEY_STEP),
    "+": () => on.zoom(ZOOM_STEP),
    "=": () => on.zoom(ZOOM_STEP),
    "-": () => on.zoom(1 / ZOOM_STEP),
    0: () => on.showAll(),
  };
  surface.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
}
