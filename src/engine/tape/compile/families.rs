//! Compiling the nodes that ask a set or a function.

use std::sync::Arc;

use super::Compiler;
use super::builder::{Flag, TRUE};
use super::form::{Form, exact, representative};
use super::functions::Field;
use crate::engine::tape::site::{Placement, Site, Target};
use crate::graph::dag::{Flattened, Function, Node, Set};
use crate::math::num::{Interval, Rational};

/// A set that is this many times as large as the view has rounding errors that show in it.
const DWARFED: f64 = (1 << 26) as f64;

impl Compiler<'_> {
    pub fn member(&mut self, set: &Arc<dyn Set>, arguments: &[Node]) -> Flag {
        let (point, flags) = self.arguments(arguments);
        let (set, point) = self.flattened(set, &point).unwrap_or((set.clone(), point));
        let (set, point) = self.magnified(&set, &point).unwrap_or((set, point));
        // Only a continuous map is sure to take a cell onto all that lies within its image. A vague one stands for many
        // maps, each of which may be hit at another point.
        let site = self.site(Target::Set(set), &point, flags.smooth == TRUE && !self.is_vague);
        let member = Flag::At(self.builder.site(site));
        self.builder.and(flags.domain, member)
    }

    pub fn call(&mut self, function: &Arc<dyn Function>, arguments: &[Node]) -> Field {
        let (point, flags) = self.arguments(arguments);
        let site = self.site(Target::Function(function.clone()), &point, true);
        let register = self.builder.site(site);
        Field { form: self.atom(register, self.is_vague, None), ..flags }
    }

    /// The arguments' values, and a field with their joint flags.
    fn arguments(&mut self, arguments: &[Node]) -> (Vec<Form>, Field) {
        let fields: Vec<_> = arguments.iter().map(|argument| self.field(argument)).collect();
        let flags =
            self.within(Form::constant(exact(0)).into(), &fields.iter().map(|field| &**field).collect::<Vec<_>>());
        (fields.iter().map(|field| field.form.clone()).collect(), flags)
    }

    fn site(&mut self, target: Target, point: &[Form], may_place: bool) -> Site {
        let row = |form: &Form| {
            let mut row = [Interval::ZERO, Interval::ZERO, Interval::ZERO, form.constant.to_interval()];
            for (atom, coefficient) in &form.terms {
                *row[..3].get_mut(atom.0)? = coefficient.to_interval();
            }
            row.iter().all(|entry| entry.is_bounded()).then_some(row)
        };
        let rows: Option<Vec<[Interval; 4]>> = point.iter().map(row).collect();
        let placement = rows.filter(|_| may_place).map(|rows| Arc::new(Placement::new(rows)));
        let arguments = point.iter().map(|form| self.register(form)).collect();
        Site { target, arguments, placement, cancel: self.cancel.for_keeping() }
    }

    /// A flat set and the point, both moved so that the set lies at 0. Across it any scale will do, and a power of two
    /// leaves the edges of cells exact, so a set that lies on one is seen to meet both sides.
    fn flattened(&self, set: &Arc<dyn Set>, point: &[Form]) -> Option<(Arc<dyn Set>, Vec<Form>)> {
        let Flattened { levels, set } = set.flattened()?;
        let moved = |(form, level): (&Form, Option<Rational>)| {
            let Some(level) = level else { return form.clone() };
            let offset = self.shifted(form.clone(), &exact(-level));
            match offset.terms.first().and_then(|(_, step)| step.exact()).and_then(Rational::recip) {
                Some(inverse) => {
                    self.scaled(&offset, &exact(Rational::power_of_two(-inverse.log2_estimate()) * inverse.abs()))
                }
                None => offset,
            }
        };
        Some((set, point.iter().zip(levels).map(moved).collect()))
    }

    /// In a view that is deep, or that a huge set dwarfs, the set and the point both moved so that the view lies in the cube from −1 to 1.
    fn magnified(&self, set: &Arc<dyn Set>, point: &[Form]) -> Option<(Arc<dyn Set>, Vec<Form>)> {
        let is_dwarfed = || {
            let size = set.extent().iter().map(|side| side.mag()).fold(0.0, f64::max);
            size.is_finite()
                && point.iter().any(|form| !form.terms.is_empty())
                && point.iter().all(|form| self.range(form).width() * DWARFED < size)
        };
        if !self.is_deep && !is_dwarfed() {
            return None;
        }
        let centre: Vec<Rational> = point.iter().map(|form| self.middle(form)).collect();
        let offsets: Vec<Form> =
            point.iter().zip(&centre).map(|(form, centre)| self.shifted(form.clone(), &exact(-centre))).collect();
        let rough = offsets.iter().filter_map(|offset| self.log2_size(offset)).max()?;
        let shrunk = |exponent: i64| {
            offsets
                .iter()
                .map(|offset| self.scaled(offset, &exact(Rational::power_of_two(-exponent))))
                .collect::<Vec<_>>()
        };
        let exponent = (rough - 2..rough + 8)
            .find(|exponent| shrunk(*exponent).iter().all(|offset| self.range(offset).mag() < 1.0))?;
        Some((set.magnify(&centre, &Rational::power_of_two(exponent))?, shrunk(exponent)))
    }

    /// An exact number near the middle of the form's values.
    fn middle(&self, form: &Form) -> Rational {
        let (unit, scale) = self.normalised(&form.variation());
        let offset = Rational::from_f64(self.range(&unit).mid()).unwrap_or_else(Rational::zero);
        representative(&form.constant) + offset * representative(&scale)
    }
}
