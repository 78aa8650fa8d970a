//! Proofs and stuck goals, in words.

use std::fmt::Write;

use phi_semantics::{Phrase, Type};

use super::stored::operator_name;
use crate::certify::Checked;
use crate::certify::induction::{
    Binder, Case, Lemma, Measure, Operator, Step, Symbol, Term, Theory, Variable,
};

/// The names of the variables in one case of a proof.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    theory: &'a Theory,
    variables: Vec<Variable>,
    /// What a variable of a clause stands for, where the atom that was inverted says.
    aliases: Vec<Option<Term>>,
}

/// How the last lemma is proved, in a phrase, and every lemma with its cases. They must be checked.
pub(super) fn describe(theory: &Theory, lemmas: &[Lemma]) -> Checked<(String, String)> {
    let (mut text, mut titles, mut method) = (String::new(), Vec::<String>::new(), String::new());
    let mut shown = vec![false; lemmas.len()];
    for (index, lemma) in lemmas.iter().enumerate().rev() {
        shown[index] |= index + 1 == lemmas.len();
        for step in lemma
            .steps
            .iter()
            .filter(|_| lemma.name.is_none() || index + 1 == lemmas.len())
        {
            if let Step::Lemma(used, _) = step {
                shown[*used] |= shown[index];
            }
        }
    }
    let (mut found, mut claims) = (0, Vec::new());
    for (index, lemma) in lemmas.iter().enumerate() {
        let is_last = index + 1 == lemmas.len();
        if let Some(name) = lemma.name.as_ref().filter(|_| !is_last) {
            claims.extend(shown[index].then(|| name.clone()));
            titles.push(name.clone());
            continue;
        }
        found += usize::from(shown[index] && !is_last);
        titles.push(if is_last {
            "claim".into()
        } else {
            format!("lemma {found}")
        });
        if shown[index] {
            let scope = Scope::new(theory, &lemma.variables);
            method = scope.method(lemma);
            let _ = writeln!(
                text,
                "{}: {}\n  {method}",
                titles[index],
                scope.statement(&lemma.violation)
            );
            let writer = Argument {
                lemmas,
                lemma,
                titles: &titles,
            };
            let lines = writer.lines(&scope, &mut lemma.steps.iter())?;
            lines
                .iter()
                .filter(|it| **it != method)
                .for_each(|line| text += &format!("  {line}\n"));
        }
    }
    match found {
        0 => {}
        1 => claims.push("1 lemma".into()),
        _ => claims.push(format!("{found} lemmas")),
    }
    if !claims.is_empty() {
        method += &format!(", with {}", listed(&claims));
    }
    Ok((method, text))
}

const BY_EVALUATION: &str = "by evaluation";

struct Argument<'a> {
    lemmas: &'a [Lemma],
    lemma: &'a Lemma,
    titles: &'a [String],
}

impl Argument<'_> {
    /// The steps that close one case.
    fn lines(&self, scope: &Scope, steps: &mut std::slice::Iter<Step>) -> Checked<Vec<String>> {
        let mut lines = Vec::new();
        while let Some(step) = steps.next() {
            let (title, facts, values) = match step {
                Step::Lemma(index, values) => (
                    self.titles[*index].clone(),
                    self.lemmas[*index].violation.clone(),
                    values,
                ),
                Step::Hypothesis(values) => (
                    "the hypothesis".into(),
                    self.lemma.violation.clone(),
                    values,
                ),
                Step::Clause(symbol, index, values) => {
                    let clause = &scope.theory.clauses(symbol)?[*index];
                    let title = match symbol {
                        Symbol::Predicate(id, _) => format!(
                            "clause {} of {}",
                            clause.number,
                            scope.theory.program[*id].indicator()
                        ),
                        _ => "a witness".into(),
                    };
                    (
                        title,
                        [
                            clause.premises.clone(),
                            vec![symbol.clone().of(clause.head.clone()).negated()],
                        ]
                        .concat(),
                        values,
                    )
                }
                Step::Absurd => break,
                Step::Cases(_) | Step::Inversion(_) => {
                    lines.extend(phi_semantics::deep(|| self.cases(scope, step, steps))?);
                    return Ok(lines);
                }
            };
            let instance = Vec::from_iter(
                facts
                    .iter()
                    .map(|it| it.substitute(&|index| values[index].clone())),
            );
            lines.push(format!("by {title}: {}", scope.statement(&instance)));
        }
        if lines.is_empty() {
            lines.push(BY_EVALUATION.into());
        }
        Ok(lines)
    }

    fn cases(
        &self,
        scope: &Scope,
        split: &Step,
        steps: &mut std::slice::Iter<Step>,
    ) -> Checked<Vec<String>> {
        let (mut lines, mut passed) = (Vec::new(), 0);
        let cases = scope.cases(split)?;
        for (number, case) in cases.iter().enumerate() {
            let (inner, title) = scope.enter(split, number, case)?;
            match &self.lines(&inner, steps)?[..] {
                [only] if only == BY_EVALUATION && matches!(split, Step::Inversion(_)) => {
                    passed += usize::from(number + 1 < cases.len())
                }
                [only] if only == BY_EVALUATION => lines.push(format!("case {title}: {only}")),
                inside => {
                    lines.push(format!("case {title}:"));
                    lines.extend(inside.iter().map(|line| format!("  {line}")));
                }
            }
        }
        if let Step::Inversion(atom) = split {
            if passed > 0 || lines.is_empty() {
                lines.push(format!(
                    "{} clause: {BY_EVALUATION}",
                    if lines.is_empty() {
                        "every"
                    } else {
                        "any other"
                    }
                ));
            }
            lines.insert(0, format!("invert {}", scope.formula(atom)));
        }
        Ok(lines)
    }
}

impl<'a> Scope<'a> {
    pub(super) fn new(theory: &'a Theory, variables: &[Variable]) -> Self {
        let mut scope = Self {
            theory,
            variables: Vec::new(),
            aliases: Vec::new(),
        };
        variables.iter().for_each(|it| scope.declare(it));
        scope
    }

    /// Gives a variable its own name if that is free, and else one like it, or after its type.
    fn declare(&mut self, variable: &Variable) {
        let stem = variable
            .name
            .trim_start_matches('_')
            .trim_end_matches(|it: char| it.is_ascii_digit());
        let stems: &[&str] = match &variable.ty {
            _ if stem.starts_with(char::is_uppercase) => &[stem],
            Type::Data(id, _) if *id == phi_semantics::DataTypeId::LIST => &["Xs", "Ys", "Zs"],
            Type::Function(..) => &["F", "G"],
            _ => &["X", "Y", "Z"],
        };
        let numbered = (0..).flat_map(|number| {
            stems.iter().map(move |stem| {
                if number == 0 {
                    stem.to_string()
                } else {
                    format!("{stem}{number}")
                }
            })
        });
        let mut names = stem
            .starts_with(char::is_uppercase)
            .then(|| variable.name.trim_start_matches('_').into())
            .into_iter()
            .chain(numbered);
        let is_taken = |name: &String| {
            self.variables
                .iter()
                .zip(&self.aliases)
                .any(|(it, alias)| it.name == *name && alias.is_none())
        };
        let name = names.find(|it| !is_taken(it)).unwrap_or_default();
        self.variables.push(Variable {
            name,
            ty: variable.ty.clone(),
        });
        self.aliases.push(None);
    }

    pub(super) fn cases(&self, split: &Step) -> Checked<Vec<Case>> {
        match split {
            Step::Cases(term) => self.theory.cases(term, &self.variables),
            Step::Inversion(atom) => self.theory.inversion(atom, &self.variables),
            _ => Ok(Vec::new()),
        }
    }

    /// The scope of one case, and what the case assumes.
    pub(super) fn enter(
        &self,
        split: &Step,
        number: usize,
        case: &Case,
    ) -> Checked<(Self, String)> {
        let (mut inner, mut facts) = (self.clone(), case.facts.clone());
        case.variables.iter().for_each(|it| inner.declare(it));
        let mut source = String::new();
        if let Step::Inversion(atom) = split
            && let Some(clause) = self.theory.clauses(&atom.symbol)?.get(number)
        {
            facts.pop();
            let equations = std::mem::take(&mut facts);
            equations.iter().for_each(|it| {
                inner.solve(
                    &it.arguments[0],
                    &it.arguments[1],
                    self.variables.len(),
                    &mut facts,
                )
            });
            facts.extend(case.premises.iter().cloned());
            if matches!(atom.symbol, Symbol::Predicate(..)) {
                source = format!(" (clause {})", clause.number);
            }
        }
        let facts = Vec::from_iter(facts.iter().map(|it| inner.formula(it)));
        let title = if facts.is_empty() {
            "true".into()
        } else {
            facts.join(", ")
        };
        Ok((inner, title + &source))
    }

    /// Names the new variables of a pattern after the parts of a term, and lists what is left.
    fn solve(&mut self, term: &Term, pattern: &Term, first_new: usize, left: &mut Vec<Term>) {
        match (&pattern.symbol, &term.symbol) {
            (Symbol::Variable(index), _)
                if *index >= first_new && self.aliases[*index].is_none() =>
            {
                self.aliases[*index] = Some(term.clone())
            }
            (_, Symbol::Variable(index)) if let Some(alias) = self.aliases[*index].clone() => {
                self.solve(&alias, pattern, first_new, left)
            }
            (a, b) if a == b && a.is_data() => {
                term.arguments
                    .iter()
                    .zip(&pattern.arguments)
                    .for_each(|(a, b)| self.solve(a, b, first_new, left));
            }
            _ => left.push(Operator::Equal.of([term.clone(), pattern.clone()])),
        }
    }

    fn method(&self, lemma: &Lemma) -> String {
        let has = |test: fn(&Step) -> bool| lemma.steps.iter().any(test);
        match &lemma.measure {
            _ if !has(|it| matches!(it, Step::Hypothesis(_))) => {
                match has(|it| matches!(it, Step::Cases(_) | Step::Inversion(_))) {
                    true => "by cases".into(),
                    false if has(|it| !matches!(it, Step::Absurd)) => "directly".into(),
                    false => BY_EVALUATION.into(),
                }
            }
            Measure::Sizes(order) => {
                // Those after the last that a hypothesis needs are left unsaid.
                let needed = lemma.steps.iter().filter_map(|step| match step {
                    Step::Hypothesis(values) => order
                        .iter()
                        .position(|at| values.get(*at) != Some(&Term::variable(*at))),
                    _ => None,
                });
                let names = order
                    .iter()
                    .take(needed.max().unwrap_or(0) + 1)
                    .map(|at| self.variables[*at].name.clone());
                format!("by induction on {}", Vec::from_iter(names).join(", then "))
            }
            Measure::Rank(term) if matches!(term.symbol, Symbol::Predicate(..)) => {
                format!("by induction on the derivation of {}", self.formula(term))
            }
            Measure::Rank(term) => {
                format!("by induction along the recursion of {}", self.formula(term))
            }
        }
    }

    /// Facts that cannot all hold, as a claim would say it.
    pub(super) fn statement(&self, violation: &[Term]) -> String {
        let denied = violation
            .iter()
            .rev()
            .take_while(|it| {
                it.denies()
                    .is_some_and(|it| it.symbol != Symbol::Operator(Operator::Less))
            })
            .count();
        let (premises, conclusions) =
            violation.split_at(violation.len().saturating_sub(denied.max(1)));
        let conclusions = Vec::from_iter(
            conclusions
                .iter()
                .map(|it| self.formula(&it.clone().negated())),
        );
        let conclusion = if conclusions.is_empty() {
            "false".into()
        } else {
            conclusions.join(" ; ")
        };
        match Vec::from_iter(premises.iter().map(|it| self.formula(it))).join(", ") {
            none if none.is_empty() => conclusion,
            premises => format!("{premises} ==> {conclusion}"),
        }
    }

    fn formula(&self, term: &Term) -> String {
        // As an element of a list, a pair gets its brackets.
        let print = |it: &Term| {
            let list = self
                .theory
                .program
                .print(Phrase::list([self.phrase(it)].into_iter()));
            list[1..list.len() - 1].to_owned()
        };
        match (&term.symbol, &term.arguments[..], term.denies()) {
            (
                ..,
                Some(Term {
                    symbol: Symbol::Operator(Operator::Less),
                    arguments,
                }),
            ) => format!("{} =< {}", print(&arguments[1]), print(&arguments[0])),
            (
                ..,
                Some(Term {
                    symbol: Symbol::Operator(Operator::Equal),
                    arguments,
                }),
            ) => format!("{} \\= {}", print(&arguments[0]), print(&arguments[1])),
            (.., Some(denied)) if denied.conditional().is_none() => {
                format!("not {}", self.formula(denied))
            }
            (Symbol::Operator(Operator::Equal), [a, b], _) if b.is(true) => self.formula(a),
            (Symbol::Operator(Operator::Equal), [a, b], _) if b.is(false) => {
                self.formula(&a.clone().negated())
            }
            (Symbol::Operator(operator @ (Operator::Equal | Operator::Less)), [a, b], _) => {
                format!("{} {} {}", print(a), operator_name(*operator), print(b))
            }
            (Symbol::Exists(binder), arguments, _) => {
                let (inner, names, body) = self.open(binder, arguments);
                let body = Vec::from_iter(body.conjuncts().iter().map(|it| inner.formula(it)));
                format!("(for some {}: {})", names.join(", "), body.join(", "))
            }
            _ => print(term),
        }
    }

    /// The scope inside a binder, the names that it binds, and its body there.
    fn open(&self, binder: &Binder, captured: &[Term]) -> (Self, Vec<String>, Term) {
        let (mut inner, first) = (self.clone(), self.variables.len());
        binder.variables[binder.captured..]
            .iter()
            .for_each(|it| inner.declare(it));
        let value = |index: usize| {
            captured
                .get(index)
                .cloned()
                .unwrap_or_else(|| Term::variable(first + index - binder.captured))
        };
        let names = inner.variables[first..]
            .iter()
            .map(|it| it.name.clone())
            .collect();
        (inner, names, binder.body.substitute(&value))
    }

    fn phrase(&self, term: &Term) -> Phrase {
        let program = &self.theory.program;
        let of = |name: &str, arguments: &[&Term]| {
            Phrase::compound(name, arguments.iter().map(|it| self.phrase(it)))
        };
        let arguments = Vec::from_iter(&term.arguments);
        phi_semantics::deep(|| match (&term.symbol, &arguments[..]) {
            (Symbol::Variable(index), _) => match &self.aliases[*index] {
                Some(alias) => self.phrase(alias),
                None => Phrase::verbatim(&self.variables[*index].name),
            },
            (Symbol::Integer(value), _) => Phrase::integer(value.clone()),
            (Symbol::Constructor(id, _), _) => of(&program[*id].name, &arguments),
            (Symbol::Function(id, _), _) => of(&program[*id].name, &arguments),
            (Symbol::Predicate(id, _), _) => of(&program[*id].name, &arguments),
            (Symbol::Exists(_), _) => Phrase::verbatim(&self.formula(term)),
            (Symbol::Lambda(binder), _) => {
                let (inner, names, body) = self.open(binder, &term.arguments);
                Phrase::compound(
                    "lambda",
                    [
                        Phrase::list(names.iter().map(|it| Phrase::verbatim(it))),
                        inner.phrase(&body),
                    ],
                )
            }
            (Symbol::Operator(Operator::Apply), [function, given @ ..]) => Phrase::compound(
                "apply",
                [
                    self.phrase(function),
                    Phrase::list(given.iter().map(|it| self.phrase(it))),
                ],
            ),
            (Symbol::Operator(Operator::If), [a, ..]) if term.denies().is_some() => {
                match a.symbol {
                    Symbol::Operator(Operator::Less) => {
                        of("=<", &[&a.arguments[1], &a.arguments[0]])
                    }
                    _ => of("not", &[a]),
                }
            }
            (Symbol::Operator(Operator::If), [a, b, no]) if no.is(false) => of("and", &[a, b]),
            (Symbol::Operator(Operator::If), [a, yes, b]) if yes.is(true) => of("or", &[a, b]),
            (Symbol::Operator(Operator::Equal), _) => of("eq", &arguments),
            (Symbol::Operator(operator), _) => of(operator_name(*operator), &arguments),
        })
    }
}

fn listed(items: &[String]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
