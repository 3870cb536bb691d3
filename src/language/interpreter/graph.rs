//! Printing the graph that a script or an expression becomes.

use std::cmp::Reverse;

use super::{Error, Interpreter, operand};
use crate::base::diagnostic::Diagnostic;
use crate::graph::dag::{self, Node};
use crate::language::lower::{self, Environment, Lowerer, Operand, Value};

impl Interpreter {
    /// The graph of an expression, or else of what is shown, or else of the last definition: as stable text, or for
    /// Graphviz. It is public only for frac's own tests and fuzzers, and is no part of the API.
    #[doc(hidden)]
    pub fn dag(&mut self, expression: Option<&str>, dot: bool) -> Result<String, Error> {
        self.attempt(None, |lowerer| {
            let print = if dot { dag::to_dot } else { dag::to_text };
            let operand = match expression {
                Some(expression) => lowerer.in_time(|lowerer| operand(lowerer, "<expression>", expression))?,
                None if lowerer.environment.shown.is_empty() => last_definition(&lowerer.environment)?,
                None => return Ok(print(&shown_nodes(&lowerer.environment))),
            };
            if let Some(Value::Object(object)) = lower::printed_object(lowerer, &operand.value)
                && let Some(graph) = object.graph(dot)
            {
                return Ok(graph);
            }
            Ok(print(&nodes_of(lowerer, &operand)?.into_iter().map(|node| ("", node)).collect::<Vec<_>>()))
        })
    }
}

fn shown_nodes(environment: &Environment) -> Vec<(&'static str, Node)> {
    let mut roots = Vec::new();
    for shown in &environment.shown {
        roots.push(("show", shown.shape.clone()));
        roots.extend(shown.layer.color.fields().iter().map(|field| ("color", field.clone())));
    }
    roots
}

/// The latest definition in the first text that has any. A script comes before the files that it uses.
fn last_definition(environment: &Environment) -> lower::Result<Operand> {
    let last = environment.globals.values().max_by_key(|binding| (Reverse(binding.span.file), binding.span));
    last.and_then(|binding| Some(binding.value.clone()?.at(binding.span))).ok_or_else(|| {
        Diagnostic::error("the script neither shows nor defines anything").help("name an expression with `-e`")
    })
}

/// The nodes of a value. A function is called on the coordinates.
fn nodes_of(lowerer: &mut Lowerer, operand: &Operand) -> lower::Result<Vec<Node>> {
    match &operand.value {
        Value::Object(_) => Ok(vec![lowerer.shape(operand)?.node]),
        Value::Function(function) => {
            let own = if matches!(function, lower::Function::Scale(_)) { 2 } else { 1 };
            let coordinates = Node::coordinates(function.inputs().unwrap_or(own).min(3));
            let arguments = coordinates.into_iter().map(|axis| Value::Number(axis).at(operand.span)).collect();
            let image = lowerer.apply(operand, arguments, operand.span)?;
            if image.nodes().is_empty() {
                Err(image.at(operand.span).mismatch("a number or a shape"))
            } else {
                Ok(image.nodes())
            }
        }
        Value::String(_) | Value::Blank => Err(operand.mismatch("a number or a shape")),
        other => Ok(other.nodes()),
    }
}
