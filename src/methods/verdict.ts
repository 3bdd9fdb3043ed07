// How far a result can be trusted, in one word.
import { sum } from "../linalg/matrix.js";

/** How far the communities can be trusted. */
export interface Verdict {
  /** `none` if chance could give them, `clear` if a second search finds them again, and otherwise `weak`. */
  verdict: "clear" | "weak" | "none";
  /** Why, in a sentence. */
  verdictReason: string;
}

/** The adjusted Rand index of two partitions that differ in about one node in ten. */
const CLEAR_AGREEMENT = 0.8;
/** The same one node in ten, as a mean probability. */
const CLEAR_CONFIDENCE = 0.9;

export const percent = (share: number): string => `${Math.round(100 * Math.max(0, share))}%`;

export function noVerdict(k: number): Verdict {
  const verdictReason =
    k > 1
      ? "A random graph with the same degrees divides as well, so these communities are no evidence of groups."
      : "No division into communities was found.";
  return { verdict: "none", verdictReason };
}

/** For communities that stand out from chance. `agreement` is the adjusted Rand index with an independent search. */
export function verdictByAgreement(agreement: number): Verdict {
  return agreement >= CLEAR_AGREEMENT
    ? {
        verdict: "clear",
        verdictReason: `The communities stand out from chance, and a second search finds them again (${percent(agreement)} agreement).`,
      }
    : {
        verdict: "weak",
        verdictReason: `The graph is not random, but a second search draws the borders elsewhere (${percent(agreement)} agreement).`,
      };
}

/** For communities that Leiden cannot search for: those that link to each other, or that node data made. */
export function verdictByConfidence(confidence: Float32Array): Verdict {
  const placed = confidence.filter((chance) => chance > 0);
  const mean = sum(placed) / placed.length || 0;
  const expected = `the model expects ${percent(mean)} of the nodes to be in the right community`;
  return mean >= CLEAR_CONFIDENCE
    ? { verdict: "clear", verdictReason: `The groups are distinct: ${expected}.` }
    : { verdict: "weak", verdictReason: `The groups overlap: ${expected}.` };
}
