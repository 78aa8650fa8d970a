//! Arithmetic on unbounded integers, known and unknown.
//!
//! A sum or difference with one unknown operand is a new variable, linked to that operand so that
//! either determines the other. Any other unknown operand is enumerated.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::{Event, Machine};
use crate::Stop;
use crate::code::word::{Tag, Word};
use crate::code::{Code, Label, Operands, Operator, Orderings, Pc, Reg, Routine, Unknown};

/// The most 32-bit digits in an operand. One operation cannot be interrupted, and takes about a
/// second at this size.
const MOST_DIGITS: usize = 1 << 17;
const TOO_LARGE: &str = "an integer has more than 4,194,304 bits";

const FOREIGN: &str =
    "arithmetic met a term, such as `4/2`, `pi` or `[1]`, that only other Prologs evaluate";

/// The most digits that are worked on before the result is known to be needed.
const CHEAP_DIGITS: usize = 64;

#[inline(always)]
fn on_small(operator: Operator, left: Word, right: Word) -> Option<Word> {
    let (a, b) = (left.integer(), right.integer());
    match operator {
        Operator::Add => left.add_small(right),
        Operator::Subtract => left.subtract_small(right),
        Operator::Multiply => Word::small(a.checked_mul(b)?),
        Operator::Divide | Operator::Modulo if b == 0 => None,
        Operator::Divide => Word::small(Integer::div_floor(&a, &b)),
        Operator::Modulo => Word::small(a.mod_floor(&b)),
        Operator::Abs => Word::small(a.abs()),
    }
}

fn on_big(operator: Operator, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    Some(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide | Operator::Modulo if b.is_zero() => return None,
        Operator::Divide => a.div_floor(b),
        Operator::Modulo => a.mod_floor(b),
        Operator::Abs => a.abs(),
    })
}

fn digits(word: Word) -> usize {
    if word.is(Tag::Big) { word.digits() } else { 0 }
}

impl Machine {
    /// Why arithmetic on a term is undecided, if it is. Other Prologs evaluate a list of one element.
    fn foreign(&self, code: &Code, word: Word) -> Option<&'static str> {
        if word.same_shape(Word::CONS) {
            let is_short = !self.subterm(word, 1).same_shape(Word::CONS);
            return (code.is_prolog && is_short).then_some(FOREIGN);
        }
        if !word.is_rigid() || word.is_integer() {
            return None;
        }
        let (_, stop) = (code.foreign_arithmetic.iter()).find(|it| it.0 == word.symbol())?;
        Some(stop.unwrap_or(FOREIGN))
    }

    /// The operands, if they are small integers.
    #[inline(always)]
    fn small_operands(&self, of: &Operands) -> Option<(Word, Word)> {
        let (left, right) = (self.get(of.left), self.get(of.right));
        if left.is(Tag::Small) && right.is(Tag::Small) {
            return Some((left, right));
        }
        let (left, right) = (self.deref(left), self.deref(right));
        (left.is(Tag::Small) && right.is(Tag::Small)).then_some((left, right))
    }

    #[inline(always)]
    pub(super) fn arithmetic(
        &mut self,
        code: &Code,
        operator: Operator,
        to: Reg,
        of: &Operands,
        pc: Pc,
    ) -> Pc {
        match self
            .small_operands(of)
            .and_then(|(left, right)| on_small(operator, left, right))
        {
            Some(result) => {
                self.set(to, result);
                pc + 1
            }
            None => self.arithmetic_slowly(code, operator, to, of, pc),
        }
    }

    #[inline(never)]
    fn arithmetic_slowly(
        &mut self,
        code: &Code,
        operator: Operator,
        to: Reg,
        of: &Operands,
        pc: Pc,
    ) -> Pc {
        let (left, right) = (self.value(of.left), self.value(of.right));
        let one_unknown =
            left.is_unbound() && right.is_integer() || left.is_integer() && right.is_unbound();
        let is_linear = matches!(operator, Operator::Add | Operator::Subtract);
        if one_unknown && is_linear && matches!(of.unknown, Unknown::Solve) {
            let result = self.new_variable();
            self.guesses += 1;
            self.suspend_link(
                [
                    result,
                    left,
                    right,
                    Word::boolean(operator == Operator::Add),
                ],
                code,
            );
            self.set(to, result);
            return pc + 1;
        }
        let result = match self.big_operands(code, of, pc) {
            Ok((left, right)) => on_big(operator, &left, &right),
            Err(elsewhere) => return elsewhere,
        };
        match (result, of.unknown) {
            (Some(result), _) => {
                let word = self.integer(&result);
                self.set(to, word);
                pc + 1
            }
            (None, Unknown::Skip(label)) => label,
            (None, _) => self.undefined(code, pc),
        }
    }

    #[inline(always)]
    pub(super) fn compare(
        &mut self,
        code: &Code,
        holds: Orderings,
        of: &Operands,
        no: Label,
        pc: Pc,
    ) -> Pc {
        match self.small_operands(of) {
            Some((left, right)) if holds.contains(left.integer().cmp(&right.integer())) => pc + 1,
            Some(_) => no,
            None => self.compare_slowly(code, holds, of, no, pc),
        }
    }

    #[inline(never)]
    fn compare_slowly(
        &mut self,
        code: &Code,
        holds: Orderings,
        of: &Operands,
        no: Label,
        pc: Pc,
    ) -> Pc {
        match self.big_operands(code, of, pc) {
            Ok((left, right)) if holds.contains(left.cmp(&right)) => pc + 1,
            Ok(_) => no,
            Err(elsewhere) => elsewhere,
        }
    }

    /// The operands as integers, or where to go since they are not.
    fn big_operands(&mut self, code: &Code, of: &Operands, pc: Pc) -> Result<(BigInt, BigInt), Pc> {
        let words = [of.left, of.right].map(|register| self.value(register));
        let size = digits(words[0]).max(digits(words[1]));
        if let Unknown::Skip(label) = of.unknown
            && (size > CHEAP_DIGITS || !words.into_iter().all(Word::is_integer))
        {
            return Err(label);
        }
        if size > MOST_DIGITS {
            return Err(self.halt(Event::Limit(Stop::Undecided(TOO_LARGE))));
        }
        if let [Some(left), Some(right)] = words.map(|word| self.read_integer(word)) {
            self.clock.charge(size * (1 + size / 1024));
            return Ok((left, right));
        }
        // Evaluating an operand may bind the other one, so enumeration comes last.
        let evaluated = words
            .into_iter()
            .find(|word| !word.is_integer() && !word.is_unbound());
        Err(match (evaluated, of.unknown) {
            (Some(thunk), _) if thunk.is(Tag::Thunk) => self.force(code, thunk, pc),
            (_, Unknown::Force(label) | Unknown::Skip(label)) => label,
            (Some(word), Unknown::Solve) if let Some(why) = self.foreign(code, word) => {
                self.halt(Event::Limit(Stop::Undecided(why)))
            }
            (Some(_), Unknown::Solve) => self.undefined(code, pc),
            (None, Unknown::Solve) if !self.woken.is_empty() => self.interrupt(code, pc),
            (None, Unknown::Solve) => {
                let variable = if words[0].is_unbound() {
                    words[0]
                } else {
                    words[1]
                };
                self.push_site(code, pc);
                self.execute(code, Routine::Integers, &[variable, Word::index(0)])
            }
        })
    }

    /// The instruction has no value, which in a goal is a failure like any other.
    fn undefined(&mut self, code: &Code, pc: Pc) -> Pc {
        if code.sites[pc as usize].in_goal {
            self.backtrack(code)
        } else {
            self.no_value(code)
        }
    }

    /// Leaves a link waiting for its result or its unknown operand.
    fn suspend_link(&mut self, link: [Word; 4], code: &Code) {
        let [result, left, right, _] = link;
        let goal = self.goal(Routine::Link, &link);
        let unknown = if left.is_unbound() { left } else { right };
        self.suspend(goal, unknown, code.int_type, Some(result));
    }

    /// `result = left ± right`, where one of `left` and `right` was known from the start.
    pub(super) fn link(&mut self, code: &Code) -> Pc {
        let link = self.arguments().map(|word| self.deref(word));
        let [result, left, right, is_sum] = link;
        let terms = [result, left, right];
        if let Some(thunk) = terms.into_iter().find(|word| word.is(Tag::Thunk)) {
            return self.force_for(code, thunk, Routine::Link, &link);
        }
        if let Some(why) = self.foreign(code, left).or(self.foreign(code, right)) {
            return self.halt(Event::Limit(Stop::Undecided(why)));
        }
        if terms
            .into_iter()
            .any(|word| word.is_rigid() && !word.is_integer())
        {
            return self.backtrack(code);
        }
        let is_sum = is_sum == Word::TRUE;
        let (unknown, value) = match terms.map(|word| self.read_integer(word)) {
            [_, Some(a), Some(b)] => (result, if is_sum { a + b } else { a - b }),
            [Some(r), None, Some(b)] => (left, if is_sum { r - b } else { r + b }),
            [Some(r), Some(a), None] => (right, if is_sum { r - a } else { a - r }),
            // X = X ± k, or X = k + X, holds only if k is zero.
            [None, None, Some(k)] if result == left && !k.is_zero() => return self.backtrack(code),
            [None, Some(k), None] if result == right && is_sum && !k.is_zero() => {
                return self.backtrack(code);
            }
            _ => {
                self.suspend_link(link, code);
                return self.succeed(code);
            }
        };
        let value = self.integer(&value);
        self.unify_and_return(code, unknown, value)
    }
}
