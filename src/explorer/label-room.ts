// Where on the picture a label can go.
import type { Camera } from "./camera.js";
import type { Dot } from "./scene.js";

/** By its centre, in pixels. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const CELL = 4;

export class LabelRoom {
  private readonly taken: Box[] = [];
  private readonly columns: number;
  /** 1 for each small square of the view that a dot covers. */
  private readonly inked: Uint8Array;

  constructor(
    private readonly camera: Camera,
    dots: readonly Dot[],
  ) {
    this.columns = Math.ceil(camera.width / CELL);
    this.inked = new Uint8Array(this.columns * Math.ceil(camera.height / CELL));
    for (const dot of dots) {
      const [[x, y], side] = [camera.project(dot), 1.6 * dot.radius * camera.dotScale];
      this.eachCell({ x, y, width: side, height: side }, (cell) => {
        this.inked[cell] = 1;
      });
    }
  }

  /** Takes the place that hides the fewest dots, of those in view and clear of other labels. The first wins a tie. */
  claim(places: readonly Box[]): Box | undefined {
    const [best] = places
      .filter((box) => this.isFree(box))
      .map((box) => ({ box, ink: this.inkUnder(box) }))
      .sort((a, b) => a.ink - b.ink);
    if (best) this.taken.push(best.box);
    return best?.box;
  }

  /** The share of a box that dots cover. */
  inkUnder(box: Box): number {
    let cells = 0;
    this.eachCell(box, (cell) => {
      cells += this.inked[cell];
    });
    return (cells * CELL * CELL) / (box.width * box.height);
  }

  private isFree({ x, y, width, height }: Box): boolean {
    const meets = (other: Box): boolean =>
      2 * Math.abs(other.x - x) < other.width + width + 6 && 2 * Math.abs(other.y - y) < other.height + height + 2;
    const inView = [-1, 1].every((side) => this.camera.sees([x + (side * width) / 2, y + (side * height) / 2]));
    return inView && !this.taken.some(meets);
  }

  private eachCell({ x, y, width, height }: Box, visit: (cell: number) => void): void {
    const first = (middle: number, length: number): number => Math.max(0, Math.floor((middle - length / 2) / CELL));
    const right = Math.min(x + width / 2, this.camera.width) / CELL;
    const bottom = Math.min(y + height / 2, this.camera.height) / CELL;
    for (let row = first(y, height); row < bottom; row++)
      for (let column = first(x, width); column < right; column++) visit(row * this.columns + column);
  }
}
