//! What is asked, and what is proved, about the dimension of a set.

use super::Node;
use crate::base::budget::Cancel;
use crate::math::num::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DimensionKind {
    Hausdorff,
    /// An enclosure holds the lower and the upper box dimension.
    Box,
}

/// Whether all of a box is proved to lie in some region.
pub(crate) type RegionTest<'a> = &'a dyn Fn(&[Interval]) -> bool;

/// Asks for the dimension of a part of a set.
#[derive(Clone, Copy)]
pub(crate) struct DimensionQuery<'a> {
    pub kind: DimensionKind,
    /// Without it, no work is spent on the lower end.
    pub wants_least: bool,
    /// The part lies where these are 0. Each has a factor for every coordinate, and then a constant.
    pub equations: &'a [Vec<Node>],
    pub region: Option<RegionTest<'a>>,
    pub cancel: &'a Cancel,
}

impl<'a> DimensionQuery<'a> {
    pub fn whole(kind: DimensionKind, cancel: &'a Cancel) -> Self {
        Self { kind, wants_least: true, equations: &[], region: None, cancel }
    }

    pub fn is_whole(&self) -> bool {
        self.equations.is_empty() && self.region.is_none()
    }
}

/// Two numbers between which a dimension lies. That of the empty set is 0.
#[derive(Clone)]
pub(crate) struct Dimension {
    pub least: Node,
    pub most: Node,
    /// What frac lacks to bring them together.
    pub gap: Option<&'static str>,
}

impl Dimension {
    pub fn exactly(value: Node) -> Self {
        Self { least: value.clone(), most: value, gap: None }
    }

    pub fn integer(value: usize) -> Self {
        Self::exactly(Node::integer(value as i64))
    }

    pub fn between(least: usize, most: usize, gap: &'static str) -> Self {
        Self { least: Node::integer(least as i64), most: Node::integer(most as i64), gap: Some(gap) }
    }

    /// That of a union of two sets.
    pub fn union(self, other: Self) -> Self {
        let gap = if self.most.range().hi() >= other.most.range().hi() { self.gap } else { other.gap };
        let gap = gap.or(self.gap).or(other.gap);
        Self { least: greater(&self.least, &other.least), most: greater(&self.most, &other.most), gap }
    }

    pub fn at_least(self, least: &Node) -> Self {
        Self { least: greater(&self.least, least), ..self }
    }

    pub fn at_most(self, most: &Node) -> Self {
        let least = if self.least == self.most { lesser(&self.least, most) } else { self.least };
        Self { least, most: lesser(&self.most, most), ..self }
    }

    /// That of any part of the set.
    pub fn of_subset(self, gap: &'static str) -> Self {
        Self { least: Node::integer(0), most: self.most, gap: Some(gap) }
    }

    pub fn plus(self, amount: usize) -> Self {
        let amount = Node::integer(amount as i64);
        Self { least: self.least + &amount, most: self.most + amount, ..self }
    }

    pub fn range(&self) -> Interval {
        self.least.range().hull(self.most.range())
    }

    pub fn number(&self) -> Node {
        // More digits of the ends would take long, and leave it as wide.
        let is_wide = self.most.range().lo() - self.least.range().hi() > 1e-6;
        if is_wide { Node::enclosed(self.range()) } else { Node::unknown(&self.least, &self.most) }
    }
}

fn greater(a: &Node, b: &Node) -> Node {
    match (a.range(), b.range()) {
        (left, right) if left.lo() >= right.hi() => a.clone(),
        (left, right) if right.lo() >= left.hi() => b.clone(),
        _ => a.max(b),
    }
}

fn lesser(a: &Node, b: &Node) -> Node {
    match (a.range(), b.range()) {
        (left, right) if left.hi() <= right.lo() => a.clone(),
        (left, right) if right.hi() <= left.lo() => b.clone(),
        _ => a.min(b),
    }
}
