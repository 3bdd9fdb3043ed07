// The library's methods for one graph, from their own descriptions.
import * as blockfit from "../index.js";

export type Result = blockfit.Fit & Partial<Pick<blockfit.DetectFit, "explanation" | "verdict" | "verdictReason">>;
type Method = blockfit.Described & ((graph: blockfit.Graph, options: object) => Promise<Result>);

export const METHODS = (Object.values(blockfit) as unknown as Method[])
  .filter(({ description }) => description?.finds === "communities")
  .sort((a, b) => Number(b.name === "detect") - Number(a.name === "detect"));

/** The option that takes the ticked columns. */
export function columnsOption({ description }: Method): "covariates" | "features" | undefined {
  return (["covariates", "features"] as const).find((option) => option in description.options);
}
