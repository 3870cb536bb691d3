//! Chains of comparisons, and `in`.

use crate::graph::dag::{self, Node};
use crate::language::lower::Lowerer;
use crate::language::lower::values::compare::{all, any, equality, order, within};
use crate::language::lower::values::{Operand, Result, Value};
use crate::syntax::ast::{Expression, Link, Relation};

impl Lowerer<'_> {
    pub(super) fn comparisons(&mut self, first: &Expression, links: &[Link<Relation>]) -> Result<Value> {
        let mut left = self.operand(first)?;
        let mut conditions = Vec::with_capacity(links.len());
        for link in links {
            let right = self.operand(&link.operand)?;
            let condition = self.compare(link.operator, &left, &right)?;
            self.note_comparison(&condition, &left, &right);
            conditions.push(condition);
            left = right;
        }
        Ok(Value::condition(all(conditions)))
    }

    fn compare(&mut self, relation: Relation, left: &Operand, right: &Operand) -> Result<Node> {
        self.spend(left.value.size().max(right.value.size()), left.span)?;
        Ok(match relation {
            Relation::Less => order(dag::Relation::Less, left, right)?,
            Relation::LessOrEqual => order(dag::Relation::LessEqual, left, right)?,
            Relation::Greater => order(dag::Relation::Less, right, left)?,
            Relation::GreaterOrEqual => order(dag::Relation::LessEqual, right, left)?,
            Relation::Equal => equality(true, left, right)?,
            Relation::NotEqual => equality(false, left, right)?,
            Relation::In => self.membership(left, right)?,
        })
    }

    fn membership(&mut self, item: &Operand, whole: &Operand) -> Result<Node> {
        match &whole.value {
            Value::Range(range) => Ok(within(&item.number()?, &range.low, &range.high)),
            Value::List(_) => {
                let matches = whole.items()?.iter().map(|other| equality(true, item, other)).collect::<Result<_>>()?;
                Ok(any(matches))
            }
            Value::Shape(_) | Value::Object(_) => {
                let shape = Value::Shape(self.shape(whole)?).at(whole.span);
                Ok(self.substitute(&shape, std::slice::from_ref(item), item.span.to(whole.span))?.nodes().remove(0))
            }
            _ => Err(whole.mismatch("a range, a list or a shape").help("write an interval as `0..1`")),
        }
    }
}
