// Typed access to arena arrays. Kernels take pointers and lengths, and never allocate.

/** This instance's thread: 0 for the caller's, from 1 for workers. Selects per-thread scratch space. */
export let threadSlot: i32 = 0;

export function setThreadSlot(slot: i32): void {
  threadSlot = slot;
}

export function heapBase(): usize {
  return __heap_base;
}

/** The address of element `index` of an array of T. */
export function at<T>(array: usize, index: i32): usize {
  return array + <usize>index * sizeof<T>();
}

export function get<T>(array: usize, index: i32): T {
  return load<T>(array + <usize>index * sizeof<T>());
}

export function put<T>(array: usize, index: i32, value: T): void {
  store<T>(array + <usize>index * sizeof<T>(), value);
}

export function add<T extends number>(array: usize, index: i32, value: T): void {
  const address = array + <usize>index * sizeof<T>();
  store<T>(address, load<T>(address) + value);
}

export function clear<T>(array: usize, count: i32): void {
  memory.fill(array, 0, <usize>count * sizeof<T>());
}

export function copy<T>(target: usize, source: usize, count: i32): void {
  memory.copy(target, source, <usize>count * sizeof<T>());
}
