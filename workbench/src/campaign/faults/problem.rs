//! A program with its right reply, and the judgement of an engine's.

use std::collections::BTreeSet;

use itertools::Itertools;
use phi_corpus::Choices;
use phi_corpus::control::Control;
use phi_corpus::deep::{self, Datalog, Fragment};
use phi_definition::control::{Outcome, Term, outcome};
use serde_json::Value;

use super::causes::{Kind, Symptom};
use crate::engines::Language;
use crate::engines::adapter::{End, Heard, Question};

#[derive(Clone)]
pub(super) enum Problem {
    Datalog(Datalog, deep::Answers),
    Control(Control, Outcome),
}

/// What an engine's reply comes to.
pub(super) enum Judged {
    Agreed,
    Failed(Symptom),
    /// It ran out of time, or printed too much.
    Late,
    Declined(String),
    Mistake(String),
    Stopped,
}

impl Problem {
    /// Draws until a program has a meaning. Of those with no answer, one in four is kept.
    pub(super) fn generate(
        language: Language,
        fragment: &Fragment,
        scale: usize,
        choices: &mut Choices,
    ) -> Self {
        loop {
            let problem = match language {
                Language::Control => Self::of_control(Control::generate(scale, choices)),
                _ => Self::of_datalog(Datalog::grow(fragment, scale, choices), fragment),
            };
            if let Some(problem) = problem.filter(|it| it.has_answer() || choices.below(4) == 0) {
                return problem;
            }
        }
    }

    fn of_datalog(program: Datalog, fragment: &Fragment) -> Option<Self> {
        let answers = fragment
            .lacks(&program)
            .is_none()
            .then(|| program.answers())??;
        Some(Self::Datalog(program, answers))
    }

    fn of_control(program: Control) -> Option<Self> {
        let outcome = defined(&program, false)?;
        Some(Self::Control(program, outcome))
    }

    pub(super) fn question(&self) -> Question<'_> {
        match self {
            Self::Datalog(program, _) => Question::Datalog(program),
            Self::Control(program, _) => Question::Control(program),
        }
    }

    pub(super) fn has_answer(&self) -> bool {
        match self {
            Self::Datalog(_, answers) => {
                !answers.truths.is_empty() || !answers.undefined.is_empty()
            }
            Self::Control(_, outcome) => !outcome.answers.is_empty(),
        }
    }

    /// Whether no engine could take long over it.
    pub(super) fn is_small(&self) -> bool {
        match self {
            Self::Datalog(program, answers) => program.clauses.len() + answers.truths.len() <= 30,
            Self::Control(..) => true,
        }
    }

    pub(super) fn traits(&self) -> BTreeSet<String> {
        match self {
            Self::Datalog(program, _) => program.traits(),
            Self::Control(program, _) => program.traits(),
        }
    }

    /// Offers `keeps` smaller problems in the fragment, until it accepts no more or gives `None`.
    pub(super) fn shrink(&self, fragment: &Fragment, mut keeps: impl FnMut(Self) -> Option<bool>) {
        let mut offer = |problem: Option<Self>| problem.map_or(Some(false), &mut keeps);
        match self {
            Self::Datalog(program, _) => {
                drop(program.shrink(|it| offer(Self::of_datalog(it.clone(), fragment))))
            }
            Self::Control(program, _) => {
                drop(program.shrink(|it| offer(Self::of_control(it.clone()))))
            }
        }
    }

    /// The right reply, a line for each answer.
    pub(super) fn expected(&self) -> Vec<String> {
        match self {
            Self::Datalog(program, answers) => {
                let undefined = atoms(program, &answers.undefined)
                    .into_iter()
                    .map(|it| format!("undefined: {}", printed(&it)));
                atoms(program, &answers.truths)
                    .iter()
                    .map(printed)
                    .chain(undefined)
                    .collect()
            }
            Self::Control(_, outcome) => events(&outcome.answers, &outcome.ball),
        }
    }

    pub(super) fn judge(&self, heard: &Heard) -> Judged {
        let failed = |kind, said: &str| Judged::Failed(Symptom::new(kind, said.to_owned()));
        let answers = |tuples: &[Vec<Value>]| tuples.iter().map(|it| answer(it)).collect_vec();
        let ball = match &heard.end {
            End::Exhausted => None,
            End::Raised(ball) => Some(term(ball, &mut Vec::new())),
            End::Error(said) => return failed(Kind::Error, said),
            End::Crash(said) => return failed(Kind::Crash, said),
            End::Late | End::Flooded => return Judged::Late,
            End::Stopped => return Judged::Stopped,
            End::Declined(reason) => return Judged::Declined(reason.clone()),
            End::Mistake(reason) => return Judged::Mistake(reason.clone()),
        };
        let symptom = match (self, &ball) {
            (Self::Control(_, right), _)
                if ball == right.ball || !ball.as_ref().is_some_and(is_foreign) =>
            {
                let [given, right] = [
                    events(&answers(&heard.tuples), &ball),
                    events(&right.answers, &right.ball),
                ];
                let listed = |events: &[String]| {
                    if events.is_empty() {
                        "nothing".into()
                    } else {
                        events.join(", ")
                    }
                };
                let reason = format!("it gives {}, and not {}", listed(&given), listed(&right));
                (given != right).then(|| Symptom::new(Kind::Sequence, reason))
            }
            (_, Some(ball)) => return failed(Kind::Error, &format!("it raises {ball}")),
            (Self::Datalog(program, right), None) => {
                let given =
                    [&heard.tuples, &heard.undefined].map(|it| BTreeSet::from_iter(answers(it)));
                difference(
                    given,
                    [&right.truths, &right.undefined].map(|it| atoms(program, it)),
                )
            }
            (Self::Control(..), None) => None,
        };
        symptom.map_or(Judged::Agreed, Judged::Failed)
    }
}

/// The first atom that has not the same truth on both sides. Each has the true atoms and the undefined.
fn difference(given: [BTreeSet<Term>; 2], right: [BTreeSet<Term>; 2]) -> Option<Symptom> {
    let truth = |[truths, undefined]: &[BTreeSet<Term>; 2], atom| match (
        truths.contains(atom),
        undefined.contains(atom),
    ) {
        (true, _) => Truth::True,
        (_, true) => Truth::Undefined,
        _ => Truth::False,
    };
    let atom = given
        .iter()
        .chain(&right)
        .flatten()
        .find(|it| truth(&given, it) != truth(&right, it))?;
    let (said, is, atom) = (truth(&given, atom), truth(&right, atom), printed(atom));
    let mut symptom = match (said, is) {
        (Truth::False, _) => Symptom::new(
            Kind::Missing,
            format!("it does not give {atom}, which is {is}"),
        ),
        (Truth::True, _) => Symptom::new(Kind::Wrong, format!("it gives {atom}, which is {is}")),
        (Truth::Undefined, _) => Symptom::new(
            Kind::Wrong,
            format!("it has {atom} as undefined, which is {is}"),
        ),
    };
    symptom.instance = Some((atom, is));
    Some(symptom)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Truth {
    True,
    Undefined,
    False,
}

/// Whether a ball is an error that no control construct raises, however wrongly it is run.
fn is_foreign(ball: &Term) -> bool {
    let ("error", [formal, _]) = ball.parts() else {
        return false;
    };
    !matches!(
        formal.parts().0,
        "instantiation_error" | "type_error" | "existence_error"
    )
}

fn events(answers: &[Term], ball: &Option<Term>) -> Vec<String> {
    answers
        .iter()
        .map(Term::to_string)
        .chain(ball.iter().map(|it| format!("raised({it})")))
        .collect()
}

/// What the definition of control gives for `answer`.
pub(super) fn defined(program: &Control, explains: bool) -> Option<Outcome> {
    let mut variables = Vec::new();
    let clauses = program.clauses(&mut |name, arguments| match name.parse() {
        Ok(value) => Term::Integer(value),
        _ if name.starts_with(char::is_uppercase) => variable(name.to_owned(), &mut variables),
        _ => Term::new(name, arguments),
    });
    outcome(
        &clauses,
        &Term::new("answer", (0..program.arity()).map(Term::Variable)),
        explains,
    )
    .ok()
}

fn variable(name: String, met: &mut Vec<String>) -> Term {
    met.extend((!met.contains(&name)).then(|| name.clone()));
    Term::Variable(met.iter().take_while(|it| **it != name).count())
}

fn answer(tuple: &[Value]) -> Term {
    let mut variables = Vec::new();
    Term::new("answer", tuple.iter().map(|it| term(it, &mut variables)))
}

fn term(value: &Value, variables: &mut Vec<String>) -> Term {
    match (value, value.as_i64(), value.as_array().map(Vec::as_slice)) {
        (_, Some(integer), _) => Term::Integer(integer),
        (Value::String(name), ..) => Term::new(name, []),
        (.., Some([Value::String(name), parts @ ..])) => {
            Term::new(name, parts.iter().map(|it| term(it, variables)))
        }
        (Value::Object(fields), ..) if fields.contains_key("variable") => {
            variable(fields["variable"].to_string(), variables)
        }
        _ => Term::new("json", [Term::new(&value.to_string(), [])]),
    }
}

fn atoms(program: &Datalog, rows: &BTreeSet<Vec<deep::Value>>) -> BTreeSet<Term> {
    let constant = |value: &deep::Value| match *value {
        deep::Value::Integer(integer) => Term::Integer(integer),
        deep::Value::Symbol(symbol) => Term::new(&program.symbols[symbol], []),
    };
    rows.iter()
        .map(|row| Term::new("answer", row.iter().map(constant)))
        .collect()
}

/// A term with its atoms in quotes where they need them.
fn printed(term: &Term) -> String {
    match term {
        Term::Compound(name, parts) if parts.is_empty() => deep::quoted(name),
        Term::Compound(name, parts) => format!(
            "{}({})",
            deep::quoted(name),
            parts.iter().map(printed).join(",")
        ),
        other => other.to_string(),
    }
}
