// The picture: it draws the scene, moves the camera, and turns clicks into selections.
import { type Content, tag } from "../report/markup.js";
import { Camera, type Pose } from "./camera.js";
import type { Disc } from "./division.js";
import { element, fill, signButton } from "./dom.js";
import { dotsAndLines, overlay, svgOf, underlay } from "./drawing.js";
import { listenForGestures, ZOOM_STEP } from "./gestures.js";
import { type Labels, labelsOf } from "./labels.js";
import { counted } from "./rows.js";
import { type Scene, sceneOf } from "./scene.js";
import type { Selection, State } from "./state.js";
import { FONT } from "./theme.js";
import type { WebglPainter } from "./webgl.js";

type Point = [x: number, y: number];

const [FLIGHT_MS, REACH] = [350, 8];
const HELP = "The network. Arrow keys move it, plus and minus zoom, and 0 shows all of it.";

export class Stage {
  readonly element: HTMLElement;
  readonly camera = new Camera();
  private readonly under = element("div");
  private readonly middle = element("div");
  private readonly over = element("div");
  private readonly tip = element("div", { class: "tip", hidden: "" });
  private readonly caption = element("p", { class: "caption" });
  private readonly surface = element("div", {
    class: "surface",
    tabindex: "0",
    role: "application",
    "aria-label": HELP,
  });
  private readonly resizes = new ResizeObserver(() => this.resize());
  private readonly everything: Disc[];
  private scene!: Scene;
  private painter?: WebglPainter;
  private badges: Labels["badges"] = [];
  private flight?: { from: Pose; to: Pose; start: number };
  /** What the view is fitted to, until the reader moves it. */
  private framed?: Disc[];
  private farthest = 0;
  private frame = 0;

  constructor(private readonly state: State) {
    const { x, y, radii } = state.data;
    this.everything = Array.from(radii, (radius, node) => ({ x: x[node], y: y[node], radius }));
    this.framed = this.everything;
    fill(this.surface, this.under, this.middle, this.over);
    const zoom = (factor: number, at?: Point): void => this.move(() => this.camera.zoom(factor, this.farthest, at));
    const showAll = (): void => this.flyTo(this.everything);
    const buttons = element(
      "div",
      { class: "zoom" },
      signButton("+", "Zoom in", () => zoom(ZOOM_STEP)),
      signButton("−", "Zoom out", () => zoom(1 / ZOOM_STEP)),
      signButton("⤢", "Show all", showAll),
    );
    this.element = element("div", { class: "stage" }, this.surface, buttons, this.caption, this.tip);
    listenForGestures(this.surface, {
      zoom,
      showAll,
      pan: (right, down) => this.move(() => this.camera.pan(right, down)),
      hover: (at) => this.hover(at),
      tap: (at) => {
        const found = this.pick(at);
        if (found || state.selection) state.select(found);
      },
    });
    state.watch((reframe) => this.update(reframe));
  }

  /** Call once the element is in the page. Without WebGL, the dots and lines are drawn as SVG too. */
  async start(): Promise<void> {
    this.resize();
    this.resizes.observe(this.surface);
    try {
      const { WebglPainter } = await import("./webgl.js");
      this.painter = new WebglPainter(this.middle, this.camera);
      this.painter.show(this.scene, this.state.theme);
      this.middle.addEventListener("webglcontextlost", () => this.dropPainter(), true);
    } catch {
      this.dropPainter();
    }
    this.draw();
  }

  /** The view as it stands, all in SVG. */
  picture(): Content {
    const [{ scene, camera }, { theme }] = [this, this.state];
    if (this.flight) Object.assign(camera, this.flight.to);
    const layers = [underlay, dotsAndLines, overlay].map((layer) => layer(scene, camera, theme));
    const notes = scene.notes
      .toReversed()
      .map((note, row) => tag("text", { x: 12, y: camera.height - 10 - 15 * row }, note));
    const font = { "font-family": FONT, "font-size": 11, fill: theme.muted };
    return [layers, labelsOf(scene, camera, theme).content, tag("g", font, notes)];
  }

  destroy(): void {
    this.resizes.disconnect();
    this.dropPainter();
    cancelAnimationFrame(this.frame);
  }

  private dropPainter(): void {
    const { painter } = this;
    this.painter = undefined;
    painter?.destroy();
    fill(this.middle);
    this.redraw();
  }

  private update(reframe: boolean): void {
    const { selection, theme, group } = this.state;
    this.scene = sceneOf(this.state);
    this.painter?.show(this.scene, theme);
    const hint = this.scene.asMap && !selection ? ["Select a disc to open it."] : [];
    this.caption.textContent = [...this.scene.notes, ...hint].join(" ");
    this.hover();
    const lit = this.scene.dots.filter(({ faded }) => !faded);
    if (reframe)
      this.flyTo(!selection ? this.everything : group ? [...lit, { ...group, radius: 1.08 * group.rim }] : lit);
    this.redraw();
  }

  private resize(): void {
    const { camera, surface } = this;
    [camera.width, camera.height] = [surface.clientWidth || 1, surface.clientHeight || 1];
    this.farthest = camera.framing(this.everything).scale / 2;
    this.flight = undefined;
    if (this.framed) Object.assign(camera, camera.framing(this.framed));
    this.redraw();
  }

  private move(change: () => void): void {
    this.flight = undefined;
    this.framed = undefined;
    change();
    this.hover();
    this.redraw();
  }

  private flyTo(discs: Disc[]): void {
    const { x, y, scale } = this.camera;
    const start = matchMedia("(prefers-reduced-motion: reduce)").matches ? -Infinity : performance.now();
    this.framed = discs;
    this.flight = { from: { x, y, scale }, to: this.camera.framing(discs), start };
    this.redraw();
  }

  private redraw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw());
  }

  private draw(): void {
    const [{ scene, camera, flight }, { theme }] = [this, this.state];
    if (flight) {
      const { from, to, start } = flight;
      const done = 1 - (1 - Math.min(1, (performance.now() - start) / FLIGHT_MS)) ** 3;
      camera.x = from.x + done * (to.x - from.x);
      camera.y = from.y + done * (to.y - from.y);
      camera.scale = 1 / (1 / from.scale + done * (1 / to.scale - 1 / from.scale));
      if (done === 1) this.flight = undefined;
    }
    const paint = (layer: HTMLElement, ...content: Content[]): void => {
      layer.innerHTML = svgOf(camera.width, camera.height, content);
    };
    const labels = labelsOf(scene, camera, theme);
    this.badges = labels.badges;
    paint(this.under, underlay(scene, camera, theme));
    if (this.painter) this.painter.follow();
    else paint(this.middle, dotsAndLines(scene, camera, theme));
    paint(this.over, overlay(scene, camera, theme), labels.content);
    if (this.flight) this.redraw();
  }

  private pick([x, y]: Point): Selection | undefined {
    const { camera, scene } = this;
    const badge = this.badges.find(
      (box) => 2 * Math.abs(box.x - x) < box.width && 2 * Math.abs(box.y - y) < box.height,
    );
    if (badge) return { kind: "community", index: badge.community };
    const gap = (disc: Disc, scale: number): number => {
      const [ownX, ownY] = camera.project(disc);
      return Math.hypot(ownX - x, ownY - y) - disc.radius * scale;
    };
    let [nearest, least] = [-1, REACH];
    for (const dot of scene.dots) {
      const own = gap(dot, camera.dotScale);
      if (own < least) [nearest, least] = [dot.node, own];
    }
    if (nearest >= 0) return { kind: "node", index: nearest };
    const region = scene.asMap ? scene.regions.findLast(({ group }) => gap(group, camera.scale) < 2) : undefined;
    return region && { kind: "community", index: region.group.number };
  }

  private hover(at?: Point): void {
    const found = at && this.pick(at);
    this.tip.hidden = !found;
    this.surface.style.cursor = found ? "pointer" : "";
    if (!at || !found) return;
    const { data, division, colouring } = this.state;
    const isNode = found.kind === "node";
    const group = division.groups.get(isNode ? division.labels[found.index] : found.index);
    const title = group ? `${group.number} · ${group.title}` : "No community";
    const [first, ...rest] = isNode
      ? [data.names[found.index], title, ...(colouring ? [`${colouring.name}: ${colouring.valueOf(found.index)}`] : [])]
      : [title, counted(group?.members.length ?? 0, "node")];
    fill(
      this.tip,
      element("b", {}, first),
      rest.map((line) => element("div", {}, line)),
    );
    this.tip.style.left = `${Math.max(0, Math.min(at[0] + 14, this.camera.width - this.tip.offsetWidth - 4))}px`;
    this.tip.style.top = `${Math.min(at[1] + 16, this.camera.height - this.tip.offsetHeight - 4)}px`;
  }
}
