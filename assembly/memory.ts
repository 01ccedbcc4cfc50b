// Indexed access to arrays behind raw pointers. The optimiser inlines all of these.

export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 3);
}

/** One function at eight points. */
export function octet(array: usize, index: i32): usize {
  return array + ((<usize>index) << 6);
}

export function get(array: usize, index: i32): f64 {
  return load<f64>(at(array, index));
}

export function set(array: usize, index: i32, value: f64): void {
  store<f64>(at(array, index), value);
}

export function getInt(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}
