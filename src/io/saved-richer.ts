// The checks on what layers, time and overlap add to a saved result.

type Fields = Record<string, unknown>;
type Test = (value: unknown) => boolean;

const EVENT_TYPES: unknown[] = ["birth", "death", "split", "merge"];

const wholeIn =
  (low: number, end: number): Test =>
  (value) =>
    Number.isInteger(value) && Number(value) >= low && Number(value) < end;

function isListOf(value: unknown, test: (item: Fields, index: number) => boolean, length?: number): boolean {
  return (
    Array.isArray(value) &&
    value.length === (length ?? value.length) &&
    value.every((item, index) => item !== null && test(item, index))
  );
}

/** What is wrong with those fields, if anything. */
export function richerProblem(result: Fields, labels: readonly number[], k: number): string | undefined {
  const { layers, events, overlaps, overlapStrengths } = result;
  const [isLabel, isCommunity] = [wholeIn(-1, k), wholeIn(0, k)];
  const isLayer = (layer: Fields): boolean =>
    typeof layer.name === "string" &&
    wholeIn(0, k + 1)(layer.k) &&
    isListOf(layer.labels, isLabel, labels.length) &&
    (layer.weight === undefined || Number.isFinite(layer.weight));
  if (layers !== undefined && !isListOf(layers, isLayer))
    return "Each of its layers must have a name, its own k, and a label below the result's k for each id.";
  const isEvent = ({ type, layer, from, to }: Fields): boolean =>
    EVENT_TYPES.includes(type) &&
    wholeIn(0, (layers as unknown[]).length)(layer) &&
    isListOf(from, isCommunity) &&
    isListOf(to, isCommunity);
  if (events !== undefined && !(layers && isListOf(events, isEvent)))
    return "Each of its events must have a type, the index of one of its layers, and communities below k as from and to.";
  const isOverlap = (own: unknown, node: number): boolean =>
    Array.isArray(own) && own.every(isCommunity) && new Set(own).size === own.length && (own[0] ?? -1) === labels[node];
  if (overlaps !== undefined && !isListOf(overlaps, isOverlap, labels.length))
    return "Its overlaps must list different communities below k for each id, beginning with its label.";
  const areStrengths = (own: unknown, node: number): boolean =>
    isListOf(own, Number.isFinite, (overlaps as number[][])[node].length);
  if (overlapStrengths !== undefined && !(overlaps && isListOf(overlapStrengths, areStrengths, labels.length)))
    return "Its overlapStrengths must have a number for each of its overlaps.";
  return undefined;
}
