const LARGEST_EXPONENT = 10_000;

/**
 * An exact fraction with a positive denominator. Views are made of these, so zooms have no floor. It is not kept in
 * lowest terms, which would take long with thousands of digits; rounding keeps the edges of a view short.
 */
export class Rational {
  /**
   * @param {bigint} numerator
   * @param {bigint} denominator
   */
  constructor(numerator, denominator = 1n) {
    /** @readonly */
    this.numerator = denominator < 0n ? -numerator : numerator;
    /** @readonly */
    this.denominator = abs(denominator);
  }

  /**
   * Reads a decimal or a quotient of two, such as `-3`, `0,7`, `1e-3` or `1 / 1.5`, or throws the reason why not.
   * @param {string} text
   */
  static parse(text) {
    const [above, below = "1", ...others] = text.replace(/[−–]/g, "-").split(/[/÷]/);
    if (others.length > 0) throw new Error("A fraction has only one slash.");
    const [numerator, denominator] = [above, below].map(decimal);
    if (denominator.numerator === 0n) throw new Error("A fraction's denominator must not be 0.");
    return numerator.over(denominator);
  }

  /**
   * A number of modest size, such as a share of the screen, to nine decimals.
   * @param {number} value
   */
  static near(value) {
    return new Rational(BigInt(Math.round(value * 1e9)), 10n ** 9n);
  }

  /** @param {number} exponent */
  static powerOfTen(exponent) {
    const power = 10n ** BigInt(Math.abs(exponent));
    return exponent < 0 ? new Rational(1n, power) : new Rational(power);
  }

  /** @param {Rational} other */
  plus(other) {
    if (this.denominator === other.denominator) return new Rational(this.numerator + other.numerator, this.denominator);
    const numerator = this.numerator * other.denominator + other.numerator * this.denominator;
    return new Rational(numerator, this.denominator * other.denominator);
  }

  /** @param {Rational} other */
  minus(other) {
    return this.plus(new Rational(-other.numerator, other.denominator));
  }

  /** @param {Rational} other */
  times(other) {
    return new Rational(this.numerator * other.numerator, this.denominator * other.denominator);
  }

  /** @param {Rational} other */
  over(other) {
    return new Rational(this.numerator * other.denominator, this.denominator * other.numerator);
  }

  /** The logarithm to base 10 of the absolute value, give or take one. */
  magnitude() {
    return (abs(this.numerator) / this.denominator).toString().length - (this.denominator / (abs(this.numerator) || 1n)).toString().length;
  }

  /**
   * The nearest multiple of 10 to the power `exponent`.
   * @param {number} exponent
   */
  rounded(exponent) {
    const unit = Rational.powerOfTen(exponent);
    const { numerator, denominator } = this.over(unit);
    const units = (2n * abs(numerator) + denominator) / (2n * denominator);
    return new Rational(numerator < 0n ? -units : units).times(unit);
  }

  /** The nearest float, or nearly. Numerator and denominator may each be far beyond the floats. */
  toNumber() {
    const exponent = this.magnitude() - 18;
    const { numerator, denominator } = this.over(Rational.powerOfTen(exponent));
    return Number(`${numerator / denominator}e${exponent}`);
  }

  /** As a script would spell it: a decimal if there is an exact one, else a fraction. */
  toString() {
    if (this.numerator % this.denominator === 0n) return `${this.numerator / this.denominator}`;
    const places = this.denominator.toString(2).length;
    const scaled = abs(this.numerator) * 10n ** BigInt(places);
    if (scaled % this.denominator !== 0n) return `${this.numerator}/${this.denominator}`;
    const digits = (scaled / this.denominator).toString().padStart(places + 1, "0");
    let end = digits.length;
    while (digits[end - 1] === "0") end--;
    return `${this.numerator < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places, end)}`;
  }

  /** A decimal above 0, with an exponent if it is small. @param {number} least The least exponent that may be written. */
  toScientific(least) {
    const exponent = Math.max(least, least + this.over(Rational.powerOfTen(least)).rounded(0).toString().length - 1);
    return exponent < -4 ? `${this.over(Rational.powerOfTen(exponent))}e${exponent}` : `${this}`;
  }
}

/** @param {string} text */
function decimal(text) {
  const parts = /^([+-]?)\s*(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:e([+-]?\d+))?$/i.exec(text.trim());
  if (!parts) throw new Error("Type a decimal such as 0.75, or a fraction such as 3/4. A formula belongs in the script.");
  const [, sign, whole, mark, fraction = "", exponent = "0"] = parts;
  if (mark === "," && /^[1-9]\d{0,2}$/.test(whole) && fraction.length === 3) {
    throw new Error(`That comma could mean two things. Type ${whole}${fraction} or ${whole}.${fraction}.`);
  }
  if (Math.abs(Number(exponent)) > LARGEST_EXPONENT) throw new Error(`An exponent may be at most ${LARGEST_EXPONENT}.`);
  return new Rational(BigInt(sign + whole + fraction)).times(Rational.powerOfTen(Number(exponent) - fraction.length));
}

/** @param {bigint} value */
function abs(value) {
  return value < 0n ? -value : value;
}
