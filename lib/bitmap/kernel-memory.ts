import compiled from './assembly/compiled-kernels.json' with { type: 'json' };

type Combiner = (target: number, other: number, size: number) => number;

/** As `assembly/kernels.ts` declares them. */
interface Kernels {
  countBits(bits: number, size: number): number;
  readonly intersect: Combiner;
  readonly unite: Combiner;
  readonly subtract: Combiner;
  listBits(bits: number, size: number, first: number, list: number): number;
  addToPlane(plane: number, members: number, weightBit: number, carries: number, size: number): void;
  comparePlane(plane: number, needed: number, isEnough: number, size: number): void;
  markBetween(values: number, size: number, min: number, max: number, bits: number): void;
  unpack(packed: number, count: number, width: number, base: number, integers: number): void;
  unpackOnto(packed: number, count: number, width: number, shift: number, integers: number): void;
  scale(integers: number, size: number, base: number, factor: number, doubles: number): void;
  sumBytes(bytes: number, size: number): number;
  countNonZeroBytes(bytes: number, size: number): number;
}

/** TypeScript has these types only beside the DOM's. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { readonly buffer: ArrayBuffer };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Kernels };
};

/** Sets are copied in a window at a time. The copies cost less than SIMD saves, and the windows stay in the cache. */
export const WINDOW_WORDS = 4096;
export const WINDOW_BYTES = 4 * WINDOW_WORDS;
export const WINDOW_ROWS = 32 * WINDOW_WORDS;
/** Enough for two windows and the list of one's rows. It never grows: that would slow every typed array down. */
const PAGE_COUNT = 9;

const memory = new WebAssembly.Memory({ initial: PAGE_COUNT, maximum: PAGE_COUNT });
const module = new WebAssembly.Module(Buffer.from(compiled.wasm, 'base64'));

export const kernels: Kernels = new WebAssembly.Instance(module, { env: { memory } }).exports;

/** Views of the kernels' memory. Nothing in it outlasts a synchronous call. */
export const memoryBytes = new Uint8Array(memory.buffer);
export const memoryWords = new Int32Array(memory.buffer);
export const memoryDoubles = new Float64Array(memory.buffer);

/** The bytes that kernels work on, for the window of a set of `wordCount` words that starts at `from`. */
export function windowSize(wordCount: number, from: number): number {
  return 4 * Math.min(WINDOW_WORDS, (wordCount - from + 3) & ~3);
}

/** Copies the window that starts at word `from`, with zeros after a short one. */
export function copyIn(words: Int32Array, from: number, address: number): void {
  const window = words.length <= WINDOW_WORDS ? words : words.subarray(from, from + WINDOW_WORDS);
  memoryWords.set(window, address / 4);
  for (let at = address / 4 + window.length; at % 4 !== 0; at++) memoryWords[at] = 0;
}

export function copyOut(address: number, words: Int32Array, from: number): void {
  words.set(memoryWords.subarray(address / 4, address / 4 + Math.min(WINDOW_WORDS, words.length - from)), from);
}
