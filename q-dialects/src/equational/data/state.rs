//! What the dialect keeps in an engine, and the prelude's symbols that Rust code knows.

use q_core::raw::number::Generator;
use q_core::raw::{Buffer, Builtin, DialectId, Result, Root, Runtime, Table, Value};

use super::{Changes, Module, Symbol};

macro_rules! known {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Known {
            $($variant,)*
        }

        impl Known {
            /// Each with its key in the prelude.
            pub(super) const ALL: &[(Known, &str)] = &[$((Known::$variant, $name),)*];
        }
    };
}

known! {
    Quote "'", Force "~", Splice "`", Memo "&", Compose ".", Dollar "$", Sequence "||",
    Add "+", Subtract "-", Multiply "*", Divide "/", Quotient "div", Remainder "mod",
    Equal "=", Less "<", Greater ">", AtMost "<=", AtLeast ">=", In "in",
    And "and", Or "or", AndThen "and then", OrElse "or else", Minus "minus", Flip "flip",
    IfElse "if_else", IfThen "if_then", Catch "catch", Fail "fail", Syserr "syserr", Error "error",
    True "true", False "false", Anonymous "_", Guard "guard", Tuple "tuple",
    ListRange "list_range", StreamRange "stream_range",
    ListEach "list_each", StreamEach "stream_each", Dict "dict_of", Set "set_of",
    NumType " Num", RealType " Real", IntType " Int", FloatType " Float", RationalType " Rational", BoolType " Bool",
    StringType " String", CharType " Char", ListType " List", TupleType " Tuple",
    StreamType " Stream", FunctionType " Function", FileType " File",
}

impl Known {
    #[inline]
    pub fn symbol(self, cx: &Runtime) -> Symbol {
        let all = cx.get(cx.state::<State>().known).as_buffer();
        all.and_then(|all| Symbol::of(all.get(self as usize)?)).expect("each was made at the start")
    }
}

pub struct State {
    pub id: DialectId,
    pub random: Generator,
    /// The most characters in an operator, which bounds the lexer's search.
    pub longest_operator: usize,
    known: Root,
    prelude: Root,
    main: Root,
    modules: Root,
    compiled: Root,
    site_compiler: Root,
}

impl State {
    pub fn install(cx: &mut Runtime, site_compiler: &'static Builtin) -> Result<()> {
        let (prelude, known) = (Module::new(cx, cx.intern("")?, true), cx.buffer());
        for &(which, key) in Known::ALL {
            let key = cx.intern(key)?;
            let symbol = prelude.own(cx, &mut Changes::default(), key)?;
            symbol.set_known(cx, which);
            known.push(cx, symbol.into())?;
        }
        cx.set_state(State {
            id: cx.dialect(),
            random: Generator::unpredictable(),
            longest_operator: 2,
            known: cx.root(known),
            prelude: cx.root(prelude),
            main: cx.root(Module::new(cx, cx.intern("main")?, false)),
            modules: cx.root(cx.table(Value::NIL)),
            compiled: cx.root(cx.buffer()),
            site_compiler: cx.root(cx.builtin(site_compiler)?),
        });
        Ok(())
    }

    pub fn prelude(cx: &Runtime) -> Module {
        Module::of(cx.get(cx.state::<State>().prelude)).expect("it was made a module")
    }

    /// The module of scripts, the prompt and hosts.
    pub fn main(cx: &Runtime) -> Module {
        Module::of(cx.get(cx.state::<State>().main)).expect("it was made a module")
    }

    /// The modules that have been loaded, by where they came from. One that failed is `NIL`.
    pub fn modules(cx: &Runtime) -> Table {
        cx.get(cx.state::<State>().modules).as_table().expect("it was made a table")
    }

    /// The definitions that have been compiled since a symbol was last declared again.
    pub fn compiled(cx: &Runtime) -> Buffer {
        cx.get(cx.state::<State>().compiled).as_buffer().expect("it was made a buffer")
    }

    /// The first procedure of every site.
    pub(super) fn site_compiler(cx: &Runtime) -> Value {
        cx.get(cx.state::<State>().site_compiler)
    }
}
