//! The centred form of one box: a range, with the plane that the number lies near.
//!
//! Plain interval arithmetic overestimates in proportion to the box's size, so a search would need a crowd of boxes
//! around each smooth optimum. A form `base` + slopes · (p − centre) errs only by the square of the size. Each step
//! gets its form from its operands' by the mean value theorem. One that is too rough for that keeps just its range, so
//! in a series the coarse terms cancel as planes and only the fine ones add up as noise.

use smallvec::SmallVec;

use super::{Binary, Decoration, Formula, Interval, Operation, Rational, Real, Unary, compute};

/// What an evaluation should find beside the range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Detail {
    Range,
    /// The tightest form.
    Form,
    /// A form whose slopes hold between any two points, however loose that makes it.
    Derivative,
}

/// A number over a box.
#[derive(Clone, Debug)]
pub(crate) struct Jet {
    pub range: Interval,
    /// Where the number is defined at p, it lies in `base` + slopes · (p − centre).
    pub base: Interval,
    /// Whether also f(p) − f(q) lies in slopes · (p − q).
    pub is_derivative: bool,
    /// One for each axis, or none if all are 0.
    slopes: SmallVec<[Slope; 3]>,
    detail: Detail,
}

#[derive(Clone, Copy, Debug)]
struct Slope {
    rate: Interval,
    /// How far the box reaches from its centre along this axis.
    reach: f64,
}

impl Jet {
    /// One coordinate of a box. An unbounded box gets no slopes.
    pub fn coordinate(cell: &[Interval], axis: usize, detail: Detail) -> Self {
        let range = cell[axis];
        if detail == Detail::Range || !cell.iter().all(|side| side.is_bounded()) {
            return Self::flat(range, false);
        }
        let slope = |(other, side): (usize, &Interval)| Slope {
            rate: Interval::point(f64::from(other == axis)),
            reach: (*side - Interval::point(side.mid())).mag(),
        };
        let slopes = cell.iter().enumerate().map(slope).collect();
        Self { range, base: Interval::point(range.mid()), is_derivative: true, slopes, detail }
    }

    fn flat(range: Interval, is_derivative: bool) -> Self {
        Self { range, base: range, is_derivative, slopes: SmallVec::new(), detail: Detail::Range }
    }

    pub fn slope(&self, axis: usize) -> Interval {
        self.slopes.get(axis).map_or(Interval::ZERO, |slope| slope.rate)
    }

    pub fn is_flat(&self) -> bool {
        self.slopes.iter().all(|slope| slope.rate == Interval::ZERO)
    }

    /// The range of the form over the box.
    fn whole(&self) -> Interval {
        let sloped = self.slopes.iter().filter(|slope| slope.rate != Interval::ZERO);
        sloped.fold(self.base, |sum, slope| sum + slope.rate * Interval::new(-slope.reach, slope.reach))
    }

    /// A point of the range to expand about.
    fn anchor(&self) -> Interval {
        Interval::point(self.base.mid().max(self.range.lo()).min(self.range.hi()))
    }

    /// Adds the slopes of `operand`, after `change`.
    fn add_slopes(&mut self, operand: &Self, change: impl Fn(Interval) -> Interval) {
        self.detail = self.detail.max(operand.detail);
        if self.slopes.is_empty() {
            self.slopes.extend(operand.slopes.iter().map(|slope| Slope { rate: Interval::ZERO, ..*slope }));
        }
        for (own, inner) in self.slopes.iter_mut().zip(&operand.slopes) {
            if inner.rate != Interval::ZERO {
                own.rate = if own.rate == Interval::ZERO { change(inner.rate) } else { own.rate + change(inner.rate) };
            }
        }
    }

    /// Adds `factor` · (`operand` − `anchor`) to the form.
    fn add_change(&mut self, factor: Interval, operand: &Self, anchor: Interval) {
        if operand.base != anchor {
            self.base += factor * (operand.base - anchor);
        }
        self.add_slopes(operand, |rate| factor * rate);
    }

    /// Narrows the range by the form, or drops a form that is worse than the range.
    fn settled(mut self) -> Self {
        let (whole, width) = (self.whole(), |x: Interval| x.hi() - x.lo());
        let tilt: f64 = self.slopes.iter().map(|slope| width(slope.rate) * slope.reach).sum();
        if !whole.is_bounded() || (self.detail == Detail::Form && width(self.base) + tilt > width(self.range)) {
            return Self::flat(self.range, false);
        }
        self.range = self.range.intersect(whole);
        self
    }

    fn sum(&self, other: &Self, is_difference: bool) -> Self {
        let signed = |part: Interval| if is_difference { -part } else { part };
        let mut sum = Self {
            range: self.range + signed(other.range),
            base: self.base + signed(other.base),
            is_derivative: self.is_derivative && other.is_derivative,
            ..self.clone()
        };
        sum.add_slopes(other, signed);
        // Only slopes along one axis can cancel.
        let meets = |(own, other): (&Slope, &Slope)| own.rate != Interval::ZERO && other.rate != Interval::ZERO;
        if self.slopes.iter().zip(&other.slopes).any(meets) {
            sum.range = sum.range.intersect(sum.whole());
        }
        sum
    }

    /// A product, or a square, by ab = mn + n(a − m) + m(b − n) + (a − m)(b − n). That errs a quarter as much as the
    /// mean value theorem.
    fn product(&self, other: Option<&Self>) -> Self {
        let second = other.unwrap_or(self);
        let times = |x: Interval, y: Interval| if other.is_some() { x * y } else { x.square() };
        let (m, n) = (self.anchor(), second.anchor());
        let mut product = Self::flat(times(self.range, second.range), false);
        product.base = times(m, n) + times(self.range - m, second.range - n);
        product.add_change(if other.is_some() { n } else { m + m }, self, m);
        if let Some(other) = other {
            product.add_change(m, other, n);
        }
        product.settled()
    }

    /// Applies an operation. Wherever that is continuous, `slope(k, its range)` holds its slopes in operand k.
    fn chain<const COUNT: usize>(
        operands: [&Self; COUNT],
        apply: impl Fn([Interval; COUNT]) -> (Interval, Decoration),
        slope: impl Fn(usize, Interval) -> Interval,
    ) -> (Self, Decoration) {
        let (range, decoration) = apply(operands.map(|operand| operand.range));
        let is_continuous = decoration == Decoration::Continuous;
        let mut result = Self::flat(range, is_continuous && operands.iter().all(|operand| operand.is_derivative));
        if !is_continuous || operands.iter().all(|operand| operand.is_flat()) {
            return (result, decoration);
        }
        // An operand without slopes is kept whole, as a parameter.
        let anchors = operands.map(|operand| if operand.is_flat() { operand.range } else { operand.anchor() });
        result.base = apply(anchors).0;
        for (k, operand) in operands.iter().enumerate().filter(|(_, operand)| !operand.is_flat()) {
            result.add_change(slope(k, range), operand, anchors[k]);
        }
        (result.settled(), decoration)
    }

    fn wants_tightest(&self) -> bool {
        self.detail == Detail::Form && !self.is_flat()
    }
}

/// Encloses a derivative. A corner at the very end of an interval does not count, and a pole leaves no bound.
fn slopes(derivative: Formula, arguments: [Interval; 2]) -> Interval {
    let mut is_defined = true;
    let slopes = compute(derivative, arguments, |operation| match operation {
        Operation::Unary(Unary::Sign, side) if side.lo() >= 0.0 => Interval::ONE,
        Operation::Unary(Unary::Sign, side) if side.hi() <= 0.0 => -Interval::ONE,
        operation => {
            let (range, decoration) = Interval::of_operation(operation, 0);
            is_defined &= decoration != Decoration::Partial;
            range
        }
    });
    if is_defined { slopes } else { Interval::ENTIRE }
}

impl Real for Jet {
    fn from_rational(value: &Rational, _: usize) -> Self {
        Self::flat(value.enclose(), true)
    }

    fn from_interval(interval: Interval) -> Self {
        Self::flat(interval, interval.is_point())
    }

    fn pi(_: usize) -> Self {
        Self::flat(Interval::PI, true)
    }

    fn to_interval(&self) -> Interval {
        self.range
    }

    /// A number may be known at a point and still have slopes there.
    fn to_exact(&self) -> Option<Rational> {
        None
    }

    fn hull(&self, other: &Self) -> Self {
        Self::flat(self.range.hull(other.range), false)
    }

    /// A bound may tie a parameter to the point, so that it can no longer be held fixed between two points.
    fn intersect(&self, other: &Self) -> Self {
        let (range, sloped) = (self.range.intersect(other.range), if other.is_flat() { self } else { other });
        if sloped.is_flat() { Self::flat(range, false) } else { Self { range, is_derivative: false, ..sloped.clone() } }
    }

    fn unary(&self, op: Unary, _: usize) -> (Self, Decoration) {
        if op == Unary::Square && self.wants_tightest() {
            return (self.product(None), Decoration::Continuous);
        }
        Self::chain([self], |[x]| x.unary(op, 0), |_, values| slopes(op.primitive().slope, [self.range, values]))
    }

    fn binary(&self, op: Binary, other: &Self, _: usize) -> (Self, Decoration) {
        match op {
            Binary::Add | Binary::Sub => (self.sum(other, op == Binary::Sub), Decoration::Continuous),
            Binary::Mul if self.wants_tightest() && other.wants_tightest() => {
                (self.product(Some(other)), Decoration::Continuous)
            }
            _ => Self::chain(
                [self, other],
                |[left, right]| left.binary(op, &right, 0),
                |operand, _| slopes(op.slopes()[operand], [self.range, other.range]),
            ),
        }
    }

    fn through<Slopes: AsRef<[Interval]>>(
        operands: &[&Self],
        range: impl Fn(&[Interval]) -> Interval,
        slopes: impl Fn(&[Interval]) -> Option<Slopes>,
    ) -> Self {
        let cell: SmallVec<[Interval; 4]> = operands.iter().map(|operand| operand.range).collect();
        let Some(slopes) = slopes(&cell).filter(|_| operands.iter().any(|operand| !operand.is_flat())) else {
            return Self::from_interval(range(&cell));
        };
        let anchor = |operand: &&Self| if operand.is_flat() { operand.range } else { operand.anchor() };
        let anchors: SmallVec<[Interval; 4]> = operands.iter().map(anchor).collect();
        let mut result = Self::flat(range(&cell), operands.iter().all(|operand| operand.is_derivative));
        result.base = range(&anchors);
        for (k, operand) in operands.iter().enumerate().filter(|(_, operand)| !operand.is_flat()) {
            result.add_change(slopes.as_ref()[k], operand, anchors[k]);
        }
        result.settled()
    }

    fn into_constant(self) -> Self {
        Self::flat(self.range, true)
    }
}
