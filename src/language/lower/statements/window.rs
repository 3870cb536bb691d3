//! The window of a view, with exact edges: from ranges, or from a centre and a size.

use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits::ZOOM_DIGITS;
use crate::graph::dag::Node;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Context, Operand, Result};
use crate::math::num::{Rational, Unary};
use crate::output::render::Turn;

/// An edge that is not rational is replaced by one this many bits closer to it than the window is wide.
const EDGE_BITS: i64 = 48;
/// An edge that is still too vague with this many digits is taken as it is, rounded outward.
const EDGE_DIGITS: usize = 1000;
/// A centre or a side that is not rational is rounded this many decimal places below the window's size.
const SPARE_DIGITS: i64 = 24;
/// The decimal places of the cosine and the sine of a turn.
const TURN_DIGITS: i64 = 32;
/// The width of a window that has only been given a centre.
const DEFAULT_WIDTH: i64 = 4;

/// The options of one `view` statement that place the window by its centre.
#[derive(Default)]
pub(super) struct Placement {
    pub centre: Option<Operand>,
    /// The width and the height.
    pub sides: [Option<Operand>; 2],
}

impl Lowerer<'_> {
    /// Moves or resizes the window, and keeps the rest of it.
    pub(super) fn place_window(&mut self, placement: &Placement) -> Result<()> {
        let Some(first) = placement.centre.iter().chain(placement.sides.iter().flatten()).next() else { return Ok(()) };
        let (view, half) = (self.environment.view.clone(), Rational::ratio(1, 2));
        let side = |axis: usize| placement.sides[axis].as_ref();
        let mut given = [side(0).map(|side| self.side(side)).transpose()?, None];
        given[1] = side(1).map(|side| self.side(side)).transpose()?;
        if given == [None, None] {
            let kept = |axis: usize| view.window[axis].as_ref().filter(|_| view.free_axis != Some(axis));
            given = [0, 1].map(|axis| kept(axis).map(|[low, high]: &[Rational; 2]| high - low));
        }
        let (sides, free_axis) = match given {
            [Some(width), Some(height)] => ([width, height], None),
            [None, Some(height)] => ([height.clone(), height], Some(0)),
            [width, None] => ([0, 1].map(|_| width.clone().unwrap_or(DEFAULT_WIDTH.into())), Some(1)),
        };
        let middle = |axis: usize| view.window[axis].as_ref().map(|[low, high]| (low + high) * &half);
        let centre = match &placement.centre {
            Some(point) => Some(point.point()?)
                .filter(|parts| (2..=3).contains(&parts.len()))
                .ok_or_else(|| point.mismatch("a point with 2 or 3 coordinates").help("write `center = (1, 2)`"))?,
            None => view.centre.unwrap_or_else(|| [0, 1].map(|axis| middle(axis).unwrap_or_default().into()).into()),
        };
        for (axis, coordinate) in centre.iter().enumerate() {
            self.environment.view.window[axis] = Some(self.range_around(coordinate, &sides[axis % 2], first.span)?);
        }
        let view = &mut self.environment.view;
        view.spatial = view.spatial.or(Some(first.span).filter(|_| centre.len() == 3));
        (view.centre, view.free_axis) = (Some(centre), free_axis);
        Ok(())
    }

    fn side(&mut self, operand: &Operand) -> Result<Rational> {
        let (length, span) = (operand.number()?, operand.span);
        self.enclose(&length, span)?;
        let rough = self.precise(&length, 3, span)?.ends.and_then(|(low, high)| low.filter(|_| high.is_some()));
        let Some(rough) = rough.filter(Rational::is_positive) else {
            let error = Diagnostic::error("the side of a view must be finite and above 0").at(span);
            return Err(error.help("write `width = 4`, or `width = 1e-30` for a deep zoom"));
        };
        let length = self.rational_near(&length, rough.decade() - SPARE_DIGITS, span)?;
        check_zoom(&length).map_err(|error| error.at(span))?;
        Ok(length)
    }

    /// The turn by an angle about the origin, unless it turns nothing.
    pub(super) fn turn(&mut self, operand: &Operand) -> Result<Option<Turn>> {
        let (angle, node) = (self.estimate(operand)?, operand.number()?);
        let mut part = |function| self.rational_near(&node.unary(function), -TURN_DIGITS, operand.span);
        let (cos, sin) = (part(Unary::Cos)?, part(Unary::Sin)?);
        Ok((!cos.is_one() || !sin.is_zero()).then(|| Turn { angle, cos, sin, centre: Default::default() }))
    }

    /// A constant itself if it is rational, or else a multiple of 10^`place` beside it.
    fn rational_near(&mut self, number: &Node, place: i64, span: Span) -> Result<Rational> {
        if let Some(exact) = self.evaluate(number, span)?.exact() {
            return Ok(exact.clone());
        }
        self.enclose(number, span)?;
        let leading = match self.precise(number, 1, span)?.ends {
            Some((Some(low), Some(high))) => low.abs().max(high.abs()).decade(),
            _ => return Err(Diagnostic::error("a view must be finite").at(span)),
        };
        let digits = (leading - place + 3).clamp(1, 3 * ZOOM_DIGITS as i64) as usize;
        let Some((Some(low), Some(high))) = self.precise(number, digits, span)?.ends else {
            return Err(Diagnostic::error("a view must be finite").at(span));
        };
        // Six digits of the spare ones are enough for any picture, so a slow series will do.
        if &high - &low > Rational::power_of_ten(place + SPARE_DIGITS - 6) {
            let error = Diagnostic::error("this number is not known closely enough to place the view").at(span);
            return Err(error.help("write it as a decimal"));
        }
        Ok(((low + high) * Rational::ratio(1, 2)).round_to_place(place))
    }

    /// The exact edges of a window.
    pub fn edges(&mut self, range: &Operand) -> Result<[Rational; 2]> {
        let ([low, high], span) = (range.interval()?, range.span);
        let unusable = |message| Diagnostic::error(message).at(span).help("give two different, finite ends: `0..1`");
        if self.decide(&low.less(&high), span)? != Some(true) {
            self.enclose(&(&high - &low), span)?;
            return Err(unusable("a view must have some width"));
        }
        let mut digits = 20;
        loop {
            let mut enclose = |end: &Node| match self.precise(end, digits, span)?.ends {
                Some((Some(below), Some(above))) => Ok([below, above]),
                _ => Err(unusable("a view must be finite")),
            };
            let ([left, inner_left], [inner_right, right]) = (enclose(&low)?, enclose(&high)?);
            let slack = (&inner_left - &left) + (&right - &inner_right);
            if slack * Rational::power_of_two(EDGE_BITS) < &inner_right - &inner_left || digits > EDGE_DIGITS {
                return Ok([left, right]);
            }
            digits *= 4;
        }
    }

    /// The range of a given length around a coordinate, which need not be rational.
    pub fn range_around(&mut self, middle: &Node, length: &Rational, span: Span) -> Result<[Rational; 2]> {
        check_zoom(length).map_err(|error| error.at(span))?;
        let (middle, radius) =
            (self.rational_near(middle, length.decade() - SPARE_DIGITS, span)?, length * Rational::ratio(1, 2));
        Ok([&middle - &radius, middle + radius])
    }
}

fn check_zoom(side: &Rational) -> Result<()> {
    let most = ZOOM_DIGITS as i64;
    if (-most..most).contains(&side.decade()) || *side == Rational::power_of_ten(most) {
        return Ok(());
    }
    Err(Diagnostic::error(format!("the view would be past the limit on zooms, a side from 1e-{most} to 1e{most}")))
}
