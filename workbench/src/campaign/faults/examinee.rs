//! The engine whose faults are sought, whichever way it is reached.

use std::ops::ControlFlow;
use std::time::Duration;

use phi_semantics::{Answer, Deadline, Head, Program, Query, Reading};
use serde_json::Value;

use crate::engines::adapter::{End, Greeting, Heard, Question, Reproducer, Session, shell_word};
use crate::engines::{
    Adapter, Ending, Engine, Language, Outside, OutsideError, Request, Subject, Target,
};

/// An engine to search for faults.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Examinee {
    /// One that speaks protocol 2.
    Adapter(Adapter),
    /// One that gets an export, or speaks protocol 1. It is given stratified Datalog.
    Outside(Outside),
    /// phi's own, likewise.
    Own,
}

/// An engine that has been started.
pub(super) enum Started {
    Session(Session, Duration),
    Subject(Greeting, Option<Outside>),
}

impl Examinee {
    pub(super) fn start(&self, deadline: &Deadline) -> Result<Started, OutsideError> {
        let greeting = |name, version: &str| {
            Greeting::on_behalf(name, version.into(), &[Language::Datalog], true)
        };
        Ok(match self {
            Self::Adapter(adapter) => {
                Started::Session(adapter.start(deadline)?, adapter.time_limit)
            }
            Self::Outside(outside) => {
                outside.probe_until(deadline.clone())?;
                let name = Target::of(outside.against()).map_or("command", Target::name);
                Started::Subject(greeting(name, ""), Some(outside.clone()))
            }
            Self::Own => Started::Subject(greeting("phi", env!("CARGO_PKG_VERSION")), None),
        })
    }
}

impl Started {
    pub(super) fn greeting(&self) -> &Greeting {
        match self {
            Self::Session(session, _) => &session.greeting,
            Self::Subject(greeting, _) => greeting,
        }
    }

    pub(super) fn time_limit(&self) -> Duration {
        match self {
            Self::Session(_, time) => *time,
            Self::Subject(_, outside) => outside
                .as_ref()
                .map_or(Duration::from_secs(2), |it| it.time_limit),
        }
    }

    pub(super) fn restart(&mut self) {
        if let Self::Session(session, _) = self {
            session.restart();
        }
    }

    pub(super) fn ask(
        &mut self,
        question: Question,
        options: &[String],
        time: Duration,
        deadline: &Deadline,
    ) -> Result<Heard, OutsideError> {
        let outside = match self {
            Self::Session(session, _) => return session.ask(question, options, time, deadline),
            Self::Subject(_, outside) => outside,
        };
        let query = match read(question) {
            Ok(query) => query,
            Err(reason) => return Ok(Heard::new(Vec::new(), End::Mistake(reason))),
        };
        let request = Request {
            reading: Reading::Strict,
            deadline: deadline.within(time),
            ..Request::default()
        };
        let mut heard = match outside {
            Some(outside) => solve(outside, &query, &request),
            None => solve(&mut Engine::default(), &query, &request),
        };
        if deadline.passed() {
            heard.end = End::Stopped;
        }
        Ok(heard)
    }

    /// `None` for phi's own engine, which is not run apart.
    pub(super) fn reproducer(
        &mut self,
        question: Question,
        options: &[String],
        deadline: &Deadline,
    ) -> Result<Option<Reproducer>, OutsideError> {
        Ok(match self {
            Self::Session(session, _) => Some(session.reproducer(question, options, deadline)?),
            Self::Subject(_, outside) => outside
                .as_ref()
                .and_then(|it| it.reproducer(&read(question).ok()?)),
        })
    }
}

/// What runs a program in phi's own engine.
pub(super) fn own_reproducer(question: Question) -> Reproducer {
    let command = format!(
        "phi solve \"$here/program.pl\" {}",
        shell_word(&question.goal())
    );
    Reproducer {
        files: [("program.pl".to_owned(), source(question))].into(),
        command,
    }
}

fn source(question: Question) -> String {
    match question {
        Question::Datalog(program) => program.tabled_text(),
        other => other.text(),
    }
}

fn read(question: Question) -> Result<Query, String> {
    let program = Program::parse("program.pl", &source(question));
    let query = program.and_then(|program| Query::parse(&program, &question.goal()));
    query.map_err(|errors| format!("phi cannot read its own program: {errors}"))
}

fn solve<S: Subject<Error: ToString>>(subject: &mut S, query: &Query, request: &Request) -> Heard {
    let mut tuples = Vec::new();
    let ending = subject.solve(query, request, &mut |answer| {
        tuples.push(tuple(query, &answer));
        ControlFlow::Continue(())
    });
    let end = match ending {
        Ok(Ending::Exhausted) => End::Exhausted,
        Ok(Ending::NotAValue(reason)) => End::Error(reason),
        Ok(other) => End::Declined(format!("the search {other}")),
        Err(error) if subject.blames_query(&error) => End::Declined(error.to_string()),
        Err(error) => End::Error(error.to_string()),
    };
    Heard::new(tuples, end)
}

fn tuple(query: &Query, answer: &Answer) -> Vec<Value> {
    let value = |&term| match answer.terms.head(term) {
        Head::Integer(value) => {
            i64::try_from(value).map_or_else(|_| value.to_string().into(), Value::from)
        }
        Head::Constructor(id) if answer.terms.arguments(term).is_empty() => {
            query.program[*id].name.as_str().into()
        }
        _ => query.print_term(&answer.terms, term).into(),
    };
    answer.values.iter().map(value).collect()
}
