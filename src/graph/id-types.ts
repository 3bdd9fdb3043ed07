// The type of a graph's ids, worked out from the type of the input. Where that does not tell, it is `NodeId`.
import type { NodeId } from "./collector.js";
import type { GraphologyLike } from "./from-objects.js";

/** Literal ids widen, so that any other id can be looked up in a result. */
type Widened<Id> = unknown extends Id ? NodeId : Id extends string ? string : Id extends number ? number : NodeId;

type IdOfNode<Node> = Node extends { id: infer Id }
  ? Id
  : Node extends { data: { id: infer Id } }
    ? Id
    : Node extends { key: infer Id }
      ? Id
      : Node;

/** Cytoscape's arrays mix nodes with edges. */
type IdOfEdge<Edge> = Edge extends readonly [infer Source, infer Target, ...unknown[]]
  ? Source | Target
  : Edge extends ArrayLike<infer End>
    ? End
    : Edge extends { source: infer Source; target: infer Target } | { from: infer Source; to: infer Target }
      ? Source | Target
      : Edge extends { data: { source: infer Source; target: infer Target } }
        ? Source | Target
        : IdOfNode<Edge>;

type Listed<Input> = Input extends readonly (infer Edge)[]
  ? IdOfEdge<Edge>
  : Input extends GraphologyLike | { jsons(): unknown } | { elements(): unknown }
    ? string
    : Input extends { nodes: readonly (infer Node)[] }
      ? IdOfNode<Node>
      : Input extends { elements: infer Elements }
        ? Listed<Elements>
        : NodeId;

/** The type of the ids that a fit of this input has. */
export type IdOf<Input> = unknown extends Input
  ? NodeId
  : [Listed<Input>] extends [never]
    ? NodeId
    : Widened<Listed<Input>>;
