//! Orbits as values: `orbit(map, start, …)` and its parts.

use std::sync::Arc;

use super::{estimates, plot};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::base::limits;
use crate::graph::dag::{Course, FoldKind, Node, OpenOrbit, Reading};
use crate::language::lower::values::{
    AffineMap, Arguments, Context, Named, Object, Operand, Result, Round, Shape, Shown, Value, infinite_sign, too_long,
};
use crate::math::num::Rational;
use crate::syntax::ast::Name;

const DEFAULT_STEPS: u32 = 1_000;
const MEMBERS: [&str; 6] = ["stops", "stays", "count", "last", "smooth", "distance"];

#[derive(Clone)]
pub(crate) struct OrbitValue {
    /// An [`Op::Orbit`](crate::graph::dag::Op::Orbit).
    pub node: Node,
    /// A state, for its form.
    pub form: Value,
    /// The states that folds and plots leave out.
    pub skip: u32,
    /// Whether a map has moved the points that it depends on. That does not move its states.
    pub is_moved: bool,
}

pub(super) fn orbit(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [map, start] = match <[Operand; 2]>::try_from(std::mem::take(&mut arguments.positional)) {
        Ok(both) => both,
        Err(given) => return Err(arguments.wrong_count("a map and a start", given.len())),
    };
    let function = context.function(&map)?;
    let Round { start: form, variables: state, image } = context.plain_round(&function, start.value, map.span)?;
    let test = match arguments.named.take("until") {
        Some(until) => test(context, &until, form.with_nodes(&mut state.iter().cloned()))?,
        None => Node::truth(false),
    };
    let steps = match arguments.named.take("steps") {
        Some(steps) if steps.value.as_number().and_then(infinite_sign) == Some(true) => None,
        Some(steps) => Some(length(context, &steps, "the number of steps", limits::ORBIT_LENGTH)?),
        None => Some(DEFAULT_STEPS),
    };
    let skip = arguments.named.take("skip");
    let skip =
        skip.map(|skip| length(context, &skip, "the number of skipped states", steps.unwrap_or(limits::ORBIT_LENGTH)));
    if state.is_empty() {
        return Err(Diagnostic::error("this state holds no number")
            .at(start.span)
            .help("give a number, or a tuple of them"));
    }
    let course = Course { steps, core: state.len(), pairs: pairs(&form).0 };
    let node = OpenOrbit { course, start: form.nodes(), state, image: image.nodes(), test }.closed();
    Ok(Value::object(OrbitValue { node, form, skip: skip.transpose()?.unwrap_or(0), is_moved: false }))
}

pub(super) fn length(context: &mut dyn Context, operand: &Operand, what: &str, most: u32) -> Result<u32> {
    Ok(context.integer(operand, what, 0..=most.into())? as u32)
}

fn test(context: &mut dyn Context, until: &Operand, state: Value) -> Result<Node> {
    let help = "write a test of the state, such as `until = z -> abs(z) > 2`";
    let Value::Function(function) = &until.value else {
        let error = Diagnostic::error(format!("`until` needs a function, but this is {}", until.value.kind()));
        return Err(error.at(until.span).help(help));
    };
    match context.on_state(function, state, until.span)? {
        Value::Shape(passes) => Ok(passes.node),
        other => Err(Diagnostic::error(format!("`until` must give a condition, but this gives {}", other.kind()))
            .at(until.span)
            .help(help)),
    }
}

/// Where the complex numbers of a value begin among its nodes, and how many nodes it has.
fn pairs(value: &Value) -> (u64, u32) {
    let joined =
        |(all, first): (u64, u32), (own, size): (u64, u32)| (all | own.checked_shl(first).unwrap_or(0), first + size);
    match value {
        Value::Complex(_) => (1, 2),
        _ => value.as_items().map_or((0, 1), |items| items.iter().map(pairs).fold((0, 0), joined)),
    }
}

impl OrbitValue {
    /// On variables of its own.
    pub fn opened(&self) -> OpenOrbit {
        self.node.as_orbit().expect("it was made as one").opened()
    }

    pub fn state(&self, parts: &[Node]) -> Value {
        self.form.with_nodes(&mut parts.iter().cloned())
    }

    /// The state after some steps, whether or not an earlier one has passed.
    fn after(&self, steps: u32) -> Vec<Node> {
        let open = self.opened();
        if steps == 0 {
            open.start
        } else {
            Node::iterate(&open.state, &open.image, &Node::integer(steps.into()), &open.start)
        }
    }

    /// The states that are not skipped.
    pub fn states(&self, context: &mut dyn Context, span: Span) -> Result<Vec<Operand>> {
        let orbit = self.node.as_orbit().expect("it was made as one");
        let last = match orbit.course.steps {
            Some(steps) if !orbit.has_test() => steps,
            _ if self.node.dimension() > 0 => {
                let error =
                    Diagnostic::error("the length of this orbit depends on the point, so it is no list").at(span);
                return Err(error.help("call it at a point, as in `o(1, 0)`, or fold it with `sum`, `min` or `max`"));
            }
            steps => {
                let end = steps.map_or_else(Node::undefined, |steps| Node::integer(steps.into()));
                let last = self.node.stops().select(&self.node.reading(Reading::Count), &end);
                let last = context.settled(&last, span)?.exact.as_ref().and_then(Rational::to_i64);
                last.ok_or_else(|| {
                    let error = Diagnostic::error("this orbit is not proved to end, so it is no list").at(span);
                    error.help("give it a finite number of `steps`, and a test that no state meets exactly")
                })? as u32
            }
        };
        let length = (last + 1).saturating_sub(self.skip) as usize;
        if length > limits::LIST_ITEMS {
            return Err(too_long().at(span));
        }
        context.spend(length.saturating_mul(self.node.size()) / 4, span)?;
        Ok((self.skip..=last).map(|steps| self.state(&self.after(steps)).at(span)).collect())
    }

    /// Folds `term` over the states at which `counts` holds. Both are in the variables of `open`, and ride along as
    /// passengers of its state.
    pub fn fold(&self, mut open: OpenOrbit, kind: FoldKind, term: &Value, mut counts: Node) -> Value {
        let (zero, one, half) = (Node::integer(0), Node::integer(1), Node::ratio(1, 2));
        if self.skip > 0 {
            let index = Node::state_variable();
            open.carry(&index, zero.clone(), &index + &one);
            counts = (Node::integer(self.skip.into()) - &half).less(&index).and(&counts);
        }
        let (state, start, image) = (open.state.clone(), open.start.clone(), open.image.clone());
        let at = |node: &Node| [&start, &image].map(|values| node.substitute(&state, values));
        let [counts_first, counts_next] = at(&counts);
        // An extremum has no neutral number, so a flag tells whether it has a term yet.
        let is_extremum = matches!(kind, FoldKind::Min | FoldKind::Max);
        let flag = (is_extremum && counts.as_truth() != Some(true)).then(|| {
            let flag = Node::state_variable();
            let position = open.carry(&flag, counts_first.select(&one, &zero), counts_next.select(&one, &flag));
            (half.less(&flag), position)
        });
        let mut positions = Vec::new();
        for part in term.nodes() {
            let (total, [first, next]) = (Node::state_variable(), at(&part));
            let (first, next, joined) = match kind {
                FoldKind::Union => (first.select(&one, &zero), next.select(&one, &total), None),
                FoldKind::Intersect => (first.select(&zero, &one), next.select(&total, &one), None),
                _ => (first, next.clone(), Some(kind.join(&total, &next))),
            };
            let next = joined.map_or(next.clone(), |joined| {
                flag.as_ref().map_or(joined.clone(), |flag| flag.0.select(&joined, &next))
            });
            positions.push(open.carry(&total, counts_first.select(&first, &zero), counts_next.select(&next, &total)));
        }
        let whole = open.closed();
        let last = |position: usize| whole.reading(Reading::Last(position));
        term.with_nodes(&mut positions.into_iter().map(|position| match (kind, &flag) {
            (FoldKind::Union, _) => half.less(&last(position)),
            (FoldKind::Intersect, _) => last(position).less(&half),
            (_, Some((_, flag))) => last(position).where_defined(&half.less(&last(*flag))),
            _ => last(position),
        }))
    }

    fn at(&self, context: &mut dyn Context, point: &[Node], span: Span) -> Result<Value> {
        let node = context.at_point(std::slice::from_ref(&self.node), point, span)?.remove(0);
        Ok(Value::object(Self { node, ..self.clone() }))
    }
}

impl Object for OrbitValue {
    fn kind(&self) -> &'static str {
        "an orbit"
    }

    fn describe(&self) -> String {
        match self.node.as_orbit().and_then(|orbit| orbit.course.steps) {
            Some(steps) => format!("an orbit of up to {}", count(steps as usize, "step")),
            None => "an endless orbit".into(),
        }
    }

    fn dimension(&self) -> usize {
        self.node.dimension().max(2)
    }

    fn shape(&self, _context: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        let error = Diagnostic::error("an orbit is not itself a shape").at(span);
        Err(error.help("take its part `stays` or `stops`, as in `o.stays`"))
    }

    fn layers(
        self: Arc<Self>,
        context: &mut dyn Context,
        options: &mut Named,
        span: Span,
    ) -> Result<Option<Vec<Shown>>> {
        plot::layer(&self, context, options, span).map(|shown| Some(vec![shown]))
    }

    fn member(&self, _context: &mut dyn Context, name: &Name) -> Result<Option<Value>> {
        let (node, dimension) = (&self.node, self.form.nodes().len());
        Ok(Some(match &*name.text {
            "stops" => Value::condition(node.stops()),
            "stays" => Value::condition(node.stays()),
            "count" => Value::Number(node.reading(Reading::Count)),
            "last" => self.state(&Vec::from_iter((0..dimension).map(|part| node.reading(Reading::Last(part))))),
            "smooth" => Value::Number(estimates::smooth(node).map_err(|error| error.at(name.span))?),
            "distance" => Value::Number(estimates::distance(self).map_err(|error| error.at(name.span))?),
            _ => return Ok(None),
        }))
    }

    fn members(&self) -> Vec<String> {
        MEMBERS.map(String::from).into()
    }

    fn item(&self, context: &mut dyn Context, index: &Operand) -> Result<Option<Value>> {
        let mut earlier = self.opened();
        let steps = length(context, index, "the index", earlier.course.steps.unwrap_or(limits::ORBIT_LENGTH))?;
        earlier.course.steps = steps.checked_sub(1);
        let is_reached = if steps == 0 || earlier.test.as_truth() == Some(false) {
            Node::truth(true)
        } else {
            earlier.closed().stays()
        };
        Ok(Some(self.state(&Vec::from_iter(self.after(steps).iter().map(|part| part.where_defined(&is_reached))))))
    }

    fn call(&self, context: &mut dyn Context, arguments: &[Operand], span: Span) -> Result<Option<Value>> {
        let point = arguments.iter().map(Operand::point).collect::<Result<Vec<_>>>()?.concat();
        if !(self.node.dimension().max(1)..=3).contains(&point.len()) {
            let error =
                Diagnostic::error(format!("an orbit is called with {}", count(point.len(), "coordinate"))).at(span);
            return Err(error.help("give one for each that it depends on; its state number k is `o[k]`"));
        }
        self.at(context, &point, span).map(Some)
    }

    fn image(&self, context: &mut dyn Context, map: &AffineMap, span: Span) -> Result<Option<Value>> {
        let Some((inverse, _)) = map.extend(self.node.dimension()).inverse().filter(|_| map.inputs() <= 3) else {
            return Ok(None);
        };
        Self { is_moved: true, ..self.clone() }
            .at(context, &inverse.apply(&Node::coordinates(inverse.inputs())), span)
            .map(Some)
    }
}
