// Numbers texts in the order in which they are met. A Map would visit several places in memory for each, so a short
// text, as most ids are, is instead packed into two integers and found in one place.

const MOST_PACKED = 8;
/** A slot holds the two integers and one more than the number, or 0 if it is free. */
const WIDTH = 3;

export class KeyNumbers {
  readonly keys: string[] = [];
  private readonly others = new Map<string, number>();
  private slots = new Int32Array(WIDTH << 6);
  private bits = 6;

  numberOf(key: string): number {
    if (key.length > MOST_PACKED) return this.numberOfOther(key);
    let low = 0;
    let high = 0;
    for (let i = 0; i < key.length; i++) {
      const code = key.charCodeAt(i);
      if (code === 0 || code > 255) return this.numberOfOther(key);
      high = (high << 8) | (low >>> 24);
      low = (low << 8) | code;
    }
    const at = this.slotOf(low, high);
    if (this.slots[at + 2] > 0) return this.slots[at + 2] - 1;
    this.fill(at, low, high, this.keys.push(key));
    while (2 * WIDTH * this.keys.length > this.slots.length) this.grow();
    return this.keys.length - 1;
  }

  private numberOfOther(key: string): number {
    const known = this.others.get(key);
    if (known !== undefined) return known;
    this.others.set(key, this.keys.length);
    return this.keys.push(key) - 1;
  }

  private slotOf(low: number, high: number): number {
    const { slots } = this;
    const mixed = Math.imul(low ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1);
    let at = WIDTH * (Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> (32 - this.bits));
    while (slots[at + 2] > 0 && (slots[at] !== low || slots[at + 1] !== high)) at = (at + WIDTH) % slots.length;
    return at;
  }

  private fill(at: number, low: number, high: number, count: number): void {
    this.slots[at] = low;
    this.slots[at + 1] = high;
    this.slots[at + 2] = count;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(WIDTH << ++this.bits);
    for (let at = 0; at < old.length; at += WIDTH)
      if (old[at + 2] > 0) this.fill(this.slotOf(old[at], old[at + 1]), old[at], old[at + 1], old[at + 2]);
  }
}
