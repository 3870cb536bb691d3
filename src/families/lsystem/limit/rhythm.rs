//! How each symbol leaves the turtle turned and scaled, generation by generation, until that repeats.

use super::NoLimit;
use super::numbers::Judge;
use crate::base::limits::{LIMIT_GENERATIONS, LIMIT_PERIOD};
use crate::families::ifs::ExactAffine;
use crate::families::lsystem::turtle::Frame;
use crate::families::lsystem::{Action, LSystem};
use crate::graph::dag::Node;

/// For each symbol, how far it moves the turtle.
pub(super) type Moves = Vec<Vec<Node>>;

/// The symbols at one depth.
struct Beat {
    frames: Vec<Frame>,
    draws: Vec<bool>,
}

pub(super) struct Rhythm<'a> {
    pub system: &'a LSystem,
    pub dimension: usize,
    /// Whether a symbol only ever draws one segment along its heading.
    pub is_straight: Vec<bool>,
    /// Whether anything is drawn after a symbol that depends on where it leaves the turtle. The others do nothing here,
    /// so a last twig may turn as it likes.
    pub matters: Vec<bool>,
    /// From depth 0, through the first period.
    beats: Vec<Beat>,
    pub period: usize,
}

/// Changes each flag as `next` says, until none changes.
pub(super) fn settled(mut flags: Vec<bool>, next: impl Fn(usize, &[bool]) -> bool) -> Vec<bool> {
    loop {
        let later: Vec<bool> = (0..flags.len()).map(|index| next(index, &flags)).collect();
        if later == flags {
            return flags;
        }
        flags = later;
    }
}

impl<'a> Rhythm<'a> {
    pub fn find(system: &'a LSystem, judge: &mut Judge) -> Result<Self, NoLimit> {
        let actions = || system.symbols.iter().map(|symbol| symbol.action.as_ref());
        let any = |symbol: usize, flags: &[bool]| system.rewritten(&symbol).iter().any(|&inner| flags[inner]);
        let draws: Vec<bool> =
            actions().map(|action| matches!(action, Some(Action::Step { draws: true, .. }))).collect();
        let ever_draws = settled(draws.clone(), |symbol, flags| flags[symbol] || any(symbol, flags));
        let lasts = settled(ever_draws, |symbol, flags| flags[symbol] && any(symbol, flags));
        let keeps_on = |action| {
            matches!(
                action,
                None | Some(
                    &(Action::Step { draws: true, .. } | Action::Scale(_) | Action::Pen(_) | Action::NextPen(_))
                )
            )
        };
        let is_straight = settled(actions().map(keeps_on).collect(), |symbol, flags| {
            flags[symbol] && system.rewritten(&symbol).iter().all(|&inner| flags[inner])
        });
        let matters = mattering(system, &lasts, &is_straight);
        let frames = actions().zip(&matters).map(|(action, &matters)| Frame::of(action.filter(|_| matters))).collect();
        let draws = draws.iter().zip(system.reachable()).map(|(&draws, occurs)| draws && occurs).collect();
        let beats = vec![Beat { frames, draws }];
        let mut rhythm = Self { system, dimension: system.dimension(), is_straight, matters, beats, period: 0 };
        loop {
            let (beat, count) = (rhythm.next_beat(), rhythm.beats.len());
            let mut difference = |back: usize| rhythm.difference(&beat, &rhythm.beats[count - back], judge);
            let Some(drifting) = difference(1) else { return Ok(Self { period: 1, ..rhythm }) };
            if let Some(period) = (2..=count.min(LIMIT_PERIOD)).find(|&back| difference(back).is_none()) {
                return Ok(Self { period, ..rhythm });
            }
            let is_wild = |frame: &Frame| {
                frame.scale.range().mag() > 1e100 || frame.scale.range().mag() < 1e-100 && !frame.scale.is_zero()
            };
            if count >= LIMIT_GENERATIONS || beat.frames.iter().any(is_wild) || judge.cancel.should_stop() {
                return Err(NoLimit::Drift(drifting));
            }
            rhythm.beats.push(beat);
        }
    }

    fn next_beat(&self) -> Beat {
        let (last, symbols) = (&self.beats[self.beats.len() - 1], 0..self.system.symbols.len());
        let frame = |symbol: usize| match self.matters[symbol] {
            true => self
                .trunk(self.system.rewritten(&symbol))
                .fold(Frame::default(), |frame, inner| frame.then(&last.frames[inner])),
            false => Frame::default(),
        };
        let draws = |symbol: usize| self.system.rewritten(&symbol).iter().any(|&inner| last.draws[inner]);
        Beat { frames: symbols.clone().map(frame).collect(), draws: symbols.map(draws).collect() }
    }

    /// The symbols of a word that are outside all brackets.
    fn trunk(&self, word: &[usize]) -> impl Iterator<Item = usize> {
        let mut open = 0;
        word.iter().copied().filter(move |&symbol| {
            match self.system.symbols[symbol].action {
                Some(Action::Push) => open += 1,
                Some(Action::Pop) => open -= 1,
                _ => return open == 0,
            }
            false
        })
    }

    /// A symbol in which two beats differ.
    fn difference(&self, one: &Beat, other: &Beat, judge: &mut Judge) -> Option<usize> {
        let origin = self.origin();
        (0..one.frames.len()).find(|&symbol| {
            let (frame, other_frame) = (&one.frames[symbol], &other.frames[symbol]);
            one.draws[symbol] != other.draws[symbol]
                || frame != other_frame && {
                    let [first, second] = [frame, other_frame].map(|frame| frame.at(&origin).matrix);
                    first
                        .entries()
                        .iter()
                        .zip(second.entries())
                        .any(|(first, second)| !judge.is_zero(&(first - second)))
                }
        })
    }

    pub fn origin(&self) -> Vec<Node> {
        vec![Node::integer(0); self.dimension]
    }

    /// The depth from which on it repeats.
    pub fn lead_in(&self) -> usize {
        self.beats.len() - self.period
    }

    fn beat(&self, depth: usize) -> &Beat {
        &self.beats[depth.checked_sub(self.lead_in()).map_or(depth, |later| self.lead_in() + later % self.period)]
    }

    pub fn first_moves(&self) -> Moves {
        let steps = |symbol: usize| {
            self.matters[symbol] && matches!(self.system.symbols[symbol].action, Some(Action::Step { .. }))
        };
        let own = |symbol: usize| {
            (0..self.dimension).map(|axis| Node::integer((axis == 0 && steps(symbol)).into())).collect()
        };
        (0..self.matters.len()).map(own).collect()
    }

    /// The moves at the depth after this one.
    pub fn next_moves(&self, depth: usize, moves: &Moves, judge: &mut Judge) -> Moves {
        let own = |symbol: usize| match self.matters[symbol] {
            true => self.read(self.system.rewritten(&symbol), depth, moves, judge).1,
            false => self.origin(),
        };
        (0..moves.len()).map(own).collect()
    }

    /// Reads a word whose symbols have this depth. Returns each one that draws, with its place, and where the turtle ends.
    pub fn read(
        &self,
        word: &[usize],
        depth: usize,
        moves: &Moves,
        judge: &mut Judge,
    ) -> (Vec<(usize, ExactAffine)>, Vec<Node>) {
        let (beat, mut frame, mut position) = (self.beat(depth), Frame::default(), self.origin());
        let (mut saved, mut copies) = (Vec::new(), Vec::new());
        for &symbol in word {
            match self.system.symbols[symbol].action {
                Some(Action::Push) => saved.push((frame.clone(), position.clone())),
                Some(Action::Pop) => (frame, position) = saved.pop().expect("brackets are balanced"),
                _ if beat.draws[symbol] || !moves[symbol].iter().all(Node::is_zero) => {
                    let map = frame.at(&position);
                    position = map.apply(&moves[symbol]).iter().map(|part| judge.simplest(part)).collect();
                    copies.extend(beat.draws[symbol].then_some((symbol, map)));
                    frame = frame.then(&beat.frames[symbol]);
                }
                _ => frame = frame.then(&beat.frames[symbol]),
            }
        }
        (copies, position)
    }
}

/// See [`Rhythm::matters`]. A symbol `lasts` if it draws at arbitrarily great depths.
fn mattering(system: &LSystem, lasts: &[bool], is_straight: &[bool]) -> Vec<bool> {
    let occurs = system.reachable();
    let mut matters: Vec<bool> =
        (0..lasts.len()).map(|symbol| occurs[symbol] && lasts[symbol] && is_straight[symbol]).collect();
    loop {
        let before = matters.clone();
        let rules = (0..lasts.len())
            .filter(|&symbol| occurs[symbol])
            .filter_map(|symbol| Some((system.symbols[symbol].rule.as_ref()?, before[symbol])));
        for (word, mut is_followed) in rules.chain([(&system.start, false)]) {
            let mut saved = Vec::new();
            for &symbol in word.iter().rev() {
                match system.symbols[symbol].action {
                    Some(Action::Pop) => saved.push(std::mem::take(&mut is_followed)),
                    Some(Action::Push) => is_followed |= saved.pop().expect("brackets are balanced"),
                    _ => {
                        matters[symbol] |= is_followed;
                        is_followed |= lasts[symbol];
                    }
                }
            }
        }
        if matters == before {
            return matters;
        }
    }
}
