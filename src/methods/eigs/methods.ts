import { integer, oneOf, real, required } from "../../options.js";
import { method, option } from "../method.js";
import { findEigenpairs } from "./eigs.js";

/**
 * The leading eigenpairs of a symmetric matrix, repeated eigenvalues included. The matrix is a graph's adjacency,
 * compressed rows, an array of rows, or an operator.
 *
 * @example
 * import { eigs } from "blockfit";
 * const { values } = await eigs([[2, 1], [1, 2]], { k: 1 });
 * values[0].toFixed(3); // => "3.000"
 */
export const eigs = /* @__PURE__ */ method(
  "eigs",
  () => ({
    summary: "The leading eigenpairs of a symmetric matrix.",
    finds: "other",
    options: {
      k: option(required(integer(1)), undefined, "how many eigenpairs"),
      which: option(
        oneOf("magnitude", "largest", "smallest"),
        undefined,
        "which end of the spectrum leads",
        "magnitude",
      ),
      tolerance: option(real(0, 1), undefined, "the residual allowed, relative to the eigenvalue", "1e-8"),
      maxProducts: option(integer(1), undefined, "the most matrix products", "20,000 and 100 for each pair"),
    },
  }),
  findEigenpairs,
);
