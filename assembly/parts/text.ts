// The fast readers.
export { growSlots } from "../io/edge-cells";
export { countLines, markIds, parseLines, renumberIds } from "../io/edge-text";
export { readNamedEdges } from "../io/named-edges";
export { scanRecords } from "../io/records";
export { heapBase, setThreadSlot } from "../memory";
