// Where each part of a frame is, in the array that `XrGeometry.frame` fills (crates/session/src/engines/numbers.rs).

export const STEREO_MODES = ["off", "anaglyph", "side-by-side", "top-bottom", "rows", "left", "right", "headset"];

/** An index into `STEREO_MODES`. */
export const MODE = 0;
export const SWAPPED = 1;
export const BRIGHTNESS = 2;
export const EMULATED = 3;
export const FLOOR = 4;
/** 0 if nothing is held, 1 if it is, and 2 with its trigger down. */
export const HAND_STATE = 5;
export const DISTORTION = 6;
export const VIEWER = 8;
export const HAND = 15;

/** Each view starts with its pose. */
export const VIEWS = 22;
export const PROJECTION = 7;
export const DRAWN = 23;
export const SHOWN = 27;
export const VIEW_LENGTH = 31;

export const LENGTH = VIEWS + 2 * VIEW_LENGTH;

/** A warp's pass goes on with these for each sheet: 1 if it has a part in it, two matrices and two eyes. */
export const SIGHT_LENGTH = 39;

/**
 * @param {ArrayLike<number>} numbers
 * @param {number} at
 */
export function poseAt(numbers, at) {
  return [numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3], numbers[at + 4], numbers[at + 5], numbers[at + 6]];
}
