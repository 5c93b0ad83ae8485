//! Roll, deal and permute.

use hashbrown::HashMap;
use q_core::raw::number::Generator;

use crate::lanes::Lane;
use crate::prelude::*;
use crate::state::settings_mut;

pub const BUILTINS: &[Builtin] = &[RAND];

/// A random item of a list, or a random number from zero up to but not an atom.
///
/// ```kdb
/// q)(rand 6) within 0 5
/// 1b
/// ```
#[builtin(name = "rand")]
fn rand(cx: &mut Runtime, x: Value) -> Result<Value> {
    let rolled = roll(cx, 1, x)?;
    item(cx, rolled, 0)
}

/// `count?y`: roll, deal if the count is negative, or permute if it is null.
pub fn roll(cx: &mut Runtime, count: i64, y: Value) -> Result<Value> {
    let mut random = Generator(settings_mut(cx).random.0);
    let drawn = Dealer { cx, random: &mut random, count }.draw(y);
    settings_mut(cx).random = random;
    drawn
}

/// The letters of a random symbol are the first sixteen, so each takes four bits.
const LETTER_BITS: usize = 4;
const MOST_LETTERS: usize = 8;

struct Dealer<'a> {
    cx: &'a Runtime,
    random: &'a mut Generator,
    count: i64,
}

impl Dealer<'_> {
    fn draw(&mut self, y: Value) -> Result<Value> {
        let (cx, len) = (self.cx, self.count.unsigned_abs() as usize);
        let y = Dict::of(y).map_or(y, Dict::peek_values);
        if is_listlike(y) {
            return gather(cx, y, self.numbers(count(y) as u64)?.items(cx));
        }
        let made = match Atom::expect(cx, plain(cx, y)?)? {
            Atom::Whole(ty, bound) if self.count == NULL && ty.is_integer() && bound >= 0 => {
                self.wholes(ty, 0, bound as u64)
            }
            _ if self.count == NULL => Err(wrong_type(cx, "a list or a count to permute", y)),
            Atom::Whole(Type::Boolean, _) => self.wholes(Type::Boolean, 0, 2),
            Atom::Whole(Type::Byte, 0) => self.wholes(Type::Byte, 0, 1 << 8),
            Atom::Whole(Type::Short, 0) => self.wholes(Type::Short, 0, 1 << 16),
            Atom::Whole(Type::Int, 0) => self.wholes(Type::Int, 0, 1 << 32),
            // The generator repeats no word, so these are a deal too.
            Atom::Whole(Type::Long, 0) => {
                List::tabulate(cx, Type::Long, len, |_| Ok(self.random.bits()))
            }
            Atom::Guid(_) => List::tabulate::<Guid>(cx, Type::Guid, len, |_| {
                Ok(bytemuck::cast([self.random.bits(), self.random.bits()]))
            }),
            letter @ Atom::Whole(Type::Char, _) if letter.is_null() => {
                self.wholes(Type::Char, b'a'.into(), 26)
            }
            Atom::Whole(ty, bound) if bound >= 0 => self.wholes(ty, 0, bound as u64),
            Atom::Float(..) if self.count < 0 => Err(wrong_type(cx, "an integer to deal from", y)),
            Atom::Float(ty, bound) if bound >= 0.0 => f64::make(cx, ty, len, &mut |_, out| {
                out.fill_with(|| bound * self.random.fraction());
                Ok(())
            }),
            Atom::Symbol(name) => match name_text(cx, name)?.parse() {
                Ok(letters @ 1..=MOST_LETTERS) => self.symbols(letters),
                _ => Err(domain(cx, "a symbol from `1 to `8, as the number of letters", y)),
            },
            _ => Err(domain(cx, "a bound that is not negative", y)),
        };
        made.map(Value::from)
    }

    fn wholes(&mut self, ty: Type, least: i64, bound: u64) -> Result<List> {
        let numbers = self.numbers(bound)?;
        if ty.layout() == Layout::I64 {
            return Ok(numbers.retyped(self.cx, ty));
        }
        let numbers = numbers.items::<i64>(self.cx);
        i64::make(self.cx, ty, numbers.len(), &mut |start, out| {
            out.iter_mut().zip(&numbers[start..]).for_each(|(out, n)| *out = least + n);
            Ok(())
        })
    }

    fn symbols(&mut self, letters: usize) -> Result<List> {
        let (cx, numbers) = (self.cx, self.numbers(1 << (LETTER_BITS * letters))?);
        List::tabulate(cx, Type::Symbol, numbers.len(), |at| {
            let bits = numbers.items::<i64>(cx)[at];
            let name: [u8; MOST_LETTERS] =
                std::array::from_fn(|place| b'a' + (bits >> (LETTER_BITS * place) & 15) as u8);
            cx.charge(8)?;
            symbol(cx, &name[..letters]).map(Value::from)
        })
    }

    /// Longs below a bound, or zeros if that is zero.
    fn numbers(&mut self, bound: u64) -> Result<List> {
        match self.count {
            NULL => self.dealt(bound, bound),
            count if count < 0 => self.dealt(count.unsigned_abs(), bound),
            count => List::tabulate(self.cx, Type::Long, count as usize, |_| Ok(self.below(bound))),
        }
    }

    /// The start of a shuffle of all numbers below a bound.
    fn dealt(&mut self, len: u64, bound: u64) -> Result<List> {
        /// A deck is written out unless the deal is less than this share of it.
        const SPARSE: u64 = 8;
        let cx = self.cx;
        if len > bound {
            return Err(signal(
                "length",
                format!("{len} distinct items cannot be had from {bound}"),
            ));
        }
        if len < bound / SPARSE {
            cx.reserve((len as usize).saturating_mul(6 * size_of::<u64>()))?;
            let mut moved = HashMap::with_hasher(foldhash::fast::FixedState::default());
            return List::tabulate(cx, Type::Long, len as usize, |at| {
                let (at, other) = (at as u64, at as u64 + self.below(bound - at as u64));
                let displaced = moved.get(&at).copied().unwrap_or(at);
                cx.charge(4).map(|()| moved.insert(other, displaced).unwrap_or(other))
            });
        }
        let deck = List::make_whole(cx, Type::Long, bound as usize, |deck: &mut [u64]| {
            (0..deck.len()).try_for_each(|at| {
                let other = self.below(at as u64 + 1) as usize;
                deck[at] = deck[other];
                deck[other] = at as u64;
                cx.charge(1)
            })
        })?;
        List::from_slice(cx, Type::Long, &deck.items::<u64>(cx)[..len as usize])
    }

    #[inline]
    fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.random.bits()) * u128::from(bound)) >> u64::BITS) as u64
    }
}
