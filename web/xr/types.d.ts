// What passes between the WebXR interfaces, which live in the page, and the device. All but `tracking` is plain
// data, since the extension runs the two in different worlds.
import type { Tracking } from "../types.js";

/** x, y, z, and a quaternion's x, y, z, w. */
export type Pose = number[];

export interface Request {
  /** What the user's choices are kept under. */
  page: string;
  parameters: Record<string, unknown>;
  /** The page takes two eyes to have one field of view. */
  sharesField: boolean;
  /** The page hears only of controllers that have a gamepad and a grip. */
  needsGamepad: boolean;
}

export interface Source {
  id: string;
  mode: "tracked-pointer" | "screen";
  /** In `local`. */
  ray: Pose;
  /** Only controllers have one, and a gamepad with it. */
  grip: Pose | null;
  /** It stands for a sight line, so there is nothing to draw. */
  unseen: boolean;
  /** From 0 to 1, in the order of the `xr-standard` mapping. */
  buttons: number[];
  stick: number[];
}

/** A width, a height, and RGBA from the top row. */
export type Mask = [number, number, Uint8Array];

/** Vertices, indices and settings, as `Sheet` has them in `crates/session`, then its mask and its black mask. */
export type Sheet = [Float32Array, Uint32Array, Float32Array, Mask?, Mask?];

/** For screens that are warped, blended, curved or share a window. */
export interface Warp {
  /** The numbers for each time that the page is to draw in this frame. */
  passes: Float64Array[];
  /** The same array for as long as nothing in it changes. */
  sheets: Sheet[];
}

/** What the page has just drawn. */
export interface Drawn {
  source: HTMLCanvasElement | OffscreenCanvas;
  size: number[];
  stereo: string;
  /** The left eye's x, y, width and height in it, and the right eye's. */
  rectangles: number[][];
}

export interface Report {
  /** See `numbers.js`. Null while there is nothing to see through. */
  numbers: Float64Array | null;
  warp?: Warp;
  sources: Source[];
  /** Counts the times that the user has moved the world. */
  moves: number;
}

export interface Device {
  tracking?: Tracking;
  /** The stereo mode when it was opened. */
  stereo: string;
  /** It is there before a report has a `warp`. */
  Warper?: typeof import("./warp.js").Warper;
  frame(timeMs: number, near: number, far: number): Report;
  /** Puts the overlay above whatever has been shown since. */
  raise(): void;
  close(): void;
}

/** `onEnd` is called when the user asks to leave. */
export type Open = (request: Request, onEnd: () => void) => Promise<Device>;
