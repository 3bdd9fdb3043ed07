// Discs side by side, with linked ones near each other.
import { range } from "../linalg/matrix.js";

export interface Disc {
  x: number;
  y: number;
  radius: number;
}

/** The room for one node. */
export const SPACING = 11;
/** The rest go in rings, since the search takes quadratic time. */
const MOST_SEARCHED = 1000;
/** Up to this many discs are packed together even if they have no links. */
const MOST_ISLANDS = 40;
const DIRECTIONS = range(24).map((step) => [Math.cos((step * Math.PI) / 12), Math.sin((step * Math.PI) / 12)]);
/** How much a disc prefers the middle to its neighbours. Less would leave the whole ragged. */
const GRAVITY = 1.5;

/** Sets each disc against an earlier one, at the free spot nearest to those it is linked with. The most linked go first. */
function packLinked(discs: Disc[], links: Map<number, number>[], gap: number): void {
  const pulls = discs.map(() => ({ x: 0, y: 0, weight: 0 }));
  const waiting = new Set(discs.keys());
  const placed: Disc[] = [];
  // A spot that was too tight is tried again only by a much smaller disc.
  const room = new Float64Array(discs.length * DIRECTIONS.length).fill(Infinity);
  const middle = { x: 0, y: 0, area: 0 };
  while (waiting.size > 0) {
    let next = -1;
    for (const other of waiting) if (next < 0 || pulls[other].weight > pulls[next].weight) next = other;
    waiting.delete(next);
    const [disc, pull] = [discs[next], pulls[next]];
    const [goalX, goalY] = (["x", "y"] as const).map(
      (axis) => (pull[axis] / (pull.weight || 1) + (GRAVITY * middle[axis]) / (middle.area || 1)) / (1 + GRAVITY),
    );
    // Beyond all the others there is always room.
    disc.x = placed.reduce((most, { x, radius }) => Math.max(most, x + radius + gap + disc.radius), 0);
    disc.y = 0;
    let best = (disc.x - goalX) ** 2 + goalY ** 2;
    for (let spot = placed.length * DIRECTIONS.length - 1; spot >= 0; spot--) {
      if (disc.radius > room[spot]) continue;
      const [host, direction] = [placed[Math.floor(spot / DIRECTIONS.length)], DIRECTIONS[spot % DIRECTIONS.length]];
      const reach = host.radius + gap + disc.radius;
      const [x, y] = [host.x + reach * direction[0], host.y + reach * direction[1]];
      const cost = (x - goalX) ** 2 + (y - goalY) ** 2;
      if (cost >= best) continue;
      const clearance = disc.radius + 0.8 * gap;
      if (placed.some((other) => (other.x - x) ** 2 + (other.y - y) ** 2 < (other.radius + clearance - 1e-6) ** 2))
        room[spot] = 0.7 * disc.radius;
      else [best, disc.x, disc.y] = [cost, x, y];
    }
    placed.push(disc);
    middle.x += disc.x * disc.radius ** 2;
    middle.y += disc.y * disc.radius ** 2;
    middle.area += disc.radius ** 2;
    for (const [other, weight] of links[next]) {
      if (!waiting.has(other)) continue;
      pulls[other].x += weight * disc.x;
      pulls[other].y += weight * disc.y;
      pulls[other].weight += weight;
    }
  }
}

/** Moves the discs so that a small circle around them is centred on the origin, and returns its radius. */
export function centre(discs: Disc[]): number {
  let [x, y] = [0, 0];
  const reach = (disc: Disc): number => Math.sqrt((disc.x - x) ** 2 + (disc.y - y) ** 2) + disc.radius;
  const farthest = (): Disc => {
    let [far, most] = [discs[0], 0];
    for (const disc of discs) if (reach(disc) > most) [far, most] = [disc, reach(disc)];
    return far;
  };
  // Ever shorter steps towards the farthest point (Bădoiu and Clarkson, "Smaller core-sets for balls").
  for (let step = 2; step < 40; step++) {
    const far = farthest();
    const stretch = reach(far) / (reach(far) - far.radius || 1) / step;
    [x, y] = [x + (far.x - x) * stretch, y + (far.y - y) * stretch];
  }
  const radius = reach(farthest());
  for (const disc of discs) [disc.x, disc.y] = [disc.x - x, disc.y - y];
  return radius;
}

/** Spreads discs evenly round the origin in the order of their angles, turned to keep those as well as it can. */
export function spreadOnRing(discs: Disc[], distance: number): void {
  const sorted = discs.map((disc) => ({ disc, angle: Math.atan2(disc.y, disc.x) })).sort((a, b) => a.angle - b.angle);
  const step = (2 * Math.PI) / discs.length;
  const turn = sorted.reduce((total, { angle }, place) => total + angle - place * step, 0) / discs.length;
  for (const [place, { disc }] of sorted.entries()) {
    disc.x = distance * Math.cos(turn + place * step);
    disc.y = distance * Math.sin(turn + place * step);
  }
}

/** Puts discs, largest first, in rings outside a circle, and returns the radius around them all. */
export function packInRings(discs: Disc[], inner: number, gap: number): number {
  let outer = inner;
  for (let first = 0; first < discs.length; ) {
    const { radius } = discs[first];
    const distance = outer + gap + radius;
    const count = Math.max(1, Math.floor(Math.PI / Math.asin((radius + gap / 2) / distance)));
    spreadOnRing(discs.slice(first, first + count), distance);
    first += count;
    outer = distance + radius;
  }
  return outer;
}

/** How far a body of discs can go in a direction before it comes within `gap` of an obstacle. */
export function freePath(body: Disc[], obstacles: Disc[], [dx, dy]: number[], gap: number): number {
  let path = Infinity;
  for (const own of body)
    for (const other of obstacles) {
      const ahead = (other.x - own.x) * dx + (other.y - own.y) * dy;
      const aside = (other.x - own.x) * dy - (other.y - own.y) * dx;
      const depth = (own.radius + other.radius + gap) ** 2 - aside ** 2;
      if (ahead > 0 && depth > 0) path = Math.min(path, ahead - Math.sqrt(depth));
    }
  return Math.max(0, path);
}

/** Turns discs about the origin so that they are widest from left to right, as screens are. */
export function layFlat(discs: Disc[]): void {
  let [wider, skew] = [0, 0];
  for (const { x, y } of discs) {
    wider += x * x - y * y;
    skew += 2 * x * y;
  }
  const turn = Math.atan2(skew, wider) / 2;
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  for (const disc of discs) [disc.x, disc.y] = [cos * disc.x + sin * disc.y, cos * disc.y - sin * disc.x];
}

/** Packs discs, given largest first with their links by position, round the origin. Returns the radius around them. */
export function pack(discs: Disc[], links: Map<number, number>[], gap: number): number {
  // Small islands ring the linked discs instead of crowding in between them.
  const linked = links.findLastIndex(({ size }) => size > 0) + 1;
  const sizeable = discs.findLastIndex(({ radius }, place) => place < MOST_ISLANDS && 2 * radius > discs[0].radius) + 1;
  const count = Math.min(MOST_SEARCHED, discs.length <= MOST_ISLANDS ? discs.length : Math.max(linked, sizeable));
  const searched = discs.slice(0, count);
  packLinked(searched, links, gap);
  const radius = centre(searched);
  for (let place = count; place < discs.length; place++)
    for (const [other, weight] of links[place]) {
      if (other >= count) continue;
      discs[place].x += weight * discs[other].x;
      discs[place].y += weight * discs[other].y;
    }
  return packInRings(discs.slice(count), radius, gap);
}
