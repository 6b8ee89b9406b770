// AssemblyScript. After a change, run `npm run build:kernels`. Addresses are in bytes, and so are sizes, which round up to whole vectors.

const VECTOR: usize = 16;

export function countBits(bits: usize, size: usize): i32 {
  let count: u64 = 0;
  for (let at = bits; at < bits + size; at += VECTOR) count += popcnt(load<u64>(at)) + popcnt(load<u64>(at, 8));
  return i32(count);
}

/** Like the next two, it returns whether `target` changed. */
export function intersect(target: usize, other: usize, size: usize): bool {
  let changes = i32x4.splat(0);
  for (let at: usize = 0; at < size; at += VECTOR) {
    const before = v128.load(target + at);
    const others = v128.load(other + at);
    v128.store(target + at, v128.and(before, others));
    changes = v128.or(changes, v128.andnot(before, others));
  }
  return v128.any_true(changes);
}

export function unite(target: usize, other: usize, size: usize): bool {
  let changes = i32x4.splat(0);
  for (let at: usize = 0; at < size; at += VECTOR) {
    const before = v128.load(target + at);
    const others = v128.load(other + at);
    v128.store(target + at, v128.or(before, others));
    changes = v128.or(changes, v128.andnot(others, before));
  }
  return v128.any_true(changes);
}

export function subtract(target: usize, other: usize, size: usize): bool {
  let changes = i32x4.splat(0);
  for (let at: usize = 0; at < size; at += VECTOR) {
    const before = v128.load(target + at);
    const others = v128.load(other + at);
    v128.store(target + at, v128.andnot(before, others));
    changes = v128.or(changes, v128.and(before, others));
  }
  return v128.any_true(changes);
}

/**
 * Writes the number of each set bit, counted from `first`, and returns how many there are. It writes four at a time,
 * since a word's count is not predictable, and so up to four numbers past the last.
 */
export function listBits(bits: usize, size: usize, first: u32, list: usize): i32 {
  let end = list;
  for (let at: usize = 0; at < size; at += 8) {
    let word = load<u64>(bits + at);
    if (word === 0) continue;
    const base = first + u32(at << 3);
    let next = end;
    end += usize(popcnt(word)) << 2;
    do {
      store<u32>(next, base + u32(ctz(word)));
      word &= word - 1;
      store<u32>(next, base + u32(ctz(word)), 4);
      word &= word - 1;
      store<u32>(next, base + u32(ctz(word)), 8);
      word &= word - 1;
      store<u32>(next, base + u32(ctz(word)), 12);
      word &= word - 1;
      next += VECTOR;
    } while (word !== 0);
  }
  return i32((end - list) >> 2);
}

/** Adds one bit of a weight, for the rows in `members`, to one plane of their totals. */
export function addToPlane(plane: usize, members: usize, weightBit: bool, carries: usize, size: usize): void {
  const weight = i32x4.splat(weightBit ? -1 : 0);
  for (let at: usize = 0; at < size; at += VECTOR) {
    const total = v128.load(plane + at);
    const added = v128.and(v128.load(members + at), weight);
    const carry = v128.load(carries + at);
    const differs = v128.xor(total, added);
    v128.store(plane + at, v128.xor(differs, carry));
    v128.store(carries + at, v128.bitselect(carry, total, differs));
  }
}

/** One step of comparing totals with what is needed, from the lowest plane up: a higher one that differs decides. */
export function comparePlane(plane: usize, needed: usize, isEnough: usize, size: usize): void {
  for (let at: usize = 0; at < size; at += VECTOR) {
    const total = v128.load(plane + at);
    const differs = v128.xor(total, v128.load(needed + at));
    v128.store(isEnough + at, v128.bitselect(total, v128.load(isEnough + at), differs));
  }
}

/** Sets a bit for each double from `min` to `max`, eight at a time. */
export function markBetween(values: usize, size: usize, min: f64, max: f64, bits: usize): void {
  const low = f64x2.splat(min);
  const high = f64x2.splat(max);
  for (let at: usize = 0; at < size; at += 4 * VECTOR) {
    const first = v128.load(values + at);
    const second = v128.load(values + at, 16);
    const third = v128.load(values + at, 32);
    const fourth = v128.load(values + at, 48);
    const marks =
      i64x2.bitmask(v128.and(f64x2.ge(first, low), f64x2.le(first, high))) |
      (i64x2.bitmask(v128.and(f64x2.ge(second, low), f64x2.le(second, high))) << 2) |
      (i64x2.bitmask(v128.and(f64x2.ge(third, low), f64x2.le(third, high))) << 4) |
      (i64x2.bitmask(v128.and(f64x2.ge(fourth, low), f64x2.le(fourth, high))) << 6);
    store<u8>(bits + (at >> 6), marks);
  }
}

/** Writes `count` integers, each `base` plus `width` bits of `packed`. It reads up to 8 bytes past them. */
export function unpack(packed: usize, count: u32, width: u32, base: u32, integers: usize): void {
  const mask = (u64(1) << width) - 1;
  for (let at: u32 = 0, bit: u32 = 0; at < count; at++, bit += width) {
    store<u32>(integers + (at << 2), base + u32((load<u64>(packed + (bit >> 3)) >> (bit & 7)) & mask));
  }
}

/** Like `unpack`, but adds to each integer its bits, shifted up. */
export function unpackOnto(packed: usize, count: u32, width: u32, shift: u32, integers: usize): void {
  const mask = (u64(1) << width) - 1;
  for (let at: u32 = 0, bit: u32 = 0; at < count; at++, bit += width) {
    const high = u32((load<u64>(packed + (bit >> 3)) >> (bit & 7)) & mask) << shift;
    store<u32>(integers + (at << 2), load<u32>(integers + (at << 2)) + high);
  }
}

/** Writes `base + factor * integer` as a double for each unsigned integer. */
export function scale(integers: usize, size: usize, base: f64, factor: f64, doubles: usize): void {
  for (let at: usize = 0; at < size; at += 8) {
    const values = f64x2.convert_low_i32x4_u(v128.load64_zero(integers + at));
    v128.store(doubles + (at << 1), f64x2.add(f64x2.splat(base), f64x2.mul(f64x2.splat(factor), values)));
  }
}

/** Of at most 16 MB. */
export function sumBytes(bytes: usize, size: usize): u32 {
  let sums = i32x4.splat(0);
  for (let at = bytes; at < bytes + size; at += VECTOR) {
    sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(v128.load(at))));
  }
  return (
    i32x4.extract_lane(sums, 0) +
    i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) +
    i32x4.extract_lane(sums, 3)
  );
}

export function countNonZeroBytes(bytes: usize, size: usize): i32 {
  let count = 0;
  for (let at = bytes; at < bytes + size; at += VECTOR) {
    count += popcnt(i8x16.bitmask(i8x16.ne(v128.load(at), i8x16.splat(0))));
  }
  return count;
}
