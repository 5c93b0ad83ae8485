//! The names that are not functions, with their help. The reader and the parser give them meaning.

pub struct Form {
    pub name: &'static str,
    pub usage: &'static str,
    pub doc: &'static [&'static str],
}

macro_rules! forms {
    ($($(#[doc = $doc:literal])* $name:literal $usage:literal)*) => {
        &[$(Form { name: $name, usage: $usage, doc: &[$($doc),*] }),*]
    };
}

/// The reader knows these, so they cannot be declared.
pub static KEYWORDS: &[Form] = forms! {
    /// A if the condition C succeeds, and else B, which may be another `C => A || B` or be left out.
    ///
    /// ```q
    /// Q1> if 2 > 3 => "more" || 2 = 3 => "same" || "less"
    /// less
    /// ```
    "if" "if C => A || B"
    /// B, for each result of A. `false` and `NONE` count as failure.
    "and" "A and B"
    /// The first result of A, or else B.
    "or" "A or B"
    /// Succeeds if A fails.
    "not" "not A"
    /// Writes a value and a line end.
    "print" "print VALUE"
    /// A, or after an error B. P is matched against what `error` raised, or against the message.
    ///
    /// ```q
    /// Q1> try 1/0 catch :message => message
    /// division by zero
    /// ```
    "try" "try A catch P => B"
    /// See `try`.
    "catch" "try A catch P => B"
    /// Defines a function of unresolved words, which gives the expression to compile in their place.
    "macro" ":(macro NAME :word ...) = parse ..."
    /// Makes a function the host global Name. As a whole body, it calls that global instead.
    ///
    /// ```q
    /// Q1> :(double :x) external Double = 2*x
    /// Q2> :(twice :x) = external Double
    /// Q3> twice 4
    /// 8
    /// ```
    "external" ":(f :x) external Name = BODY"
    /// Evaluates one datum at Scheme's top level.
    "Scheme" "Scheme DATUM"
    /// Evaluates one datum at Lisp's top level.
    "Lisp" "Lisp DATUM"
    /// Assigns to a variable, an element, an entry, a field or a file. `V F:= X` assigns `V F X`.
    ":=" "TARGET := VALUE"
    /// Moves each value one target to the right, and gives the old value of the last.
    ":=>" "VALUE :=> TARGET ..."
    /// The results of A, and then those of B. `L @|` gives each element, and `~|@ E` collects results.
    "|" "A | B"
    /// `X@` splices a sequence. `L @F` reduces from the right, and `F@ L` from the left.
    "@" "X@"
    /// The inverse of a function.
    "~" "~F"
    /// In `{...}`, the index. `X?` is the element of X at that index.
    "?" "{X? + ?}"
};

/// These are names like any other, which a script's own declaration hides.
pub static FORMS: &[Form] = forms! {
    /// A new cell, with a first value if one is given. `:v = NEW 0` declares a variable.
    "NEW" "NEW [VALUE]"
    /// The cell of a variable, so that a function can assign to it.
    "ref" "ref VARIABLE"
    /// Raises an error if a condition fails.
    "assert" "assert CONDITION"
    /// A new logic variable.
    "_" "_"
    /// Has no result.
    "fail" "fail"
    /// Matches all of a string against a pattern, and gives the replacement or `[]`. Both are
    /// quoted words. `?` is any character and `*` any number of them; `[set]` and `[!set]` one of
    /// a set; `P|P` either; and `?(P)`, `*(P)` and `+(P)` repeat. In the replacement `$0` is the
    /// string, and `$1`... are the outermost wildcards and groups.
    ///
    /// ```q
    /// Q1> "main.c" match *.(c|h) $1.o
    /// main.o
    /// ```
    "match" "TEXT match PATTERN [REPLACEMENT]"
    /// Runs a program on quoted words, and gives its output. It fails unless the status is 0. `run`
    /// may be left out if the program is in `PATH` and its name means nothing else.
    ///
    /// ```q
    /// Q1> ["b" "a"] run sort | tr a-z A-Z
    /// A
    /// B
    /// ```
    "run" "[INPUT] run PROGRAM WORD ..."
    /// Ends the script by running a program in its place.
    "exec" "[INPUT] exec PROGRAM WORD ..."
    /// Quoted words with blanks between, and a line end. `-n` leaves that out, and `-q` writes
    /// each word as a string.
    ///
    /// ```q
    /// Q1> echo -q file(1 2).txt $(6*7)
    /// "file1.txt" "file2.txt" "42"
    /// ```
    "echo" "echo [-n] [-q] WORD ..."
    /// Quoted words as strings, with the quotes and backslashes that `globlist` needs.
    "quote" "quote WORD ..."
    /// Enters a directory: by default the home one, and with `-` the one before. It searches
    /// `CDPATH`, and `..` goes back the way that it came, even over a link.
    "cd" "cd [DIRECTORY]"
    /// The record of a module's exports. As a whole statement it declares those names instead.
    /// It tries NAME and NAME`.Q` beside the loading file, in each `-I` directory, and in `QPATH`.
    "load" "load NAME"
    /// The empty sequence, `[]`.
    "nil" "nil"
};

pub static CONSTANTS: &[Form] = forms! {
    /// Truth, as Scheme, Lisp, JSON and hosts have it.
    "true" "true"
    /// The same as `true`.
    "t" "t"
    /// Falsehood as a value. A condition counts it as failure.
    "false" "false"
    /// No value: JSON's null. A condition counts it as failure, and assigning it removes an entry.
    "NONE" "NONE"
    /// The ratio of a circle's circumference to its diameter.
    "pi" "pi"
};

pub static SETTINGS: &[Form] = forms! {
    /// The base, from 2 to 36, in which `print` and the prompt write exact numbers.
    "print_base" "print_base := 16"
    /// Whether `print` and the prompt write values so that they can be read back.
    "print_readable" "print_readable := 1"
    /// Whether `print` and the prompt write values as Scheme does.
    "print_lisp" "print_lisp := 1"
};
