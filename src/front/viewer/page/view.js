// The window onto the picture, and the ways to move it. Spots on the screen are shares of the picture's width and
// height, from its top left corner.

import { Rational } from "./rational.js";

/** @import { SentView, Window } from "./backend.js" */
/** @typedef {[Rational, Rational]} Range */
/** @typedef {[number, number]} Spot */
/**
 * @typedef {object} View
 * @property {Range[]} ranges Of x and y, and in 3D of z.
 * @property {number[] | null} from The direction of the camera, in 3D.
 * @property {number | null} freeAxis The axis along which the script gives no size.
 * @property {{ cos: Rational, sin: Rational, centre: Rational[] } | null} turn Takes the ranges to the plane.
 * @property {boolean} hasAxes
 * @property {string[]} others The script's options that do not place the window.
 * @property {{ spot: Spot, point: Rational[] }} [anchor] What the last zoom closed in on.
 */

/** Edges that move are rounded to this many decimal places below the view's size, so that they stay short. */
const EDGE_PLACES = 5;
/** A view is deep if it is under about 10 to this power wide. */
const DEEP = -4;
/** An edge with more characters than this is rounded, so that a request stays within frac's limit. */
const LONGEST_EDGE = 4000;
/** The camera stays this far from the poles, in radians, so that "up" keeps its meaning. */
const POLE_GAP = 0.02;

/** @param {SentView} sent @returns {View} */
export function readView({ ranges, from, freeAxis, turn, hasAxes, others }) {
  /** @param {[string, string]} edges @returns {Range} */
  const read = ([low, high]) => {
    /** @type {Range} */
    const range = [Rational.parse(low), Rational.parse(high)];
    return Math.max(low.length, high.length) > LONGEST_EDGE ? around(range[0], 0, length(range)) : range;
  };
  const exact = turn && { ...turn, cos: Rational.parse(turn.cos), sin: Rational.parse(turn.sin), centre: turn.centre.map(Rational.parse) };
  return { ranges: ranges.map(read), from, freeAxis, turn: exact, hasAxes, others };
}

/** A number that changes with what the script itself says of its window. @param {SentView} sent */
export function fingerprint({ ranges, from, fitted, turn, placing }) {
  const text = JSON.stringify([fitted ? ranges.length : ranges, from, turn?.cos, turn?.sin, placing]);
  return [...text].reduce((hash, letter) => (Math.imul(hash, 31) + letter.charCodeAt(0)) | 0, 1);
}

/** @param {Pick<View, "ranges" | "from">} view @returns {Window} */
export function toWindow({ ranges, from }) {
  return { ranges: ranges.map((range) => range.map(String)), from };
}

/** @param {Window} window */
export function fromWindow({ ranges, from }) {
  return { ranges: ranges.map((range) => /** @type {Range} */ (range.map(Rational.parse))), from };
}

/** @param {Range} range */
function length([low, high]) {
  return high.minus(low);
}

/** @param {Range} range @param {number} share */
export function along(range, share) {
  return range[0].plus(length(range).times(Rational.near(share)));
}

/**
 * The range of a given length that has `point` at a share of its way, with its edges rounded.
 * @param {Rational} point @param {number} share @param {Rational} size @returns {Range}
 */
function around(point, share, size) {
  const low = point.minus(size.times(Rational.near(share)));
  const exponent = size.magnitude() - EDGE_PLACES;
  return [low.rounded(exponent), low.plus(size).rounded(exponent)];
}

/** Height over width. @param {View} view */
export function aspect({ ranges: [x, y] }) {
  return length(y).over(length(x)).toNumber();
}

/**
 * A flat view that has no size along one axis, given the size that fills a screen.
 * @param {View} view @param {number} wanted The screen's height over its width.
 */
export function filled(view, wanted) {
  const { ranges, freeAxis, from } = view;
  if (freeAxis === null || from || !(wanted > 0 && wanted < Infinity) || Math.abs(aspect(view) / wanted - 1) < 1e-3) return view;
  const size = length(ranges[1 - freeAxis]).times(Rational.near(freeAxis === 1 ? wanted : 1 / wanted));
  return { ...view, ranges: ranges.with(freeAxis, around(along(ranges[freeAxis], 0.5), 0.5, size)) };
}

/** The power of ten nearest to the view's width, give or take one. @param {View} view */
export function magnitude(view) {
  return length(view.ranges[0]).magnitude();
}

/**
 * The view after the picture is dragged.
 * @param {View} view @param {Spot} by @returns {View}
 */
export function panned(view, [right, down]) {
  const [x, y] = view.ranges;
  return { ...view, ranges: [around(x[0], right, length(x)), around(y[0], -down, length(y))], anchor: undefined };
}

/**
 * The view in space after the solid is pushed through its box.
 * @param {View} view @param {number[][]} strides @param {number[]} by To the right, down and nearer. @returns {View}
 */
export function slid(view, strides, by) {
  const share = (/** @type {number} */ axis) => strides.reduce((sum, stride, k) => sum + stride[axis] * by[k], 0);
  return { ...view, ranges: view.ranges.map((range, axis) => around(range[0], share(axis), length(range))), anchor: undefined };
}

/**
 * The view magnified about a spot, which stays where it is. A box in space shrinks about the surface that shows there.
 * @param {View} view @param {number} factor @param {Spot} spot
 * @param {{ point: Rational[], isFresh: boolean } | null} surface @returns {View}
 */
export function zoomed(view, factor, spot, surface) {
  const { ranges, from, anchor } = view;
  const flat = from ? [0.5, 0.5, 0.5] : [spot[0], 1 - spot[1]];
  // Taken from rounded edges or from an old picture at each step, the point would drift out of sight in a long zoom.
  const kept = anchor && `${anchor.spot}` === `${spot}` && !surface?.isFresh ? anchor.point : surface?.point;
  const point = kept ?? ranges.map((range, axis) => along(range, flat[axis]));
  const shrunk = ranges.map((range, axis) => {
    const share = from ? point[axis].minus(range[0]).over(length(range)).toNumber() : flat[axis];
    return around(point[axis], from ? Math.max(0, Math.min(1, share)) : share, length(range).over(Rational.near(factor)));
  });
  return { ...view, ranges: shrunk, anchor: { spot, point } };
}

/**
 * The view after the scene is turned by a drag. The z axis stays upright.
 * @param {View} view @param {Spot} by @returns {View}
 */
export function orbited(view, [right, down]) {
  const [x, y, z] = view.from ?? [1, 1, 1];
  const steepest = Math.PI / 2 - POLE_GAP;
  const azimuth = Math.atan2(y, x) - right * Math.PI;
  const elevation = Math.max(-steepest, Math.min(steepest, Math.atan2(z, Math.hypot(x, y)) + down * Math.PI));
  const level = Math.cos(elevation);
  const direction = [level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(elevation)];
  return { ...view, from: direction.map((part) => Number(part.toFixed(4))), anchor: undefined };
}

/**
 * The coordinates of a spot, with as many digits as tell pixels apart.
 * @param {View} view @param {Spot} spot
 */
export function coordinates({ ranges: [x, y], turn }, [right, down]) {
  let point = [along(x, right), along(y, 1 - down)];
  if (turn) {
    const [{ cos, sin, centre }, [u, v]] = [turn, point.map((part, axis) => part.minus(turn.centre[axis]))];
    point = [centre[0].plus(cos.times(u).minus(sin.times(v))), centre[1].plus(sin.times(u).plus(cos.times(v)))];
  }
  return [x, y].map((range, axis) => point[axis].rounded(length(range).magnitude() - EDGE_PLACES));
}

/**
 * Where the picture of another view lies on the screen.
 * @param {View} view @param {View} other
 */
export function placement(view, other) {
  if (view.from || other.from) return { left: 0, top: 0, width: 1, height: 1 };
  const [[x, y], [otherX, otherY]] = [view.ranges, other.ranges];
  return {
    left: otherX[0].minus(x[0]).over(length(x)).toNumber(),
    top: y[1].minus(otherY[1]).over(length(y)).toNumber(),
    width: length(otherX).over(length(x)).toNumber(),
    height: length(otherY).over(length(y)).toNumber(),
  };
}

/**
 * The statement that sets this view in a script. A deep one is given by its centre, with no more digits than it needs.
 * @param {View} view @param {number} deepest The least power of ten that a script may write, without its sign.
 */
export function statement(view, deepest) {
  const { ranges, from, freeAxis, turn, others } = view;
  if (from || (magnitude(view) >= DEEP && freeAxis === null && !turn)) {
    const settings = ranges.map(([low, high], axis) => `${"xyz"[axis]} = ${low}..${high}`);
    if (from) settings.push(`from = (${from.join(", ")})`);
    return `view ${[...settings, ...others].join(", ")}`;
  }
  const settings = [`center = (${coordinates(view, [0.5, 0.5]).join(", ")})`];
  for (const [axis, side] of ranges.map(length).entries()) {
    const size = side.rounded(side.magnitude() - 4).toScientific(-deepest);
    if (axis !== freeAxis) settings.push(`${["width", "height"][axis]} = ${size}`);
  }
  return `view ${[...settings, ...others].join(", ")}`;
}
