//! The syntax tree: one top-level statement, with its names resolved and its macros expanded.
//!
//! Nodes refer to each other by index, so dropping a tree never recurses. Each comes after its parts.

use super::read::{Language, Operator};
use crate::diagnostic::Span;
use crate::host::{Storing, Stream};
use crate::raw::{Arity, Builtin, Runtime, Value};

macro_rules! arenas {
    ($($field:ident: $item:ident by $id:ident),*) => {
        #[derive(Debug, Default)]
        pub struct Ast {
            $(pub $field: Vec<$item>),*
        }

        $(
            #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
            pub struct $id(pub usize);

            impl std::ops::Index<$id> for Ast {
                type Output = $item;

                fn index(&self, id: $id) -> &$item {
                    &self.$field[id.0]
                }
            }

            impl std::ops::IndexMut<$id> for Ast {
                fn index_mut(&mut self, id: $id) -> &mut $item {
                    &mut self.$field[id.0]
                }
            }
        )*
    };
}

arenas! {
    nodes: Node by NodeId,
    names: Name by NameId,
    blocks: Block by BlockId,
    functions: Function by FunctionId,
    braces: Braces by BracesId
}

impl Ast {
    /// The name of the builtin or operator that `id` is.
    pub fn builtin(&self, id: NodeId) -> Option<&str> {
        match self[id].expr {
            Expr::Name(name) if self[name].home == Home::Builtin => Some(&self[name].text),
            Expr::Operator(operator) => Some(operator.name()),
            _ => None,
        }
    }

    /// The name of the builtin that `id` calls.
    pub fn called_builtin(&self, id: NodeId) -> Option<&str> {
        match &self[id].expr {
            Expr::Call(call) => self.builtin(call.function),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Node {
    pub expr: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub enum Expr {
    /// `[]`
    Null,
    Fail,
    /// `_`
    Fresh,
    Number(Box<str>),
    Quantity(Box<str>),
    String(Box<str>),
    Symbol(Box<str>),
    /// A string with insertions.
    Interpolate(Vec<NodeId>),
    /// The symbol that a string names.
    Intern(NodeId),
    /// A file, from written text and insertions in turn.
    File(Vec<NodeId>),
    /// `$NAME` from the environment, and the remedy if it is not there.
    Variable {
        name: Box<str>,
        help: Box<str>,
    },
    /// `$(command)`
    Trimmed(NodeId),
    /// An inserted value as pattern text.
    Escaped(NodeId),
    /// Quoted words, as a vector of their pattern texts.
    Words(Vec<Piece>),
    Command(Command),
    /// `cd` and its words.
    ChangeDirectory(NodeId),
    Match {
        subject: NodeId,
        pattern: NodeId,
        replacement: Option<Vec<Replacement>>,
    },
    /// `load` and its word. It `declares` only if it also turns out to be a top-level statement.
    Load {
        name: NodeId,
        declares: bool,
    },
    /// The host's function of this name.
    External(Box<str>),
    /// Makes a function the host global of this name.
    Export(NodeId, Box<str>),
    /// A datum of another language, and its place in the source unless a macro made it.
    Foreign(Language, Box<str>, Option<Span>),
    Name(NameId),
    /// `:x`
    Declare(NameId),
    /// `pattern~test`
    Typed(NodeId, NodeId),
    /// `ref v`
    Ref(NameId),
    New(Option<NodeId>),
    /// An operator as a function.
    Operator(Operator),
    /// `~F`
    Inverse(NodeId),
    /// `@F`
    FoldRight(NodeId),
    /// `F@`, of a known F.
    FoldLeft(NodeId),
    /// `X@` outside a run or brackets.
    Only(NodeId),
    Lambda(FunctionId),
    Call(Call),
    /// Adjacent values, which sort out at run time which is applied to which.
    Apply(Vec<Argument>),
    Vector(Vec<Argument>),
    Binary(Operator, NodeId, NodeId),
    Negate(NodeId),
    Union(Vec<NodeId>),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    Not(NodeId),
    If(Vec<Arm>, Option<NodeId>),
    /// The body, and each `catch` with its pattern as the condition.
    Try(NodeId, Vec<Arm>),
    /// `~|@ E`
    Collect(NodeId),
    Print(NodeId),
    /// The condition and its text.
    Assert(NodeId, Box<str>),
    /// The target and the value.
    Assign(NodeId, NodeId),
    /// `target F:= arguments`, as the call of F with the target on its left.
    Update(Call),
    /// `value :=> targets`
    Shift(NodeId, Vec<NodeId>),
    Block(BlockId, Vec<NodeId>),
    Braces(BracesId),
    /// A bare `?`.
    Index(BracesId),
    /// `X?`, by its position among the operands of its braces.
    Element(BracesId, usize),
    /// A name that other braces declare, at the index of `user`.
    Shared {
        owner: BracesId,
        name: Box<str>,
        user: BracesId,
    },
}

#[derive(Debug, Clone, Copy)]
pub enum Piece {
    /// Pattern text.
    Text(NodeId),
    /// An insertion outside quotes, which multiplies its word if it is a sequence.
    Each(NodeId),
    /// The parentheses of a group with blanks.
    Open,
    Close,
    Blank,
}

#[derive(Debug, Clone, Copy)]
pub enum Replacement {
    Text(NodeId),
    Group(usize),
}

#[derive(Debug, Clone)]
pub struct Command {
    pub form: CommandForm,
    /// The input if there is one, and then for each stage its words and the files that it redirects.
    pub operands: Vec<NodeId>,
}

#[derive(Debug, Clone)]
pub struct CommandForm {
    pub has_input: bool,
    pub stages: Vec<StageForm>,
    pub manner: Manner,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Manner {
    Wait,
    Background,
    Exec,
}

#[derive(Debug, Clone)]
pub struct StageForm {
    /// With none, the first word names a program.
    pub echo: Option<Echo>,
    pub redirections: Vec<Redirect>,
    /// Whether it ends a command that is the left operand of the next, which fails if it does.
    pub is_operand: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Echo {
    pub quotes: bool,
    pub ends_line: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum Redirect {
    Input,
    Output(Stream, Storing),
    /// The stream goes where the other one does, and no file is named.
    Join(Stream),
}

/// A call of a known function.
#[derive(Debug)]
pub struct Call {
    pub function: NodeId,
    pub shape: Shape,
    pub left: Vec<Argument>,
    pub right: Vec<Argument>,
}

impl Call {
    /// Its left side, if that is exactly one positional argument.
    pub fn sole_left(&self) -> Option<NodeId> {
        if let [only] = &self.left[..] { only.one() } else { None }
    }

    pub fn sole_right(&self) -> Option<NodeId> {
        if let [only] = &self.right[..] { only.one() } else { None }
    }
}

#[derive(Debug, Clone)]
pub enum Argument {
    One(NodeId),
    /// `X@`
    Splice(NodeId),
    Keyword(Box<str>, NodeId),
}

impl Argument {
    pub fn node(&self) -> NodeId {
        let (Self::One(node) | Self::Splice(node) | Self::Keyword(_, node)) = self;
        *node
    }

    /// Its expression, if it is exactly one positional value.
    pub fn one(&self) -> Option<NodeId> {
        matches!(self, Self::One(_)).then(|| self.node())
    }
}

#[derive(Debug)]
pub struct Arm {
    pub block: BlockId,
    pub condition: NodeId,
    pub result: NodeId,
}

/// What a name stands for.
#[derive(Debug)]
pub struct Name {
    pub text: Box<str>,
    pub sort: Sort,
    pub home: Home,
    pub exported: bool,
    /// For a variable, whether its cell is ever seen as a value.
    pub needs_cell: bool,
    /// For a function or macro of a block.
    pub definition: Option<FunctionId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Value,
    /// Declared by `:v = NEW`.
    Variable,
    Function(Shape),
    Macro(Shape),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Home {
    Block(BlockId),
    /// An earlier statement at the prompt, or any other statement of a file.
    TopLevel,
    /// The module, by its number, that a statement of an enclosing block has loaded.
    Module(usize),
    Builtin,
    /// The host, or another dialect.
    Foreign,
}

/// How many arguments a function takes on each side, keywords apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub left: Count,
    pub right: Count,
    pub has_keywords: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Count {
    pub min: usize,
    /// [`Count::ANY`] if there is a tuple.
    pub max: usize,
}

impl Count {
    pub const ANY: usize = usize::MAX;

    pub const fn exactly(count: usize) -> Self {
        Self { min: count, max: count }
    }

    pub fn allows(self, count: usize) -> bool {
        (self.min..=self.max).contains(&count)
    }
}

impl Sort {
    /// What a value of the host or of another dialect is to the parser.
    pub fn of_foreign(cx: &Runtime, value: Value) -> Sort {
        let shape = value.as_procedure().map(|function| Shape::of_arity(function.arity(cx), 0));
        shape.map_or(Sort::Value, Sort::Function)
    }
}

impl Shape {
    pub const INFIX: Shape = Shape::new(Count::exactly(1), Count::exactly(1));
    pub const POSTFIX: Shape = Shape::new(Count::exactly(1), Count::exactly(0));
    pub const FOLD_RIGHT: Shape = Shape::new(Count::exactly(1), Count { min: 0, max: 1 });
    pub const FOLD_LEFT: Shape = Shape::new(Count { min: 0, max: 1 }, Count::exactly(1));

    pub const fn new(left: Count, right: Count) -> Self {
        Self { left, right, has_keywords: false }
    }

    pub fn of_builtin(builtin: &Builtin) -> Shape {
        let max = builtin.arity.max.map(|max| max - usize::from(builtin.has_keywords));
        let mut shape = Shape::of_arity(Arity { max, ..builtin.arity }, builtin.left.into());
        shape.left.max += usize::from(builtin.optional_left);
        Shape { has_keywords: builtin.has_keywords, ..shape }
    }

    /// The shape of a procedure whose first parameters stand on its left.
    fn of_arity(arity: Arity, left: usize) -> Shape {
        let right =
            Count { min: arity.min - left, max: arity.max.map_or(Count::ANY, |max| max - left) };
        Shape::new(Count::exactly(left), right)
    }

    pub fn is_prefix(self) -> bool {
        self.left.max == 0
    }

    /// The count of both sides together, which is how a function value takes its arguments.
    pub fn total(self) -> Count {
        Count {
            min: self.left.min + self.right.min,
            max: self.left.max.saturating_add(self.right.max),
        }
    }

    pub fn has_one_parameter(self) -> bool {
        self.total() == Count::exactly(1)
    }

    pub fn has_no_parameter(self) -> bool {
        self.total().max == 0 && !self.has_keywords
    }
}

#[derive(Debug)]
pub struct Block {
    /// How many nodes were made before any of its own.
    pub first_node: usize,
    /// In the order of their declarations.
    pub names: Vec<NameId>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Option<Box<str>>,
    pub shape: Shape,
    pub clauses: Vec<Clause>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Clause {
    pub block: BlockId,
    /// Patterns, with at most one splice on each side.
    pub left: Vec<Argument>,
    pub right: Vec<Argument>,
    /// Each keyword parameter with its default.
    pub keywords: Vec<(NameId, NodeId)>,
    /// The pattern of the second tuple formal.
    pub other_keywords: Option<NodeId>,
    pub body: Vec<NodeId>,
}

#[derive(Debug, Default)]
pub struct Braces {
    /// The block of each element, and its statements.
    pub body: Option<(BlockId, Vec<NodeId>)>,
    /// The X of each `X?`.
    pub operands: Vec<NodeId>,
    /// Whether an `X?` is inside a function, which may read its element at any later time.
    pub is_read_late: bool,
    /// The names that other braces use.
    pub shared: Vec<Box<str>>,
    pub users: Vec<BracesId>,
    /// The hidden name, in the enclosing block, through which they do.
    pub store: Option<NameId>,
}
