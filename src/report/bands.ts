// Bands between two columns of bars, as wide as the nodes that the bars share.
import type { Label } from "../meaning/compare.js";

export interface Band {
  a: Label;
  b: Label;
  count: number;
  /** Drawn more strongly. */
  marked?: boolean;
}

export interface Bar {
  count: number;
  top: number;
  height: number;
  color: string;
}

/** The smallest communities are drawn as one. */
export const REST = "\0";

/** The outline of each band between two columns, largest first. */
export function bandShapes(
  bands: readonly Band[],
  from: Map<Label, Bar>,
  to: Map<Label, Bar>,
  left: number,
  right: number,
): { d: string; color: string; count: number; marked?: boolean }[] {
  const merged = new Map<Bar, Map<Bar, Band>>([...from.values()].map((bar) => [bar, new Map()]));
  for (const band of bands) {
    const [source, target] = [from.get(band.a) ?? from.get(REST), to.get(band.b) ?? to.get(REST)] as Bar[];
    merged.get(source)?.set(target, { ...band, count: band.count + (merged.get(source)?.get(target)?.count ?? 0) });
  }
  const used = new Map<Bar, number>();
  const take = (bar: Bar, count: number): number[] => {
    const before = used.get(bar) ?? 0;
    used.set(bar, before + count);
    return [before, before + count].map((nodes) => Number((bar.top + (bar.height * nodes) / bar.count).toFixed(1)));
  };
  const middle = (left + right) / 2;
  return [...merged]
    .flatMap(([source, targets]) =>
      [...targets]
        .sort(([x], [y]) => x.top - y.top)
        .map(([target, { count, marked }]) => {
          const [[a0, a1], [b0, b1]] = [take(source, count), take(target, count)];
          const d = `M${left} ${a0}C${middle} ${a0} ${middle} ${b0} ${right} ${b0}V${b1}C${middle} ${b1} ${middle} ${a1} ${left} ${a1}z`;
          return { d, color: source.color, count, marked };
        }),
    )
    .sort((x, y) => y.count - x.count);
}
