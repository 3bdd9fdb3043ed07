// A scene as SVG, in three layers. On screen sigma draws the middle one, where it can.
import { type Content, tag } from "../report/markup.js";
import type { Camera } from "./camera.js";
import type { Dot, Line, Scene } from "./scene.js";
import { blend, type Theme } from "./theme.js";

/** The share of a ring's radius that is empty. */
export const HOLE = 0.55;
const MOST_PIES = 1500;

const pair = ([x, y]: number[]): string => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** Lines in one path do not darken where they cross, so each colour is dealt round a few. */
function paths(lines: Line[], camera: Camera): Content {
  const batches = new Map<string, { line: Line; steps: string[] }>();
  for (const [place, line] of lines.entries()) {
    const key = `${line.color} ${line.opacity} ${place % 8}`;
    const batch = batches.get(key) ?? { line, steps: [] };
    batch.steps.push(`M${pair(camera.project(line.from))}L${pair(camera.project(line.to))}`);
    batches.set(key, batch);
  }
  return [...batches.values()].map(({ line, steps }) =>
    tag("path", { d: steps.join(""), stroke: line.color, "stroke-opacity": line.opacity, "stroke-width": line.width }),
  );
}

/** The map's discs and roads, and the negative edges. */
export function underlay({ regions, roads, negatives, asMap }: Scene, camera: Camera, theme: Theme): Content {
  const widest = Math.min(9, 3 + 250 / roads.length);
  const discs = (asMap ? regions : []).map(({ group, color, closed, faded }) => {
    const [[cx, cy], r] = [camera.project(group), Math.max(1.5, (closed ? group.radius : group.rim) * camera.scale)];
    const fill = blend(color, theme.ground, closed ? (faded ? 0.16 : 0.5) : 0.04);
    const stroke = blend(color, theme.ground, faded || !closed ? 0.4 : 1);
    return camera.sees([cx, cy], r) && tag("circle", { cx, cy, r, fill, stroke });
  });
  return [
    tag(
      "g",
      { stroke: theme.edge, "stroke-opacity": roads.length > 100 ? 0.16 : 0.3 },
      roads.map(({ from, to, weight }) =>
        tag("path", {
          d: `M${pair(camera.project(from))}L${pair(camera.project(to))}`,
          "stroke-width": 0.5 + widest * weight ** 2,
        }),
      ),
    ),
    tag("g", { "stroke-width": 1.2 }, discs),
    tag("g", { "stroke-dasharray": "5 4" }, paths(negatives, camera)),
  ];
}

export function dotsAndLines({ dots, lines }: Scene, camera: Camera, theme: Theme): Content {
  const circles = dots.toReversed().map((dot) => {
    const [[cx, cy], r] = [camera.project(dot), dot.radius * camera.dotScale];
    return (
      camera.sees([cx, cy], r) && [
        tag("circle", { cx, cy, r, fill: dot.color }),
        dot.hollow && tag("circle", { cx, cy, r: HOLE * r, fill: theme.ground }),
      ]
    );
  });
  return [paths(lines, camera), circles];
}

function pie(dot: Dot, camera: Camera, theme: Theme): Content {
  const [[x, y], r] = [camera.project(dot), dot.radius * camera.dotScale + 1];
  const rim = (turn: number): string =>
    pair([x + r * Math.sin(2 * Math.PI * turn), y - r * Math.cos(2 * Math.PI * turn)]);
  let turn = 0;
  return dot.slices?.map(({ color, share }) => {
    const d = `M${pair([x, y])}L${rim(turn)}A${pair([r, r])} 0 ${Number(share > 0.5)} 1 ${rim(turn + share)}Z`;
    turn += share;
    return tag("path", { d, fill: color, stroke: theme.ground, "stroke-width": Math.min(1, r / 6) });
  });
}

/** The nodes in several communities, and the ring round the selected one. */
export function overlay({ dots, marked }: Scene, camera: Camera, theme: Theme): Content {
  const divided = dots.filter((dot) => dot.slices && camera.sees(camera.project(dot))).slice(0, MOST_PIES);
  const ring = (dot: Dot): Content => {
    const [[cx, cy], r] = [camera.project(dot), dot.radius * camera.dotScale + 3.5];
    return tag("circle", { cx, cy, r, fill: "none", stroke: theme.ink, "stroke-width": 2 });
  };
  return [divided.map((dot) => pie(dot, camera, theme)), marked && ring(marked)];
}

export function svgOf(width: number, height: number, ...content: Content[]): string {
  const frame = { xmlns: "http://www.w3.org/2000/svg", width, height, viewBox: `0 0 ${width} ${height}` };
  return tag("svg", frame, content).text;
}
