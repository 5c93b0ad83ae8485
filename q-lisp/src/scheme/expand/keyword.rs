//! The names that the expander itself understands.

macro_rules! keywords {
    ($($variant:ident $name:literal $usage:literal;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Keyword {
            $($variant),*
        }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$variant),*];

            pub fn named(name: &str) -> Option<Keyword> {
                match name {
                    $($name => Some(Keyword::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// What follows the keyword in a correct form.
            pub fn usage(self) -> &'static str {
                [$($usage),*][self as usize]
            }
        }
    };
}

keywords! {
    Quote "quote" "datum";
    Quasiquote "quasiquote" "template";
    Lambda "lambda" "(parameter ...) body ...";
    CaseLambda "case-lambda" "((parameter ...) body ...) ...";
    If "if" "test consequent [alternative]";
    Set "set!" "variable expression";
    Begin "begin" "expression ...";
    Let "let" "[name] ((variable init) ...) body ...";
    LetStar "let*" "((variable init) ...) body ...";
    Letrec "letrec" "((variable init) ...) body ...";
    LetrecStar "letrec*" "((variable init) ...) body ...";
    LetValues "let-values" "(((variable ...) init) ...) body ...";
    LetStarValues "let*-values" "(((variable ...) init) ...) body ...";
    Do "do" "((variable init [step]) ...) (test result ...) command ...";
    Cond "cond" "(test expression ...) ... [(else expression ...)]";
    Case "case" "key ((datum ...) expression ...) ... [(else expression ...)]";
    And "and" "test ...";
    Or "or" "test ...";
    When "when" "test expression ...";
    Unless "unless" "test expression ...";
    CondExpand "cond-expand" "(requirement expression ...) ...";
    Delay "delay" "expression";
    DelayForce "delay-force" "expression";
    Parameterize "parameterize" "((parameter value) ...) body ...";
    Guard "guard" "(variable clause ...) body ...";
    Define "define" "name expression) or (define (name parameter ...) body ...";
    DefineValues "define-values" "(variable ...) expression";
    DefineRecordType "define-record-type"
        "name (constructor field ...) predicate (field accessor [modifier]) ...";
    DefineSyntax "define-syntax" "name (syntax-rules ...)";
    LetSyntax "let-syntax" "((name (syntax-rules ...)) ...) body ...";
    LetrecSyntax "letrec-syntax" "((name (syntax-rules ...)) ...) body ...";
    SyntaxRules "syntax-rules" "[ellipsis] (literal ...) (pattern template) ...";
    SyntaxError "syntax-error" "\"message\" irritant ...";
    Import "import" "import-set ...";
    DefineLibrary "define-library" "name declaration ...";
    Include "include" "file ...";
    IncludeCi "include-ci" "file ...";
    Else "else" "expression ...";
    Arrow "=>" "";
    Ellipsis "..." "";
    Underscore "_" "";
    Unquote "unquote" "expression";
    UnquoteSplicing "unquote-splicing" "expression";
    Wind "%wind" "before after expression";
    WithHandler "%with-handler" "handler expression";
}
