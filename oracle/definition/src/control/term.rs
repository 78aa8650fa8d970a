//! Terms, substitutions and unification.

use std::fmt;
use std::rc::Rc;

use itertools::Itertools;

use Term::*;

/// An atom is a compound with no arguments, and a list is made of `.` and `[]`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[expect(missing_docs, reason = "a grammar is best read whole")]
pub enum Term {
    Variable(usize),
    Integer(i64),
    Compound(Rc<str>, Rc<[Term]>),
    Context, // the second argument of an `error`, which each Prolog fills as it likes
}

/// Why a program has no one right sequence of answers, or none that can be written out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say all")]
pub enum Undefined {
    #[error("a unification needs the occurs check")]
    OccursCheck,
    #[error("it looks at the context of an error")]
    Context,
    #[error("it calls a list, or gives `findall` a result that is no list")]
    List,
    #[error("its search or a term is too large")]
    TooLarge,
}

pub(super) type Defined<T> = Result<T, Undefined>;

/// The most symbols in a term.
const LARGEST: usize = 200;

impl Term {
    /// A compound term, or an atom.
    pub fn new(name: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        Compound(name.into(), arguments.into_iter().collect())
    }

    /// Its name and arguments. The name is empty unless it is a compound or an atom.
    pub fn parts(&self) -> (&str, &[Term]) {
        match self {
            Compound(name, arguments) => (name, arguments),
            _ => ("", &[]),
        }
    }

    /// How many of its subterms pass a test.
    pub(super) fn count(&self, test: &impl Fn(&Term) -> bool) -> usize {
        self.parts().1.iter().fold(test(self).into(), |sum, part| sum + part.count(test))
    }

    /// The term with each variable replaced.
    pub(super) fn map(&self, new: &mut impl FnMut(usize) -> Term) -> Term {
        match self {
            Variable(number) => new(*number),
            Compound(f, parts) => Compound(f.clone(), parts.iter().map(|it| it.map(new)).collect()),
            _ => self.clone(),
        }
    }

    /// A variant whose variables are numbered from `*next`, in the order in which they occur.
    pub fn renamed(&self, next: &mut usize) -> Term {
        let mut met = Vec::new();
        let renamed = self.map(&mut |old| {
            met.extend((!met.contains(&old)).then_some(old));
            Variable(*next + met.iter().take_while(|&&it| it != old).count())
        });
        *next += met.len();
        renamed
    }
}

/// Bindings in the order in which they were made. No term holds a variable bound before it.
#[derive(Clone, Default)]
pub(super) struct Substitution(Vec<(usize, Term)>);

impl Substitution {
    pub(super) fn apply(&self, term: &Term) -> Defined<Term> {
        let mut term = term.clone();
        for (variable, value) in &self.0 {
            if term.count(&|it| *it == Variable(*variable)) > 0 {
                term = term.map(&mut |x| if x == *variable { value.clone() } else { Variable(x) });
                if term.count(&|_| true) > LARGEST {
                    return Err(Undefined::TooLarge);
                }
            }
        }
        Ok(term)
    }

    /// The most general unifier that extends this. A Prolog may solve the equations in any order, so
    /// all are looked at, even after a clash: another of them may need the occurs check.
    pub(super) fn unify(&self, left: &Term, right: &Term) -> Defined<Option<Self>> {
        let (mut unifier, mut clashes) = (self.clone(), false);
        let mut equations = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = equations.pop() {
            match (unifier.apply(&left)?, unifier.apply(&right)?) {
                (Variable(x), Variable(y)) if x == y => {}
                (Variable(x), term) | (term, Variable(x)) => {
                    if term.count(&|it| *it == Variable(x)) > 0 {
                        return Err(Undefined::OccursCheck);
                    }
                    unifier.0.push((x, term));
                }
                (Context, _) | (_, Context) => return Err(Undefined::Context),
                (Compound(f, xs), Compound(g, ys)) if f == g && xs.len() == ys.len() => {
                    equations.extend(xs.iter().cloned().zip(ys.iter().cloned()).rev());
                }
                (left, right) => clashes |= left != right,
            }
        }
        Ok((!clashes).then_some(unifier))
    }
}

/// Infix operators get brackets, whatever their priorities.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.parts()) {
            (Variable(number), _) => write!(f, "_{number}"),
            (Integer(value), _) => write!(f, "{value}"),
            (Context, _) => write!(f, "_"),
            (_, (name, [])) => write!(f, "{name}"),
            (_, (".", [head, tail])) => match (tail.parts(), tail.to_string()) {
                (("[]", []), _) => write!(f, "[{head}]"),
                ((".", [_, _]), rest) => write!(f, "[{head},{}", &rest[1..]),
                (_, rest) => write!(f, "[{head}|{rest}]"),
            },
            (_, (op, [a, b])) if !op.starts_with(char::is_lowercase) => write!(f, "({a} {op} {b})"),
            (_, (name, arguments)) => write!(f, "{name}({})", arguments.iter().join(",")),
        }
    }
}
