// The window onto the picture, and the ways to move it. Places on the screen are shares of the picture's width and
// height, from its top left corner.

import { Rational } from "./rational.js";

/** @typedef {[Rational, Rational]} Range */
/** @typedef {[number, number]} Place */
/**
 * @typedef {object} View
 * @property {Range[]} ranges Of x and y, and in 3D of z.
 * @property {number[] | null} from The direction of the camera, in 3D.
 * @property {number | null} freeAxis The axis along which the script gives no size.
 * @property {{ angle: number, cos: Rational, sin: Rational, centre: Rational[] } | null} turn Takes the ranges to the plane.
 * @property {{ place: Place, point: Rational[] }} [anchor] What the last zoom closed in on.
 */

/** Edges that move are rounded to this many decimal places below the view's size, so that they stay short. */
const EDGE_PLACES = 5;
/** A view is deep if it is under about 10 to this power wide. */
const DEEP = -4;
/** An edge with more characters than this is rounded, so that a request stays within frac's limit. */
const LONGEST_EDGE = 4000;
/** The camera stays this far from the poles, in radians, so that "up" keeps its meaning. */
const POLE_GAP = 0.02;

/** @param {import("./server.js").SentView} sent @returns {View} */
export function readView({ ranges, from, freeAxis, turn }) {
  /** @param {[string, string]} edges @returns {Range} */
  const read = ([low, high]) => {
    /** @type {Range} */
    const range = [Rational.parse(low), Rational.parse(high)];
    return Math.max(low.length, high.length) > LONGEST_EDGE ? around(range[0], 0, length(range)) : range;
  };
  const exact = turn && { ...turn, cos: Rational.parse(turn.cos), sin: Rational.parse(turn.sin), centre: turn.centre.map(Rational.parse) };
  return { ranges: ranges.map(read), from, freeAxis, turn: exact };
}

/** @param {Range} range */
function length([low, high]) {
  return high.minus(low);
}

/** @param {Range} range @param {number} share */
function along(range, share) {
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

/** The power of ten nearest to the view's width, give or take one. @param {View} view */
export function magnitude(view) {
  return length(view.ranges[0]).magnitude();
}

/**
 * The view after the picture is dragged.
 * @param {View} view @param {Place} by @returns {View}
 */
export function panned(view, [right, down]) {
  const [x, y] = view.ranges;
  return { ...view, ranges: [around(x[0], right, length(x)), around(y[0], -down, length(y))], anchor: undefined };
}

/**
 * The view magnified about a place, which stays where it is. A box in space shrinks about its centre.
 * @param {View} view @param {number} factor @param {Place} place @returns {View}
 */
export function zoomed(view, factor, place) {
  const { ranges, from, anchor } = view;
  const shares = from ? [0.5, 0.5, 0.5] : [place[0], 1 - place[1]];
  // Taken from rounded edges at each step, the point would drift out of sight in a long zoom.
  const point = anchor && `${anchor.place}` === `${place}` ? anchor.point : ranges.map((range, axis) => along(range, shares[axis]));
  const shrunk = ranges.map((range, axis) => around(point[axis], shares[axis], length(range).over(Rational.near(factor))));
  return { ...view, ranges: shrunk, anchor: { place, point } };
}

/**
 * The view after the scene is turned by a drag. The z axis stays upright.
 * @param {View} view @param {Place} by @returns {View}
 */
export function orbited(view, [right, down]) {
  const [x, y, z] = view.from ?? [1, 1, 1];
  const steepest = Math.PI / 2 - POLE_GAP;
  const azimuth = Math.atan2(y, x) - right * Math.PI;
  const elevation = Math.max(-steepest, Math.min(steepest, Math.atan2(z, Math.hypot(x, y)) + down * Math.PI));
  const level = Math.cos(elevation);
  const direction = [level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(elevation)];
  return { ...view, from: direction.map((part) => Number(part.toFixed(4))) };
}

/**
 * The coordinates of a place, with as many digits as tell pixels apart.
 * @param {View} view @param {Place} place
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
  const { ranges, from, freeAxis, turn } = view;
  if (from || (magnitude(view) >= DEEP && freeAxis === null && !turn)) {
    const settings = ranges.map(([low, high], axis) => `${"xyz"[axis]} = ${low}..${high}`);
    if (from) settings.push(`from = (${from.join(", ")})`);
    return `view ${settings.join(", ")}`;
  }
  const settings = [`center = (${coordinates(view, [0.5, 0.5]).join(", ")})`];
  for (const [axis, side] of ranges.map(length).entries()) {
    const size = side.rounded(side.magnitude() - 4).toScientific(-deepest);
    if (axis !== freeAxis) settings.push(`${["width", "height"][axis]} = ${size}`);
  }
  if (turn) settings.push(`angle = ${turn.angle}`);
  return `view ${settings.join(", ")}`;
}
