// Each fit under way has a worker with its own memory, and a page has addresses for few of those. So the rest wait.

const MOST_WORKERS = 8;

const waiting: (() => void)[] = [];
let taken = 0;

/** Gives a promise only if the fit must wait. An abort rejects it, and gives up its place in the queue. */
export function takePlace(signal?: AbortSignal): Promise<void> | undefined {
  if (taken < MOST_WORKERS) return void taken++;
  return new Promise((resolve, reject) => {
    const begin = (): void => {
      signal?.removeEventListener("abort", leave);
      resolve();
    };
    const leave = (): void => {
      waiting.splice(waiting.indexOf(begin), 1);
      reject(signal?.reason);
    };
    signal?.addEventListener("abort", leave);
    waiting.push(begin);
  });
}

export function leavePlace(): void {
  const next = waiting.shift();
  if (next) next();
  else taken--;
}
