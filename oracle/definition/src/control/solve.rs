//! What each construct denotes.

use super::term::Term::{self, *};
use super::term::{Defined, Substitution, Undefined};

/// The most goals that are solved for one program, and the most that lie within one another.
const LONGEST: usize = 600;
const DEEPEST: usize = 60;

/// What a goal gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Its instances, in order, each with its variables numbered from zero.
    pub answers: Vec<Term>,
    /// The exception that follows them, if any does.
    pub ball: Option<Term>,
    /// If asked for, a line for each goal: what it denotes, above the lines of its parts.
    pub derivation: Vec<String>,
}

/// The outcome of `goal` under the heads and bodies in `clauses`.
///
/// # Errors
/// If the standard does not settle it, or it is too large.
pub fn outcome(clauses: &[[Term; 2]], goal: &Term, explains: bool) -> Result<Outcome, Undefined> {
    let lines = explains.then(Vec::new);
    let mut search = Search { clauses, lines, ..Search::default() };
    let goal = goal.renamed(&mut search.next);
    let Sequence(answers, end) = search.call(&goal, &Substitution::default())?;
    let shown = |term: Term| Ok(seen(term)?.renamed(&mut 0));
    let answers = answers.iter().map(|it| shown(it.apply(&goal)?)).collect::<Defined<_>>()?;
    let ball = if let End::Throw(ball) = &end { Some(ball) } else { None };
    let ball = ball.map(|ball| match ball.parts() {
        ("error", [formal, Context]) => Term::new("error", [formal.clone(), Variable(search.next)]),
        _ => ball.clone(),
    });
    let ball = ball.map(shown).transpose()?;
    Ok(Outcome { answers, ball, derivation: search.lines.unwrap_or_default() })
}

/// What happens when a goal is asked for one more answer than it has.
#[derive(PartialEq)]
enum End {
    Fail,
    Cut,
    Throw(Term),
}

struct Sequence(Vec<Substitution>, End);

impl Sequence {
    fn of(answer: Option<Substitution>) -> Self {
        Self(answer.into_iter().collect(), End::Fail)
    }

    /// These answers, and then the others unless these end in a cut or an exception.
    fn or(mut self, others: impl FnOnce() -> Defined<Self>) -> Defined<Self> {
        if self.1 == End::Fail {
            let Self(answers, end) = others()?;
            self.0.extend(answers);
            self.1 = end;
        }
        Ok(self)
    }

    /// The same, seen from outside the scope of its cuts.
    fn opaque(self) -> Self {
        if self.1 == End::Cut { Self(self.0, End::Fail) } else { self }
    }
}

fn error(formal: &str, details: impl IntoIterator<Item = Term>) -> Sequence {
    Sequence(Vec::new(), End::Throw(Term::new("error", [Term::new(formal, details), Context])))
}

fn seen(term: Term) -> Defined<Term> {
    if term.count(&|it| *it == Context) == 0 { Ok(term) } else { Err(Undefined::Context) }
}

fn atom(name: &str) -> Term {
    Term::new(name, [])
}

/// A term as a body: a variable in the place of a goal becomes a `call`, and a number is no goal.
fn body(term: &Term) -> Option<Term> {
    match (term, term.parts()) {
        (Variable(_) | Context, _) => Some(Term::new("call", [term.clone()])),
        (Integer(_), _) => None,
        (_, (name @ ("," | ";" | "->"), [a, b])) => Some(Term::new(name, [body(a)?, body(b)?])),
        _ => Some(term.clone()),
    }
}

#[derive(Default)]
struct Search<'a> {
    clauses: &'a [[Term; 2]],
    /// The first number that no variable has.
    next: usize,
    steps: usize,
    depth: usize,
    lines: Option<Vec<String>>,
}

impl Search<'_> {
    fn denotation(&mut self, goal: &Term, s: &Substitution) -> Defined<Sequence> {
        let holds = |test: bool| Sequence::of(test.then(|| s.clone()));
        let seen = |term: &Term| seen(s.apply(term)?);
        let called = |goal: &Term| Term::new("call", [goal.clone()]);
        let (succeed, fail) = (atom("true"), atom("fail"));
        Ok(match goal.parts() {
            ("true", []) => holds(true),
            ("fail", []) => holds(false),
            ("!", []) => Sequence(vec![s.clone()], End::Cut),
            (",", [first, second]) => {
                let Sequence(answers, end) = self.solve(first, s)?;
                let mut all = holds(false);
                for answer in &answers {
                    all = all.or(|| self.solve(second, answer))?;
                }
                all.or(|| Ok(Sequence(Vec::new(), end)))?
            }
            (";", [left, right]) => match left.parts() {
                ("->", [condition, then]) => self.conditional([condition, then, right], s)?,
                _ => self.solve(left, s)?.or(|| self.solve(right, s))?,
            },
            ("->", [condition, then]) => self.conditional([condition, then, &fail], s)?,
            ("\\+", [goal]) => self.conditional([&called(goal), &fail, &succeed], s)?,
            ("once", [goal]) => self.conditional([&called(goal), &succeed, &fail], s)?,
            ("call", [closure, more @ ..]) => match s.apply(closure)? {
                Compound(f, given) => self.call(&Term::new(&f, [&given, more].concat()), s)?,
                other => self.call(&other, s)?,
            },
            ("throw", [ball]) => match s.apply(ball)? {
                Variable(_) => error("instantiation_error", []),
                Context => return Err(Undefined::Context),
                ball => Sequence(Vec::new(), End::Throw(ball.renamed(&mut self.next))),
            },
            // The catcher sees the bindings that there were when `catch` was called.
            ("catch", [goal, catcher, recovery]) => match self.call(goal, s)? {
                Sequence(answers, End::Throw(ball)) => match s.unify(catcher, &ball)? {
                    Some(s) => Sequence(answers, End::Fail).or(|| self.call(recovery, &s))?,
                    None => Sequence(answers, End::Throw(ball)),
                },
                unthrown => unthrown,
            },
            ("findall", [template, goal, result]) => self.findall([template, goal, result], s)?,
            ("=", [left, right]) => Sequence::of(s.unify(left, right)?),
            ("\\=", [left, right]) => holds(s.unify(left, right)?.is_none()),
            ("==", [left, right]) => holds(seen(left)? == seen(right)?),
            ("\\==", [left, right]) => holds(seen(left)? != seen(right)?),
            ("var", [term]) => holds(matches!(seen(term)?, Variable(_))),
            ("nonvar", [term]) => holds(!matches!(seen(term)?, Variable(_))),
            ("." | "[]", _) => return Err(Undefined::List),
            _ => self.resolve(goal, s)?,
        })
    }

    /// The condition gives its first answer, and keeps its cuts to itself. The branches do not.
    fn conditional(&mut self, parts: [&Term; 3], s: &Substitution) -> Defined<Sequence> {
        let [condition, then, otherwise] = parts;
        let Sequence(answers, end) = self.solve(condition, s)?.opaque();
        match answers.first() {
            Some(first) => self.solve(then, first),
            None => Sequence(answers, end).or(|| self.solve(otherwise, s)),
        }
    }

    /// The goal is made a body as it stands now, and keeps its cuts to itself.
    fn call(&mut self, goal: &Term, s: &Substitution) -> Defined<Sequence> {
        let goal = s.apply(goal)?;
        Ok(match (&goal, body(&goal)) {
            (Variable(_), _) => error("instantiation_error", []),
            (Context, _) => return Err(Undefined::Context),
            (_, None) => error("type_error", [atom("callable"), goal.renamed(&mut self.next)]),
            (_, Some(body)) => self.solve(&body, s)?.opaque(),
        })
    }

    /// A copy of the template for each answer, unless the goal raises an exception.
    fn findall(&mut self, parts: [&Term; 3], s: &Substitution) -> Defined<Sequence> {
        let [template, goal, result] = parts;
        let mut rest = &s.apply(result)?;
        while let (".", [_, tail]) = rest.parts() {
            rest = tail;
        }
        if !matches!(rest, Variable(_)) && *rest != atom("[]") {
            return Err(Undefined::List);
        }
        let Sequence(answers, end) = self.call(goal, s)?;
        let mut list = atom("[]");
        for answer in answers.iter().rev() {
            list = Term::new(".", [answer.apply(template)?.renamed(&mut self.next), list]);
        }
        Sequence(Vec::new(), end).or(|| Ok(Sequence::of(s.unify(result, &list)?)))
    }

    /// The answers of each clause in turn, up to the first cut in a body.
    fn resolve(&mut self, goal: &Term, s: &Substitution) -> Defined<Sequence> {
        let (name, arguments) = goal.parts();
        let key = |term: &Term| (term.parts().0 == name, term.parts().1.len());
        let clauses: Vec<_> = self.clauses.iter().filter(|it| key(&it[0]) == key(goal)).collect();
        if clauses.is_empty() {
            let indicator = Term::new("/", [atom(name), Integer(arguments.len() as i64)]);
            return Ok(error("existence_error", [atom("procedure"), indicator]));
        }
        let mut all = Sequence::of(None);
        for clause in clauses {
            let renamed = Term::new(":-", clause.clone()).renamed(&mut self.next);
            let [head, premises] = [0, 1].map(|side| &renamed.parts().1[side]);
            all = all.or(|| match (s.unify(goal, head)?, body(premises)) {
                (Some(unifier), Some(body)) => self.solve(&body, &unifier),
                (Some(unifier), None) => self.call(premises, &unifier),
                (None, _) => Ok(Sequence::of(None)),
            })?;
        }
        Ok(all.opaque())
    }

    /// The denotation, within the limits, and written down if that was asked for.
    fn solve(&mut self, goal: &Term, s: &Substitution) -> Defined<Sequence> {
        (self.steps, self.depth) = (self.steps + 1, self.depth + 1);
        if self.steps > LONGEST || self.depth > DEEPEST {
            return Err(Undefined::TooLarge);
        }
        let place = self.lines.as_ref().map_or(0, Vec::len);
        let sequence = self.denotation(goal, s)?;
        self.depth -= 1;
        if let Some(lines) = &mut self.lines {
            let mut line = format!("{}{}:", "  ".repeat(self.depth), s.apply(goal)?);
            for answer in &sequence.0 {
                line += &format!(" gives {},", answer.apply(goal)?);
            }
            line += &match &sequence.1 {
                End::Fail => " fails".into(),
                End::Cut => " fails and cuts".into(),
                End::Throw(ball) => format!(" throws {ball}"),
            };
            lines.insert(place, line);
        }
        Ok(sequence)
    }
}
