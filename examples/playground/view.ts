// Shows a fit's outcome. Users' text is only ever set as text, and SVG only as an image.
import { UndirectedGraph } from "graphology";
import Sigma from "sigma";
import type { Outcome, Picture } from "./messages.js";

export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

let renderer: Sigma | undefined;
let urls: string[] = [];

function urlOf(blob: Blob): string {
  urls.push(URL.createObjectURL(blob));
  return urls[urls.length - 1];
}

function drawNetwork({ nodes, edges, caption }: Picture): void {
  const graph = new UndirectedGraph();
  for (const [i, node] of nodes.entries()) graph.addNode(i, node);
  for (const [a, b] of edges) graph.addEdge(a, b, { size: 0.5 });
  byId("network-caption").textContent = caption;
  try {
    if (renderer) renderer.setGraph(graph);
    else
      renderer = new Sigma(graph, byId("network"), {
        renderLabels: false,
        defaultEdgeColor: "#b4bcc4",
        minEdgeThickness: 0.7,
        stagePadding: 14,
        hideEdgesOnMove: true,
        allowInvalidContainer: true,
      });
    renderer.getCamera().setState({ x: 0.5, y: 0.5, ratio: 1 });
  } catch {
    byId("network").hidden = true;
    byId("network-caption").textContent = "Drawing the network needs WebGL, which this browser has turned off.";
  }
}

export function showOutcome({ headline, explanation, warnings, picture, figures, labels, report }: Outcome): void {
  for (const url of urls) URL.revokeObjectURL(url);
  urls = [];
  byId("result").hidden = false;
  byId("status").textContent = headline;
  byId("explanation").textContent = explanation;
  byId("warnings").replaceChildren(...warnings.map((warning) => element("li", warning)));
  byId<HTMLAnchorElement>("labels").href = urlOf(labels);
  byId<HTMLAnchorElement>("report").href = urlOf(report);
  byId("figures").replaceChildren(
    ...figures.map(({ svg, caption }) => {
      const image = Object.assign(element("img"), {
        src: urlOf(new Blob([svg], { type: "image/svg+xml" })),
        alt: caption,
      });
      return element("figure", image, element("figcaption", caption));
    }),
  );
  drawNetwork(picture);
}

byId("zoom-in").onclick = () => renderer?.getCamera().animatedZoom();
byId("zoom-out").onclick = () => renderer?.getCamera().animatedUnzoom();
byId("zoom-reset").onclick = () => renderer?.getCamera().animatedReset();
