// What passes between the page and its worker. The graph itself stays in the worker, so the page never waits for it.
import type { DcsbmOptions, Progress } from "blockfit";
import type { Figure } from "blockfit/report";
import type { MethodName } from "./methods.js";

export interface Choices {
  method: MethodName;
  k?: number;
  columns: string[];
  known?: string;
  truth?: string;
}

export type Request =
  { files: { graph: File; nodes?: File } } | { simulation: DcsbmOptions } | { fit: Choices } | { cancel: true };

/** The part of a network that is drawn. Edges hold positions in `nodes`. */
export interface Picture {
  nodes: { label: string; x: number; y: number; size: number; color: string }[];
  edges: [number, number][];
  caption: string;
}

export interface Outcome {
  headline: string;
  explanation: string;
  warnings: string[];
  picture: Picture;
  figures: Figure[];
  labels: Blob;
  report: Blob;
}

export interface Loaded {
  summary: string;
  columns: string[];
  simulated: boolean;
}

export type Reply =
  { loaded: Loaded } | { progress: Progress } | { outcome: Outcome } | { cancelled: true } | { error: string };
