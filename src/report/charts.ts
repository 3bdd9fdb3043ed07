// Charts as SVG text.
import { interpolateBlues, interpolatePuOr } from "d3-scale-chromatic";
import { range } from "../linalg/matrix.js";
import { type Axis, extent, frame, type Labelled, type Legend, type Scale } from "./frame.js";
import { type Content, shortNumber, tag } from "./markup.js";
import { communityColor } from "./palette.js";

/** What {@link lineChart} draws. */
export interface LineChart extends Labelled {
  series: { name?: string; points: (readonly [x: number, y: number])[]; color?: string }[];
  /** Dashed vertical lines. */
  marks?: { x: number; color?: string }[];
  /** A dashed horizontal line. */
  level?: number;
}

const DASHED = { "stroke-dasharray": "4 3", stroke: "#555555" };

function levelLine(x: Scale, y: Scale, level: number | undefined): Content {
  return (
    level !== undefined && tag("line", { x1: x.range()[0], x2: x.range()[1], y1: y(level), y2: y(level), ...DASHED })
  );
}

function markLine(x: Scale, y: Scale, at: number, stroke = DASHED.stroke): Content {
  return tag("line", { x1: x(at), x2: x(at), y1: y.range()[0], y2: y.range()[1], ...DASHED, stroke });
}

/**
 * Lines over a shared pair of axes, as SVG.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { lineChart } from "blockfit/report";
 * const series = [{ points: [[1, 0], [2, 0.37], [3, 0.4], [4, 0.42]] }];
 * await writeFile("chart.svg", lineChart({ title: "Fit", xLabel: "Communities", yLabel: "Modularity", series }));
 */
export function lineChart(chart: LineChart): string {
  const { marks = [], level } = chart;
  const series = chart.series.map((line, i) => ({ color: communityColor(i), ...line }));
  const all = series.flatMap(({ points }) => points);
  const xAxis = {
    domain: extent([...all.map(([x]) => x), ...marks.map(({ x }) => x)]),
    whole: all.every(([x]) => Number.isInteger(x)),
  };
  const yAxis = {
    domain: extent([...all.map(([, y]) => y), level ?? NaN]),
    whole: all.every(([, y]) => Number.isInteger(y)),
  };
  return frame(
    chart,
    xAxis,
    yAxis,
    (x, y) => [
      levelLine(x, y, level),
      series.map(({ points, color }) => [
        tag("polyline", {
          points: points.map(([a, b]) => `${x(a).toFixed(1)},${y(b).toFixed(1)}`).join(" "),
          fill: "none",
          stroke: color,
          "stroke-width": points.length > 200 ? 0.8 : 1.5,
        }),
        points.length <= 70 && points.map(([a, b]) => tag("circle", { cx: x(a), cy: y(b), r: 2.6, fill: color })),
      ]),
      marks.map((mark) => markLine(x, y, mark.x, mark.color)),
    ],
    series.flatMap(({ name, color }) => (name === undefined ? [] : [{ name, color }])),
  );
}

function namedAxis(names: readonly string[], downward = false): Axis {
  return {
    domain: downward ? [names.length, 0] : [0, names.length],
    names: names.map((name, i) => [i + 0.5, name]),
    exact: true,
  };
}

export function barChart(labels: Labelled, bars: readonly { name: string; value: number; color?: string }[]): string {
  const heights = {
    domain: extent([0, ...bars.map(({ value }) => value)]),
    whole: bars.every(({ value }) => Number.isInteger(value)),
  };
  return frame(labels, namedAxis(bars.map(({ name }) => name)), heights, (x, y) =>
    bars.map(({ name, value, color = communityColor(0) }, i) =>
      tag(
        "rect",
        {
          x: x(i + 0.1),
          width: x(0.8) - x(0),
          y: y(Math.max(0, value)),
          height: Math.abs(y(0) - y(value)),
          fill: color,
        },
        tag("title", {}, `${name}: ${shortNumber(value)}`),
      ),
    ),
  );
}

/** Bars that lie flat, which leaves room for their names. No value is negative. */
export function rowChart(labels: Labelled, bars: readonly { name: string; value: number }[]): string {
  const values = bars.map(({ value }) => value);
  const lengths = { domain: extent([0, 1, ...values]), whole: values.every(Number.isInteger) };
  return frame(
    labels,
    lengths,
    namedAxis(
      bars.map(({ name }) => name),
      true,
    ),
    (x, y) =>
      bars.map(({ name, value }, i) =>
        tag(
          "rect",
          { x: x(0), width: x(value) - x(0), y: y(i + 0.15), height: y(0.7) - y(0), fill: communityColor(0) },
          tag("title", {}, `${name}: ${shortNumber(value)}`),
        ),
      ),
  );
}

export function scatterChart(
  labels: Labelled,
  points: readonly { x: number; y: number; color: string }[],
  legend: Legend,
  level?: number,
): string {
  const r = points.length > 1000 ? 1.5 : points.length > 200 ? 2.2 : 3.2;
  const [xAxis, yAxis] = [
    { domain: extent(points.map(({ x }) => x)), whole: points.every(({ x }) => Number.isInteger(x)) },
    { domain: extent([...points.map(({ y }) => y), level ?? NaN]) },
  ];
  return frame(
    labels,
    xAxis,
    yAxis,
    (x, y) => [
      levelLine(x, y, level),
      tag(
        "g",
        { "fill-opacity": points.length > 200 ? 0.7 : 0.9 },
        points.map((point) => tag("circle", { cx: x(point.x), cy: y(point.y), r, fill: point.color })),
      ),
    ],
    legend,
  );
}

export interface Interval {
  name: string;
  estimate: number;
  lower: number;
  upper: number;
  color?: string;
}

export function intervalChart(labels: Labelled, rows: readonly Interval[], reference?: number): string {
  const values = { domain: extent([...rows.flatMap(({ lower, upper }) => [lower, upper]), reference ?? NaN]) };
  return frame(
    labels,
    values,
    namedAxis(
      rows.map(({ name }) => name),
      true,
    ),
    (x, y) => [
      reference !== undefined && markLine(x, y, reference),
      rows.map(({ estimate, lower, upper, color = communityColor(0) }, i) => [
        tag("line", { x1: x(lower), x2: x(upper), y1: y(i + 0.5), y2: y(i + 0.5), stroke: color, "stroke-width": 2 }),
        tag("circle", { cx: x(estimate), cy: y(i + 0.5), r: 3.5, fill: color }),
      ]),
    ],
  );
}

/** What {@link heatMap} draws. */
export interface Heat {
  cells: readonly ArrayLike<number>[];
  /** Names for the columns and rows; or else the cells span `size` nodes each way. */
  names?: { x: readonly string[]; y: readonly string[] };
  size?: number;
  /** Node positions at which communities end. */
  boundaries?: readonly number[];
  /** Whether the values could be of either sign, whatever they are. */
  signed?: boolean;
}

const SHADES = 16;
const HEAT_GROUND = "#fefefe";
const OUTLINE_WIDTH = 0.7;

/**
 * Blue by the square root; or, if signed, purple for negative through white to orange for positive.
 *
 * @example
 * import { writeFile } from "node:fs/promises";
 * import { heatMap } from "blockfit/report";
 * const labels = { title: "Links between teams", xLabel: "To", yLabel: "From" };
 * const names = { x: ["Sales", "Legal"], y: ["Sales", "Legal"] };
 * await writeFile("teams.svg", heatMap(labels, { cells: [[9, 2], [1, 6]], names }));
 */
export function heatMap(
  labels: Labelled,
  { cells, names, size = cells.length, boundaries = [], signed = false }: Heat,
): string {
  const [low, high] = extent([0, ...cells.flatMap((row) => Array.from(row))]);
  const peak = Math.max(-low, high);
  const shadeOf = (value: number): number =>
    Math.sign(value) * Math.ceil(SHADES * (signed ? Math.abs(value) / peak : Math.sqrt(value / peak)));
  const colour = (shade: number): string =>
    shade === 0
      ? HEAT_GROUND
      : signed
        ? interpolatePuOr(0.5 + (0.06 * Math.sign(shade) + (0.42 * shade) / SHADES))
        : interpolateBlues(0.05 + (0.95 * shade) / SHADES);
  const shares = signed
    ? [1, 0.5, 0, -0.5, -1].filter((share) => (share > 0 ? high > 0 : share === 0 || low < 0))
    : [1, 0.5, 0.25, 0.05, 0];
  const whole = cells.every((row) => Array.from(row).every(Number.isInteger));
  const keys = shares.map((share) => (whole ? Math.round(share * peak) : Number((share * peak).toPrecision(2))));
  const legend = [...new Set(keys)].map((value) => ({
    name: shortNumber(value),
    color: colour(shadeOf(Math.min(peak, Math.max(-peak, value)))),
  }));
  // One path for each shade keeps a large map small.
  const paths = new Map<number, string>();
  for (const [row, values] of cells.entries()) {
    for (const column of range(values.length)) {
      const shade = shadeOf(values[column]);
      if (shade) paths.set(shade, `${paths.get(shade) ?? ""}M${column} ${row}h1v1h-1z`);
    }
  }
  const [columns, rows] = [cells[0]?.length || 1, cells.length || 1];
  const xAxis: Axis = names ? namedAxis(names.x) : { domain: [0, size], exact: true, whole: true };
  const yAxis: Axis = names ? namedAxis(names.y, true) : { domain: [size, 0], exact: true, whole: true };
  return frame(
    labels,
    xAxis,
    yAxis,
    (x, y) => [
      // The shades only read against a light ground, so a dark page must not recolour this one.
      tag("rect", { x: x(0), y: y(0), width: x.range()[1] - x(0), height: y.range()[0] - y(0), fill: HEAT_GROUND }),
      tag(
        "g",
        {
          transform: `translate(${x(0)} ${y(0)}) scale(${(x.range()[1] - x(0)) / columns} ${(y.range()[0] - y(0)) / rows})`,
          "shape-rendering": "crispEdges",
        },
        [...paths].map(([shade, d]) => tag("path", { d, fill: colour(shade) })),
      ),
      boundaries.map((end, label) => {
        const start = boundaries[label - 1] ?? 0;
        // An outline narrower than its own line shows nothing, and there can be one for every other node.
        if (x(end) - x(start) < OUTLINE_WIDTH) return false;
        return tag("rect", {
          x: x(start),
          y: y(start),
          width: x(end) - x(start),
          height: y(end) - y(start),
          fill: "none",
          stroke: "#111111",
          "stroke-width": OUTLINE_WIDTH,
        });
      }),
    ],
    legend,
  );
}
