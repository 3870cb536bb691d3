//! A generation as a graph of shared pieces: what a symbol draws at some depth is the same wherever it stands.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::LSystem;
use super::turtle::{Action, Angle, Axis, Frame};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::GENERATION_SYMBOLS;
use crate::families::path::{self, Copy, Path, PieceGraph, Recolor};
use crate::graph::dag::Node;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("this generation is past the limit on the symbols that are read for it, {GENERATION_SYMBOLS}")]
    TooLarge,
    #[error(transparent)]
    Path(#[from] path::Error),
}

/// What a drawing depends on, besides its symbol and depth. Each part stays at its default unless some action reads it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Bearing {
    /// From the first heading to the second.
    skew: Angle,
    is_mirrored: bool,
}

/// The turtle, relative to where it started.
#[derive(Clone)]
struct Turtle {
    frame: Frame,
    position: Vec<Node>,
    bearing: Bearing,
    recolor: Recolor,
}

/// What a symbol does at some depth.
struct Effect {
    end: Turtle,
    piece: Option<usize>,
    /// Whether the turtle never moves without drawing.
    is_connected: bool,
}

struct Builder<'a> {
    system: &'a LSystem,
    dimension: usize,
    has_second_heading: bool,
    has_fixed_turns: bool,
    graph: PieceGraph,
    known: FxHashMap<(usize, usize, Bearing), Rc<Effect>>,
    budget: Budget,
}

impl LSystem {
    /// The drawing of the word after `depth` rewritings.
    pub fn generation(&self, depth: usize, cancel: &Cancel) -> Result<Path, Error> {
        let dimension = self.dimension();
        let mut builder = Builder {
            system: self,
            dimension,
            has_second_heading: self.has_second_heading(),
            has_fixed_turns: self.has_fixed_turns(),
            graph: PieceGraph::new(dimension),
            known: FxHashMap::default(),
            budget: Budget::until(GENERATION_SYMBOLS, cancel),
        };
        let recolor = self.pen.map(|pen| Recolor::new(|_| pen)).unwrap_or_default();
        let start =
            Turtle { frame: Frame::turned(Angle::of(&self.heading)), recolor, ..builder.turtle(Bearing::default()) };
        let (_, copies, is_connected) = builder.read(&self.start, depth, start)?;
        builder.graph.add(copies, is_connected);
        Ok(Path::of_graph(builder.graph, cancel)?)
    }

    pub fn has_second_heading(&self) -> bool {
        self.acts(|action| matches!(action, Action::Step { is_second: true, .. }))
    }

    pub(super) fn has_fixed_turns(&self) -> bool {
        self.acts(|action| matches!(action, Action::Turn(Axis::Fixed, _)))
            && self.acts(|action| matches!(action, Action::Mirror))
    }
}

impl Builder<'_> {
    fn turtle(&self, bearing: Bearing) -> Turtle {
        Turtle {
            frame: Frame::default(),
            position: vec![Node::integer(0); self.dimension],
            bearing,
            recolor: Recolor::default(),
        }
    }

    /// Where the turtle ends, what it draws, and whether that is connected.
    fn read(&mut self, word: &[usize], depth: usize, mut turtle: Turtle) -> Result<(Turtle, Vec<Copy>, bool), Error> {
        if !self.budget.spend(word.len() as u64) {
            return Err(Error::TooLarge);
        }
        let (mut saved, mut copies, mut is_connected) = (Vec::new(), Vec::new(), true);
        for &symbol in word {
            match self.system.symbols[symbol].action {
                Some(Action::Push) => saved.push(turtle.clone()),
                Some(Action::Pop) => turtle = saved.pop().expect("brackets are balanced"),
                _ => {
                    let effect = self.effect(symbol, depth, &turtle.bearing)?;
                    if effect.piece.is_some() || !effect.end.position.iter().all(Node::is_zero) {
                        let (map, ratio) = (turtle.frame.at(&turtle.position), Some(turtle.frame.scale.clone()));
                        turtle.position = map.apply(&effect.end.position);
                        let recolor = turtle.recolor.clone();
                        copies.extend(effect.piece.map(|piece| Copy { recolor, ..Copy::new(piece, map, ratio) }));
                    }
                    turtle.frame = turtle.frame.then(&effect.end.frame);
                    turtle.recolor = turtle.recolor.then(&effect.end.recolor);
                    turtle.bearing = effect.end.bearing.clone();
                    is_connected &= effect.is_connected;
                }
            }
        }
        Ok((turtle, copies, is_connected))
    }

    fn effect(&mut self, symbol: usize, depth: usize, bearing: &Bearing) -> Result<Rc<Effect>, Error> {
        let own = &self.system.symbols[symbol];
        let key = (symbol, if own.rule.is_some() { depth } else { 0 }, bearing.clone());
        if let Some(effect) = self.known.get(&key) {
            return Ok(effect.clone());
        }
        let effect = Rc::new(match &own.rule {
            Some(rule) if depth > 0 => {
                let (end, copies, is_connected) = self.read(rule, depth - 1, self.turtle(bearing.clone()))?;
                Effect { end, piece: (!copies.is_empty()).then(|| self.graph.add(copies, is_connected)), is_connected }
            }
            _ => self.act(own.action.as_ref(), bearing),
        });
        self.known.insert(key, effect.clone());
        Ok(effect)
    }

    fn act(&mut self, action: Option<&Action>, bearing: &Bearing) -> Effect {
        let (mut end, mut piece) = (Turtle { frame: Frame::of(action), ..self.turtle(bearing.clone()) }, None);
        let none = Angle::default();
        match action {
            Some(&Action::Step { draws, is_second }) => {
                let map = Frame::turned(if is_second { bearing.skew.clone() } else { none }).at(&end.position);
                end.position = map.matrix.column(0);
                piece = draws.then(|| match is_second {
                    true => self.graph.add(vec![Copy::new(PieceGraph::SEGMENT, map, Some(Node::integer(1)))], true),
                    false => PieceGraph::SEGMENT,
                });
            }
            Some(Action::Turn(axis @ (Axis::Yaw | Axis::Fixed), angle)) => {
                let angle = none.plus(&Angle::of(angle), *axis == Axis::Fixed && bearing.is_mirrored);
                (end.bearing.skew, end.frame) = (bearing.skew.plus(&angle, true), Frame::turned(angle));
            }
            Some(Action::Turn(Axis::Second, angle)) => end.bearing.skew = bearing.skew.plus(&Angle::of(angle), false),
            Some(Action::Mirror) => {
                end.bearing = Bearing { skew: none.plus(&bearing.skew, true), is_mirrored: !bearing.is_mirrored }
            }
            Some(&Action::Pen(pen)) => end.recolor = Recolor::new(|_| pen),
            Some(&Action::NextPen(step)) => {
                end.recolor = Recolor::new(|pen| match (i16::from(pen) + step).rem_euclid(256) as u8 {
                    0 if step < 0 => u8::MAX,
                    next => next.max(1),
                });
            }
            _ => {}
        }
        if !self.has_second_heading {
            end.bearing.skew = Angle::default();
        }
        end.bearing.is_mirrored &= self.has_fixed_turns;
        Effect { end, piece, is_connected: !matches!(action, Some(Action::Step { draws: false, .. })) }
    }
}
