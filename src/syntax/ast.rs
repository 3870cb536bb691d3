//! The tree of a script. Every part knows its span; comments stay in the [tokens](super::tokens).

use std::sync::Arc;

use crate::base::diagnostic::Span;

/// A name, where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

impl Statement {
    pub fn defined_names(&self) -> &[Name] {
        use StatementKind as Kind;
        std::slice::from_ref(match &self.kind {
            Kind::Let(pattern, _) => return pattern.names(),
            Kind::Function(name, _) | Kind::Param { name, .. } | Kind::Broken(Some(name)) => name,
            Kind::Ifs(block) => &block.name,
            Kind::Automaton(block) => &block.name,
            Kind::Bcifs(block) => &block.name,
            Kind::LSystem(block) => &block.name,
            Kind::Lang(lang) => &lang.name,
            _ => return &[],
        })
    }
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Let(Pattern, Expression),
    Function(Name, Arc<Lambda>),
    Param {
        name: Name,
        value: Expression,
        range: Option<Expression>,
    },
    Use {
        path: String,
        span: Span,
    },
    Print(Vec<Expression>),
    Assert(Expression),
    View(Vec<Setting>),
    Show {
        shape: Expression,
        options: Vec<Setting>,
    },
    Ifs(Block<IfsEntry>),
    Automaton(Block<AutomatonEntry>),
    Bcifs(Block<BcifsEntry>),
    LSystem(Block<LSystemEntry>),
    Lang(Lang),
    /// Only the REPL takes these.
    Expression(Expression),
    /// Did not parse. It keeps the name that it would have defined, so that uses of it raise no further errors.
    Broken(Option<Name>),
}

/// What `let` and `for` bind: `a`, or `(a, b)`.
#[derive(Debug)]
pub(crate) enum Pattern {
    Name(Name),
    Tuple(Vec<Name>),
}

impl Pattern {
    pub fn names(&self) -> &[Name] {
        match self {
            Self::Name(name) => std::slice::from_ref(name),
            Self::Tuple(names) => names,
        }
    }
}

/// `name = value`: an option or a named argument.
#[derive(Debug)]
pub(crate) struct Setting {
    pub name: Name,
    pub value: Expression,
}

#[derive(Debug)]
pub(crate) struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExpressionKind {
    /// A decimal in ASCII, such as `1.5e-3`, and its suffix.
    Number(Box<str>, Unit),
    String(Arc<str>),
    Name(Arc<str>),
    /// `_`
    Blank,
    /// An expression in round brackets.
    Group(Box<Expression>),
    Tuple(Vec<Expression>),
    List(Vec<Expression>),
    /// `[term for …]`, or the same without square brackets as an argument.
    Generator(Box<Generator>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// `angle°`
    Degrees(Box<Expression>),
    /// Operands joined by operators of one precedence, to be applied from the left.
    Chain(Box<Expression>, Vec<Link<Operator>>),
    /// `a < b <= c`: each comparison holds between its two neighbours.
    Comparison(Box<Expression>, Vec<Link<Relation>>),
    Range(Box<Expression>, Box<Expression>),
    Power(Box<Expression>, Box<Expression>),
    /// The condition and value of each `if`, then the last `else`.
    If(Vec<(Expression, Expression)>, Box<Expression>),
    Lambda(Arc<Lambda>),
    Call(Box<Call>),
    Index(Box<Expression>, Box<Expression>),
    Member(Box<Expression>, Name),
}

/// The suffix of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    None,
    Imaginary,
    Degree,
}

/// An operator and the operand on its right.
#[derive(Debug)]
pub(crate) struct Link<O> {
    pub operator: O,
    pub operand: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    In,
}

#[derive(Debug)]
pub(crate) struct Lambda {
    pub parameters: Vec<Name>,
    pub body: Expression,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub callee: Expression,
    pub arguments: Vec<Expression>,
    pub named: Vec<Setting>,
}

/// `term for … if …`. The first clause is a `for`.
#[derive(Debug)]
pub(crate) struct Generator {
    pub term: Expression,
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub(crate) enum Clause {
    For(Pattern, Expression),
    If(Expression),
}

/// `ifs`, `automaton`, `bcifs` or `lsystem`, with the span of each entry.
#[derive(Debug)]
pub(crate) struct Block<E> {
    pub name: Name,
    pub entries: Vec<(E, Span)>,
}

/// `value with options for …` in a block. Without clauses it stands for one value.
#[derive(Debug)]
pub(crate) struct Generated {
    pub value: Expression,
    pub options: Vec<Setting>,
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub(crate) struct IfsEntry {
    pub name: Option<Name>,
    pub map: Generated,
}

#[derive(Debug)]
pub(crate) enum AutomatonEntry {
    Start(Vec<Name>),
    Final(Vec<Name>),
    Barycentric(Vec<Name>),
    Transition { from: Name, to: Name, map: Generated },
}

#[derive(Debug)]
pub(crate) enum BcifsEntry {
    /// Each cell's name and dimension.
    Cells(Vec<(Name, Expression)>),
    Split {
        names: Vec<Name>,
        from: Name,
        to: Name,
    },
    Bound {
        names: Vec<Name>,
        from: Name,
        to: Name,
        value: Expression,
    },
    Require {
        condition: Expression,
        clauses: Vec<Clause>,
    },
}

/// A symbol is written as a name or in quotes.
#[derive(Debug)]
pub(crate) enum LSystemEntry {
    /// `symbol -> word`
    Rule(Name, Expression),
    /// `symbol = action`
    Action(Name, Expression),
    /// `keyword value`
    Setting(Name, Expression),
}

/// `lang name over block = words`
#[derive(Debug)]
pub(crate) struct Lang {
    pub name: Name,
    pub over: Option<Name>,
    pub words: Words,
}

/// An expression in a `lang`.
#[derive(Debug)]
pub(crate) struct Words {
    pub kind: WordsKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum WordsKind {
    /// `()`
    Empty,
    Any,
    /// `a`, or `a.b`.
    Name(Name, Option<Name>),
    /// Operands joined by operators of one precedence, to be applied from the left.
    Chain(Box<Words>, Vec<(WordsOperator, Words)>),
    Repeat(Box<Words>, Box<Repeat>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WordsOperator {
    Union,
    Shuffle,
    Intersection,
    Difference,
    Concatenation,
}

#[derive(Debug)]
pub(crate) enum Repeat {
    Star,
    Plus,
    Optional,
    /// `{n}`
    Exactly(Expression),
    /// `{m,n}`, or `{m,}` for no upper end.
    Between(Expression, Option<Expression>),
}
