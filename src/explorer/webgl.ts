// The many dots and lines, drawn by sigma. It needs WebGL even to load.
import { MultiUndirectedGraph } from "graphology";
import { Sigma } from "sigma";
import type { Camera } from "./camera.js";
import { HOLE } from "./drawing.js";
import type { Scene } from "./scene.js";
import { channels, type Theme } from "./theme.js";

/** Sigma blends colours as if they were already multiplied by their opacity. */
function translucent(color: string, opacity: number): string {
  const scaled = channels(color).map((value) => Math.round(value * opacity));
  return `rgba(${scaled.join()},${opacity.toFixed(3)})`;
}

export class WebglPainter {
  private readonly sigma: Sigma;

  constructor(
    container: HTMLElement,
    private readonly camera: Camera,
  ) {
    this.sigma = new Sigma(new MultiUndirectedGraph(), container, {
      allowInvalidContainer: true,
      renderLabels: false,
      stagePadding: 0,
      minEdgeThickness: 1.9,
      zoomToSizeRatioFunction: () => 1 / camera.dotScale,
    });
    // With this box, sigma's coordinates are the layout's own, with y upwards.
    this.sigma.setCustomBBox({ x: [0, 1], y: [0, 1] });
  }

  show({ dots, lines }: Scene, theme: Theme): void {
    const graph = new MultiUndirectedGraph();
    for (const { node, x, y, radius, color, hollow } of dots.toReversed()) {
      graph.addNode(node, { x, y: -y, size: radius, color });
      if (hollow) graph.addNode(`hole ${node}`, { x, y: -y, size: HOLE * radius, color: theme.ground });
    }
    for (const { from, to, color, opacity, width } of lines)
      graph.addEdge(from.node, to.node, { size: width > 1 ? 1.6 : 0.1, color: translucent(color, opacity) });
    this.sigma.setGraph(graph);
  }

  follow(): void {
    const { x, y, scale, width, height } = this.camera;
    this.sigma.getCamera().setState({ x, y: -y, ratio: Math.min(width, height) / scale });
    this.sigma.scheduleRender();
  }

  destroy(): void {
    this.sigma.kill();
  }
}
