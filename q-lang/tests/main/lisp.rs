//! Lisp's reader, packages and numbers, from Rust.

use q_lang::lisp::{self, Package};
use q_lang::{BigInt, Context, Engine, Error, ErrorKind, Func, Limits, Lisp, Result, Value};

fn printed(q: &mut Context, text: &str) -> Result<String> {
    let datum: Value = lisp::read(q, text)?;
    q.print(Lisp, &datum)
}

#[test]
fn text_is_read_and_not_evaluated() -> Result<()> {
    let mut q = Engine::new();
    assert_eq!(printed(&mut q, "(error #x10 . \"a\") ignored")?, "(ERROR 16 . \"a\")");
    assert!(printed(&mut q, "(a").unwrap_err().message().contains("ends inside a list"));
    Ok(())
}

#[test]
fn a_macro_character_reads_characters_and_data() -> Result<()> {
    let mut q = Engine::new();
    lisp::set_macro_character(&mut q, '$', |cx, stream| {
        let mut name = String::new();
        while stream.peek_char(cx)?.is_some_and(char::is_alphabetic) {
            name.extend(stream.read_char(cx)?);
        }
        Ok(Some(name))
    })?;
    lisp::set_macro_character(&mut q, ']', |_, _| Err::<Option<()>, _>(Error::host("a stray ]")))?;
    lisp::set_macro_character(&mut q, '[', |cx, stream| {
        stream.read_delimited_list::<Vec<Value>>(cx, ']').map(Some)
    })?;
    assert_eq!(printed(&mut q, "(a$Home [1 [#1=b] #1#] $x)")?, "(A \"Home\" #(1 #(B) B) \"x\")");
    assert_eq!(q.eval::<String>(Lisp, "(string-upcase $end)")?, "END");
    assert_eq!(q.eval::<String>(Lisp, "$end")?, "end");
    assert!(printed(&mut q, "]").unwrap_err().message().contains("a stray ]"));
    Ok(())
}

#[test]
fn a_dispatching_macro_takes_a_number_and_may_give_nothing() -> Result<()> {
    let mut q = Engine::new();
    for first in ['#', '!'] {
        lisp::set_dispatch_macro_character(&mut q, first, '_', |cx, stream, count| {
            (0..count.unwrap_or(1)).try_for_each(|_| stream.read::<()>(cx))?;
            Ok(None::<()>)
        })?;
    }
    assert_eq!(printed(&mut q, "(a #_b !2_ c (d) e #_f)")?, "(A E)");
    assert!(printed(&mut q, "#_").is_err());
    let refused = lisp::set_dispatch_macro_character(&mut q, '(', '_', |_, _, _| Ok(Some(1)));
    assert!(refused.unwrap_err().message().contains("not a dispatching macro character"));
    Ok(())
}

#[test]
fn a_macro_character_cannot_escape_the_limits() -> Result<()> {
    let mut q = Engine::builder().limits(Limits::new().steps(1_000_000)).build()?;
    lisp::set_macro_character(&mut q, '!', |cx, stream| stream.read::<Value>(cx).map(Some))?;
    assert_eq!(printed(&mut q, "!#.(loop)").unwrap_err().kind(), ErrorKind::Steps);
    assert_eq!(printed(&mut q, &"!".repeat(100_000)).unwrap_err().kind(), ErrorKind::Depth);
    assert_eq!(printed(&mut q, "!!1")?, "1");
    Ok(())
}

#[test]
fn a_package_exports_symbols_and_functions() -> Result<()> {
    let mut q = Engine::new();
    let (shapes, standard) = (Package::new(&mut q, "SHAPES")?, Package::named(&mut q, "CL")?);
    shapes.use_package(&mut q, &standard)?;
    shapes.define(&mut q, "AREA", |width: i64, height: i64| width * height)?;
    let (square, hidden) = (shapes.export(&mut q, "SQUARE")?, shapes.intern(&mut q, "HIDDEN")?);
    assert_eq!(q.print(Lisp, &square)?, "SHAPES:SQUARE");
    assert_eq!(q.print(Lisp, &hidden)?, "SHAPES::HIDDEN");
    assert_eq!(q.eval::<i64>(Lisp, "(shapes:area 6 7)")?, 42);
    assert!(!q.eval::<bool>(Lisp, "(fboundp 'area)")?);

    assert!(Package::new(&mut q, "SHAPES").unwrap_err().message().contains("already"));
    assert!(Package::named(&mut q, "NONE").unwrap_err().message().contains("no package"));
    assert!(shapes.define(&mut q, "CAR", || 0).is_err());
    let user = Package::named(&mut q, "CL-USER")?;
    assert!(user.use_package(&mut q, &shapes).unwrap_err().message().contains("conflict"));
    Ok(())
}

#[test]
fn the_current_package_and_readtable_do_not_matter() -> Result<()> {
    let mut q = Engine::new();
    q.eval::<()>(
        Lisp,
        "(progn (setf (readtable-case *readtable*) :preserve) (in-package :keyword))",
    )?;
    Package::new(&mut q, "APP")?.define(&mut q, "ONE", || 1)?;
    assert_eq!(q.eval::<i64>(Lisp, "(APP:ONE)")?, 1);
    Ok(())
}

#[test]
fn number_functions_take_and_give_integers_of_any_size() -> Result<()> {
    let mut q = Engine::new();
    let big: BigInt = BigInt::from(3).pow(200);
    let logxor: Func<(BigInt, i64), BigInt> = q.get(Lisp, "logxor")?;
    assert_eq!(logxor.call(&mut q, (big.clone(), -1))?, -&big - 1);
    let length: Func<(BigInt,), u64> = q.get(Lisp, "integer-length")?;
    assert_eq!(length.call(&mut q, (big.clone(),))?, big.bits());
    Ok(())
}
