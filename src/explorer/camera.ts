// Which part of the layout is in view.
import type { Disc } from "./division.js";

export interface Pose {
  /** The point at the middle of the view. */
  x: number;
  y: number;
  /** Pixels for each of the layout's units. */
  scale: number;
}

const [MARGIN, CLOSEST_FRAME, CLOSEST] = [36, 3, 20];

export class Camera implements Pose {
  x = 0;
  y = 0;
  scale = 1;
  width = 1;
  height = 1;

  /** Pixels for each unit of a dot's radius. Dots stay visible from afar, and grow slowly up close. */
  get dotScale(): number {
    return this.scale < 1 ? Math.max(0.35, this.scale ** 0.7) : Math.min(2, Math.sqrt(this.scale));
  }

  project({ x, y }: { x: number; y: number }): [x: number, y: number] {
    return [this.width / 2 + this.scale * (x - this.x), this.height / 2 + this.scale * (y - this.y)];
  }

  sees([x, y]: [number, number], margin = 0): boolean {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  pan(right: number, down: number): void {
    this.x -= right / this.scale;
    this.y -= down / this.scale;
  }

  /** Keeps the given pixel still. */
  zoom(factor: number, farthest: number, [x, y] = [this.width / 2, this.height / 2]): void {
    const [right, down] = [x - this.width / 2, y - this.height / 2];
    this.pan(-right, -down);
    this.scale = Math.min(CLOSEST, Math.max(farthest, this.scale * factor));
    this.pan(right, down);
  }

  framing(discs: readonly Disc[]): Pose {
    if (discs.length === 0) return { x: this.x, y: this.y, scale: this.scale };
    const [[left, right], [top, bottom]] = (["x", "y"] as const).map((axis) => [
      discs.reduce((least, disc) => Math.min(least, disc[axis] - disc.radius), Infinity),
      discs.reduce((most, disc) => Math.max(most, disc[axis] + disc.radius), -Infinity),
    ]);
    const room = (length: number): number => Math.max(0.88 * length - MARGIN, 1);
    const scale = Math.min(CLOSEST_FRAME, room(this.width) / (right - left), room(this.height) / (bottom - top));
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale };
  }
}
