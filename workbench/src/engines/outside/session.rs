//! A user's query, put to an engine that speaks protocol 2.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use itertools::Itertools;
use phi_semantics::{Answer, Query};
use serde_json::Value;

use super::names::{ExportedNames, applied};
use super::reply::{self, Message};
use super::translation::Translation;
use super::{OutsideError, Target, datalog, excerpt, ill_typed, prolog};
use crate::engines::adapter::{End, Language, Question, Session};
use crate::engines::{Ending, Request};

pub(super) fn solve(
    session: &Mutex<Session>,
    query: &Query,
    request: &Request,
    time: Duration,
    found: &mut dyn FnMut(Answer) -> ControlFlow<()>,
) -> Result<Ending, OutsideError> {
    let mut session = session.lock().unwrap_or_else(PoisonError::into_inner);
    let name = format!("`{}`", session.greeting.name);
    let refuse = |reason: &str| {
        let message = format!("{name} refuses `{}`: {reason}", query.text());
        OutsideError::Refused(query.error_at(query.span(), message))
    };
    if request.reading != session.greeting.reading() {
        return Err(refuse("it does not have this reading of calls"));
    }
    let names = ExportedNames::new(&query.program, '_');
    let (program, text);
    let question = if session.greeting.languages.contains(&Language::Prolog) {
        // That translation is plain ISO Prolog.
        text = prolog::clauses(&Translation::new(Target::Gprolog, query, &names))
            .map_err(OutsideError::Refused)?;
        Question::Prolog(&text, query.shown.len())
    } else if session.greeting.languages.contains(&Language::Datalog) {
        program = datalog::lower(query, &names).map_err(OutsideError::Refused)?;
        if let Some(lack) = session.greeting.fragment().lacks(&program) {
            return Err(refuse(&format!("it lacks {lack}")));
        }
        Question::Datalog(&program)
    } else {
        return Err(refuse("it takes neither `datalog` nor `prolog`"));
    };
    let heard = session.ask(question, &[], time, &request.deadline)?;
    for tuple in &heard.tuples {
        let line = applied("answer", &tuple.iter().map(written).collect_vec());
        let Message::Answer(answer) = reply::read(&line, &query.program, &names) else {
            return Ok(Ending::NotAValue(format!(
                "`{}` is not made of the program's terms",
                excerpt(&line)
            )));
        };
        if !reply::is_well_typed(query, &answer) {
            return Ok(ill_typed(&line));
        }
        if found(*answer).is_break() {
            return Ok(Ending::Enough);
        }
    }
    match heard.end {
        End::Exhausted if heard.undefined.is_empty() => Ok(Ending::Exhausted),
        End::Exhausted => Ok(Ending::Undecided("it calls some tuples undefined".into())),
        End::Raised(ball) => Ok(Ending::Undecided(format!(
            "it raised {}",
            excerpt(&written(&ball))
        ))),
        End::Late | End::Stopped => Ok(Ending::Time),
        End::Flooded => Ok(Ending::Undecided("too much output".into())),
        End::Declined(reason) => Err(refuse(&excerpt(&reason))),
        End::Error(said) | End::Crash(said) => {
            Err(OutsideError::Failed(format!("{name} failed: {said}")))
        }
        End::Mistake(said) => Err(OutsideError::Failed(format!(
            "the adapter of {name} failed: {said}"
        ))),
    }
}

/// A value as a translated program would print it.
fn written(value: &Value) -> String {
    match value {
        Value::String(name) => name.clone(),
        Value::Object(fields) => {
            let name = fields
                .get("variable")
                .map(Value::to_string)
                .unwrap_or_default();
            format!("_{}", name.trim_matches('"'))
        }
        Value::Array(parts) => match &parts.iter().map(written).collect_vec()[..] {
            [name, head, tail] if name == "." => format!("[{head}|{tail}]"),
            [name, arguments @ ..] => applied(name, arguments),
            [] => String::new(),
        },
        other => other.to_string(),
    }
}
