// Names on the picture: as many as fit without covering one another.
import { type Content, shorten, tag } from "../report/markup.js";
import type { Camera } from "./camera.js";
import type { Dot, Region, Scene } from "./scene.js";
import { FONT, type Theme } from "./theme.js";

/** By its centre, in pixels. */
interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Labels {
  content: Content;
  /** The communities' labels, which can be clicked. */
  badges: (Box & { community: number })[];
}

const [SIZE, BADGE_HEIGHT, MOST_TRIED] = [12, 20, 400];
/** Square pixels of the view for each node's name, and for each community's title. */
const [ROOM_FOR_NAME, ROOM_FOR_TITLE] = [11_000, 26_000];

let ruler: CanvasRenderingContext2D | null | undefined;

function widthOf(text: string, weight: number): number {
  ruler ??= document.createElement("canvas").getContext("2d");
  if (!ruler) return 0.6 * SIZE * text.length;
  ruler.font = `${weight} ${SIZE}px ${FONT}`;
  return ruler.measureText(text).width;
}

export function labelsOf(scene: Scene, camera: Camera, theme: Theme): Labels {
  const taken: Box[] = [];
  const badges: Labels["badges"] = [];
  const content: Content[] = [];
  const area = camera.width * camera.height;
  const claim = (box: Box): boolean => {
    const { x, y, width, height } = box;
    const inside = camera.sees([x - width / 2, y - height / 2]) && camera.sees([x + width / 2, y + height / 2]);
    const covers = (other: Box): boolean =>
      2 * Math.abs(other.x - x) < other.width + width + 4 && 2 * Math.abs(other.y - y) < other.height + height + 2;
    return inside && !taken.some(covers) && taken.push(box) > 0;
  };

  function name(dot: Dot, weight = 400): boolean {
    const [[x, y], text] = [camera.project(dot), shorten(dot.name, 28)];
    const [width, gap] = [widthOf(text, weight), dot.radius * camera.dotScale + (dot === scene.marked ? 8 : 3)];
    const box = [1, -1].map((side) => ({ x: x + side * (gap + width / 2), y, width, height: SIZE + 2 })).find(claim);
    const halo = { stroke: theme.ground, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
    if (box) content.push(tag("text", { x: box.x, y: y + 4, "font-weight": weight, ...halo }, text));
    return box !== undefined;
  }

  function badge({ group, color, closed }: Region, titled: boolean): boolean {
    const [[x, y], radius] = [camera.project(group), group.radius * camera.scale];
    const [number, title] = [String(group.number), titled ? shorten(group.title, camera.width < 500 ? 18 : 28) : ""];
    const numberWidth = widthOf(number, 700);
    const width = Math.max(BADGE_HEIGHT, numberWidth + (title ? widthOf(title, 500) + 20 : 10));
    const inView = Math.max(width / 2 + 2, Math.min(camera.width - width / 2 - 2, x));
    // An open community's label goes beside it, where it hides no node.
    const heights = closed ? [y] : [y - radius - 14, y + radius + 14, y];
    const box = heights.map((own) => ({ x: inView, y: own, width, height: BADGE_HEIGHT })).find(claim);
    if (!box) return false;
    badges.push({ ...box, community: group.number });
    const frame = { x: box.x - width / 2, y: box.y - BADGE_HEIGHT / 2, width, height: BADGE_HEIGHT, rx: 10 };
    content.push(
      tag("rect", { ...frame, fill: theme.panel, "fill-opacity": 0.92, stroke: color, "stroke-width": 1.5 }),
      tag(
        "text",
        { x: box.x, y: box.y + 4, "font-weight": 500 },
        tag("tspan", { "font-weight": 700 }, number),
        title && tag("tspan", { dx: 5 }, title),
      ),
    );
    return true;
  }

  if (scene.marked) name(scene.marked, 700);
  const regions = scene.regions.filter(
    ({ group, faded, closed }) => (closed || !faded) && camera.sees(camera.project(group)),
  );
  const untitled: Region[] = [];
  for (const region of regions.slice(0, MOST_TRIED)) {
    const titled = !region.faded && !scene.marked && badges.length < area / ROOM_FOR_TITLE;
    if (!(titled && badge(region, true))) untitled.push(region);
  }
  for (const region of untitled) {
    const { group, closed, faded } = region;
    const [[x, y], text] = [camera.project(group), String(group.number)];
    if (group.radius * camera.scale < 9) continue;
    if (!closed) badge(region, false);
    else if (claim({ x, y, width: widthOf(text, 600), height: SIZE }))
      content.push(tag("text", { x, y: y + 4, "font-weight": 600, opacity: faded ? 0.55 : 1 }, text));
  }
  const visible = scene.dots.filter((dot) => !dot.faded && dot !== scene.marked && camera.sees(camera.project(dot)));
  // Among thousands of dots a name would not say which is meant.
  let room = visible.length <= 60 ? visible.length : area / ROOM_FOR_NAME / Math.max(1, visible.length / 150);
  for (const dot of visible.slice(0, MOST_TRIED)) if (room >= 1 && name(dot)) room--;
  const font = { "font-family": FONT, "font-size": SIZE, "text-anchor": "middle", fill: theme.ink };
  return { content: tag("g", font, content), badges };
}
