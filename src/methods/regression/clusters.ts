// Networks that belong together, such as one person's scans or one family's members.
import { BlockfitError, setting, show, showSome } from "../../errors.js";
import type { NodeId } from "../../graph/collector.js";
import { isMissingValue } from "../../graph/columns.js";
import { range } from "../../linalg/matrix.js";

/** Each cluster's subjects. Independent subjects have one each. */
export type Clusters = readonly (readonly number[])[];

const CLUSTER_NAME =
  /^(person|participant|subject|subj|sub|patient|individual|animal|mouse|family|litter|pair)[ _.-]?(id)?$/i;
const SCAN_SUFFIX =
  /(?:[_. -]|(?<=\d))(?:ses|session|scan|run|visit|wave|retest|timepoint|tp|[tv](?=\d))(?:[_. -]\w|\d|$).*$/i;

export function independentSubjects(count: number): Clusters {
  return range(count).map((subject) => [subject]);
}

export function clustersOf(name: string, column: ArrayLike<unknown>, subjects?: readonly NodeId[]): Clusters {
  const clusters = new Map<string, number[]>();
  for (const [subject, value] of Array.from(column).entries()) {
    if (isMissingValue(value))
      throw new BlockfitError(
        "invalid-data",
        `Subject ${show(subjects?.[subject] ?? subject)} has no value for the cluster ${show(name)}. Fill it in, or leave the subject out.`,
      );
    if (!clusters.get(String(value))?.push(subject)) clusters.set(String(value), [subject]);
  }
  return [...clusters.values()];
}

/** The subjects cluster after cluster, and where each cluster ends among them. */
export function layOut(clusters: Clusters): { members: number[]; bounds: number[] } {
  let end = 0;
  return { members: clusters.flat(), bounds: clusters.map(({ length }) => (end += length)) };
}

export function isConstantWithin(clusters: Clusters, column: Float64Array): boolean {
  return clusters.every((members) => members.every((subject) => column[subject] === column[members[0]]));
}

/** A warning if a column's name, or ids such as sub-01_ses-2, suggest that some networks belong together. */
export function repeatWarnings(ids: ArrayLike<unknown>, columns: ReadonlyMap<string, ArrayLike<unknown>>): string[] {
  const risk = "Networks are taken as independent, so p-values may be far too small.";
  for (const [name, column] of columns) {
    const values = Array.from(column).filter((value) => !isMissingValue(value));
    const distinct = new Set(values).size;
    if (CLUSTER_NAME.test(name) && distinct > 2 && distinct < values.length)
      return [
        `The column ${show(name)} repeats, as with repeated scans or relatives. ${risk} Set ${setting("cluster", name)}.`,
      ];
  }
  const stems = Array.from(ids, (id) => String(id).replace(SCAN_SUFFIX, ""));
  const distinct = new Set(stems).size;
  if (distinct < 2 || distinct === stems.length) return [];
  const repeated = stems.find((stem, i) => stems.indexOf(stem) !== i);
  const examples = Array.from(ids, String).filter((_, i) => stems[i] === repeated);
  return [
    `The ids ${showSome(examples)} look like repeated scans of one person. ${risk} Add a column for the person, and name it with ${setting("cluster")}.`,
  ];
}
