//! A template as a tree. A parser builds it with names; the compiler turns the names into slots.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use super::escape::{Context, Hints};
use super::functions::Builtin;
use super::vm::Operation;
use crate::diagnostic::{Diagnostic, Span};
use crate::value::{Key, Value};

/// A compiled template.
#[derive(Default)]
pub(crate) struct Program {
    pub body: Body,
    pub frame_size: usize,
    pub extends: bool,
    pub overwrites: Vec<Overwrite>,
    /// The names of all blocks, those inside overwrites too.
    pub block_names: Vec<Key>,
    /// The variables of the top level, which `import` and inheritance hand on.
    pub exports: Vec<(Key, usize)>,
    /// The names of all variables, for suggestions.
    pub variable_names: Vec<Key>,
    /// Whether there is any `set`. If not, variables can be captured by value.
    pub assigns: bool,
    /// The names that are looked up in the model and the globals, each once.
    pub outside_names: indexmap::IndexSet<Key>,
    /// Whether it hands on the model as a whole, by `model()` or a `call`.
    pub needs_model: bool,
    pub references: Vec<Reference>,
    /// The tags that follow a `$`, and so were perhaps meant for another tool.
    pub dollar_tags: Vec<Span>,
    /// Where all tags stand.
    pub tags: Vec<Span>,
    /// Reported whenever the template is rendered between elements.
    pub warnings: Vec<Diagnostic>,
}

/// A use of another template.
#[derive(Clone)]
pub(crate) struct Reference {
    pub kind: Link,
    /// `None` if the path is computed.
    pub path: Option<String>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Link {
    Extends,
    Call,
    Import,
    Derive,
}

impl Link {
    pub fn keyword(self) -> &'static str {
        match self {
            Link::Extends => "extends",
            Link::Call => "call",
            Link::Import => "import",
            Link::Derive => "derive",
        }
    }

    /// How a step of this kind reads in the chain under an error.
    pub fn step(self) -> &'static str {
        match self {
            Link::Extends => "extended by",
            Link::Call => "called from",
            Link::Import => "imported from",
            Link::Derive => "derived at",
        }
    }
}

#[derive(Default)]
pub(crate) struct Body {
    pub nodes: Vec<Node>,
    pub trim: Trim,
}

/// Which ends of some output lose their white space.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Trim {
    pub start: bool,
    pub end: bool,
}

pub(crate) enum Node {
    Text(Text),
    Print(Expr, Placement, Hints),
    Call(Box<Call>),
    If(Vec<(Expr, Body)>, Body),
    For(Box<Loop>),
    Block(Box<Block>),
    Let(Binding, Expr),
    /// Becomes a `Let` at the start of its body and a `Set` here, so that functions can call each other.
    Define(Key, Expr),
    Set(Variable, Span, Expr),
    Extends(Expr),
    /// The compiler moves these to [`Program::overwrites`].
    Overwrite(Box<Overwrite>),
    Break(Span),
    Continue(Span),
}

/// Text that is copied to the output.
pub(crate) struct Text {
    pub text: Box<str>,
    /// Where it stands in the source.
    pub start: u32,
    /// The contexts that the compiler expects before it, each with the one after it.
    pub steps: [(Context, Context); 2],
    /// What a browser will see of Markdown, where that differs.
    pub as_markup: Option<Box<str>>,
}

impl Text {
    pub fn new(text: &str, start: usize) -> Self {
        Self { text: text.into(), start: start as u32, steps: Default::default(), as_markup: None }
    }

    pub fn markup(&self) -> &str {
        self.as_markup.as_ref().unwrap_or(&self.text)
    }
}

/// How a tag's output is fitted into its line.
#[derive(Clone, Default)]
pub(crate) enum Placement {
    #[default]
    Inline,
    /// The tag is the first thing on its line, after this indentation.
    First(Box<str>),
    /// The output replaces the tag's line, whose indentation and line break are no longer in the text.
    Alone {
        indent: Box<str>,
        line_break: &'static str,
    },
    Trimmed(Trim),
}

pub(crate) struct Call {
    pub path: Expr,
    pub model: Option<Expr>,
    pub placement: Placement,
    pub span: Span,
}

pub(crate) struct Loop {
    pub value: Binding,
    pub key: Option<Binding>,
    pub index: Option<Binding>,
    /// The hidden variables of a label: the position and the length.
    pub label: Option<(Binding, Binding)>,
    pub container: Expr,
    pub body: Body,
    pub otherwise: Body,
}

pub(crate) struct Block {
    pub name: Key,
    pub body: Body,
    pub placement: Placement,
    /// The variables that an overwrite sees here, innermost first.
    pub visible: Vec<(Key, usize)>,
    /// How many of `visible` are not of the template's top level.
    pub inner_count: usize,
    pub span: Span,
}

pub(crate) struct Overwrite {
    pub name: Key,
    pub body: Body,
    pub frame_size: usize,
    pub span: Span,
}

/// A new variable.
pub(crate) struct Binding {
    pub name: Key,
    pub slot: usize,
}

impl From<Key> for Binding {
    fn from(name: Key) -> Self {
        Self { name, slot: 0 }
    }
}

/// A use of a name.
pub(crate) struct Variable {
    pub name: Key,
    pub home: Home,
}

impl From<Key> for Variable {
    fn from(name: Key) -> Self {
        Self { name, home: Home::Outside }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Home {
    /// A slot of the running frame.
    Local(usize),
    /// One of the captures of the running function.
    Captured(usize),
    /// Found at run time: among inherited variables, in the model or in the globals.
    Outside,
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub(crate) enum ExprKind {
    Constant(Value),
    Variable(Variable),
    Field(Box<Expr>, Key),
    Index(Box<[Expr; 2]>),
    List(Vec<Expr>),
    Map(Vec<(Key, Expr)>),
    /// A map with a key in brackets: each key with its value.
    ComputedMap(Vec<[Expr; 2]>),
    /// The head of a loop over several lists. It gives a map of the variables for each combination.
    Product(Vec<Clause>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
    Coalesce(Box<[Expr; 2]>),
    Concat(Vec<Expr>),
    /// The condition, the value if it holds, and the value if not.
    Choose(Box<[Expr; 3]>),
    Apply(Box<Application>),
    Function(Arc<Function>),
    /// A fact about a labelled loop, from its position and length.
    Label(LoopFact, Box<[Variable; 2]>),
    Capture(Box<Body>),
    Import(Box<Expr>),
    Super,
    Custom(Box<Custom>),
}

/// `value, key, index in container`.
pub(crate) struct Clause {
    pub names: Vec<Binding>,
    pub container: Expr,
}

/// An operation that a language defines for itself. It evaluates its operands as it sees fit.
pub(crate) struct Custom {
    pub operation: Box<dyn Operation>,
    pub operands: Vec<Expr>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    NotIn,
}

impl Operator {
    pub fn is_arithmetic(self) -> bool {
        use Operator::*;
        matches!(self, Add | Subtract | Multiply | Divide | FloorDivide | Remainder)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum LoopFact {
    First,
    Last,
    NonFirst,
    NonLast,
    Index,
    Length,
}

/// The names of a label's hidden variables. No template can spell them.
pub(crate) fn label_variables(label: &str) -> [Key; 2] {
    [format!("@{label}").into(), format!("#{label}").into()]
}

/// A call of a function.
pub(crate) struct Application {
    pub callee: Expr,
    /// The built-in function of the callee's name, for when no function of the user's has it.
    pub builtin: Option<&'static Builtin>,
    pub arguments: Vec<Expr>,
    pub named: Vec<(Key, Expr)>,
    pub reuse: ReuseCell,
}

/// Whether the result of a call is worth keeping for other renders. It decides only the speed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reuse {
    Never,
    /// Its arguments are constants, and it has not run yet.
    Untried,
    Keep,
}

#[derive(Default)]
pub(crate) struct ReuseCell(AtomicU8);

impl ReuseCell {
    #[inline]
    pub fn get(&self) -> Reuse {
        match self.0.load(Ordering::Relaxed) {
            0 => Reuse::Never,
            1 => Reuse::Untried,
            _ => Reuse::Keep,
        }
    }

    pub fn set(&self, reuse: Reuse) {
        self.0.store(reuse as u8, Ordering::Relaxed);
    }
}

impl Application {
    pub fn new(callee: Expr, arguments: Vec<Expr>, named: Vec<(Key, Expr)>) -> Box<Self> {
        Box::new(Self { callee, builtin: None, arguments, named, reuse: ReuseCell::default() })
    }
}

pub(crate) struct Function {
    /// `None` for a lambda.
    pub name: Option<Key>,
    /// Each with its default. They take the first slots of the frame.
    pub parameters: Vec<(Key, Option<Expr>)>,
    pub result: Expr,
    /// Where each captured variable lives when the function is made.
    pub captures: Vec<Home>,
    pub frame_size: usize,
}
