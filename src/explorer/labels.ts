// Names on the picture: as many as fit without covering one another.
import { type Content, shorten, tag } from "../report/markup.js";
import type { Camera } from "./camera.js";
import { type Box, LabelRoom } from "./label-room.js";
import type { Dot, Region, Scene } from "./scene.js";
import { FONT, type Theme } from "./theme.js";

export interface Labels {
  content: Content;
  /** The communities' labels, which can be clicked. */
  badges: (Box & { community: number })[];
}

const [SIZE, BADGE_HEIGHT, MOST_TRIED] = [12, 20, 400];
/** Square pixels of the view for each node's name, and for each community's title. */
const [ROOM_FOR_NAME, ROOM_FOR_TITLE] = [11_000, 26_000];

const FEW_REGIONS = 30;
/** A label over more dots than this would seem to name them. */
const CLEAR = 0.06;

let ruler: CanvasRenderingContext2D | null | undefined;

function widthOf(text: string, weight: number): number {
  ruler ??= document.createElement("canvas").getContext("2d");
  if (!ruler) return 0.6 * SIZE * text.length;
  ruler.font = `${weight} ${SIZE}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** Each community's first, then each one's second, and so on, so that one dense community does not take every name. */
function inTurn(dots: Dot[]): Dot[] {
  const seen = new Map<number, number>();
  return dots
    .map((dot) => {
      const turn = seen.get(dot.community) ?? 0;
      seen.set(dot.community, turn + 1);
      return { dot, turn };
    })
    .sort((a, b) => a.turn - b.turn)
    .map(({ dot }) => dot);
}

export function labelsOf(scene: Scene, camera: Camera, theme: Theme): Labels {
  const lit = scene.dots.filter((dot) => !dot.faded && camera.sees(camera.project(dot)));
  const room = new LabelRoom(camera, lit);
  const badges: Labels["badges"] = [];
  const content: Content[] = [];
  const area = camera.width * camera.height;

  function name(dot: Dot, weight = 400): boolean {
    const [[x, y], text] = [camera.project(dot), shorten(dot.name, 28)];
    const [width, gap] = [widthOf(text, weight), dot.radius * camera.dotScale + (dot === scene.marked ? 8 : 3)];
    const [aside, up] = [gap + width / 2, gap + SIZE / 2];
    const places = [
      [aside, 0],
      [-aside, 0],
      [0, -up],
      [0, up],
    ].map(([right, down]) => ({ x: x + right, y: y + down, width, height: SIZE }));
    const box = room.claim(places);
    const halo = { stroke: theme.ground, "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
    if (box) content.push(tag("text", { x: box.x, y: box.y + 4, "font-weight": weight, ...halo }, text));
    return box !== undefined;
  }

  function badge({ group, color, closed }: Region, titled: boolean): boolean {
    const [[x, y], radius] = [camera.project(group), (closed ? group.radius : group.rim) * camera.scale];
    const [number, title] = [String(group.number), titled ? shorten(group.title, camera.width < 500 ? 18 : 28) : ""];
    const numberWidth = widthOf(number, 700);
    const width = Math.max(BADGE_HEIGHT, numberWidth + (title ? widthOf(title, 500) + 20 : 10));
    // In a crowd a long title would cover the neighbours. It appears on zooming in.
    if (titled && scene.regions.length > FEW_REGIONS && width > 4 * radius) return false;
    const at = (right: number, down: number): Box => ({
      x: Math.max(width / 2 + 2, Math.min(camera.width - width / 2 - 2, x + right)),
      y: y + down,
      width,
      height: BADGE_HEIGHT,
    });
    // A label goes beside what it would hide, as near as there is room. Few communities fill their whole circle.
    const reaches = closed ? [radius] : [0.55, 0.7, 0.85, 1].map((share) => share * radius);
    const beside = reaches.flatMap((reach) => [
      ...[-1, 1].map((side) => at(0, side * (reach + 13))),
      ...[1, -1].map((side) => at(side * (reach + width / 2 + 4), 0)),
    ]);
    const box = closed
      ? room.claim(radius > 24 || scene.regions.length > FEW_REGIONS ? [at(0, 0)] : beside)
      : (room.claim(beside.filter((place) => room.inkUnder(place) < CLEAR)) ?? room.claim([at(0, 0)]));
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
    ({ group, faded, closed }) => (closed || (!faded && !scene.marked)) && camera.sees(camera.project(group)),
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
    else if (room.claim([{ x, y, width: widthOf(text, 600), height: SIZE }]))
      content.push(tag("text", { x, y: y + 4, "font-weight": 600, opacity: faded ? 0.55 : 1 }, text));
  }
  // Among thousands of dots a name would not say which is meant.
  let left = lit.length <= 60 ? lit.length : area / ROOM_FOR_NAME / Math.max(1, Math.sqrt(lit.length / 40));
  for (const dot of inTurn(lit.slice(0, MOST_TRIED))) if (left >= 1 && dot !== scene.marked && name(dot)) left--;
  const font = { "font-family": FONT, "font-size": SIZE, "text-anchor": "middle", fill: theme.ink };
  return { content: tag("g", font, content), badges };
}
