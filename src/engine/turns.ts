// Each fit under way has a memory of its own, and a browser has addresses for only about 120. So the rest wait their turn.

/** Fits take turns on one thread, so more at once would finish no sooner. */
const MOST_AT_ONCE = 32;
const WATCH_MILLISECONDS = 50;

const queue: { begin(): void; signal?: AbortSignal }[] = [];
let running = 0;
let worked = false;
let watch: ReturnType<typeof setInterval> | undefined;

function admit(place: number): void {
  running++;
  queue.splice(place, 1)[0].begin();
  if (queue.length === 0) clearInterval(watch);
}

/** An aborted fit is let in to end. If no fit is at work, one may be waiting for a fit that it started: the newest. */
function look(): void {
  for (let place = queue.length - 1; place >= 0; place--) if (queue[place].signal?.aborted) admit(place);
  if (!worked && queue.length > 0) admit(queue.length - 1);
  worked = false;
}

export const turns = {
  /** Gives a promise only if the fit must wait. */
  take(signal?: AbortSignal): Promise<void> | undefined {
    if (running < MOST_AT_ONCE) return void running++;
    if (queue.length === 0) watch = setInterval(look, WATCH_MILLISECONDS);
    return new Promise((begin) => queue.push({ begin, signal }));
  },

  noteWork(): void {
    worked = true;
  },

  end(): void {
    if (--running < MOST_AT_ONCE && queue.length > 0) admit(0);
  },
};
