//! The front end through its public interface: text in; core, diagnostics and text out.

mod claims;
mod conveniences;
mod diagnostics;
mod elaboration;
mod facts;
mod files;
mod printing;
mod prolog;
mod queries;
mod reading;
mod rules;
mod scale;
mod slips;

use std::sync::Arc;

use phi_semantics::{Diagnostics, Expr, Goal, Head, Program, Query, TermId, Terms, deep};
use proptest::test_runner::{Config, RngSeed};

fn program(text: &str) -> Arc<Program> {
    Program::parse("t.phi", text).unwrap_or_else(|errors| panic!("{errors}"))
}

fn query(text: &str, goal: &str) -> Query {
    Query::parse(&program(text), goal).unwrap_or_else(|errors| panic!("{errors}"))
}

/// The errors in a program, or else its warnings.
fn diagnose(text: &str) -> Diagnostics {
    Program::parse("t.phi", text).map_or_else(|errors| errors, |ok| ok.warnings().clone())
}

fn messages(diagnostics: &Diagnostics) -> Vec<&str> {
    let items = diagnostics.items().iter();
    items.map(|item| item.message.as_str()).collect()
}

/// The right side of a goal `X = term`.
fn right_side(query: &Query) -> &Expr {
    match &*query.goal {
        Goal::Equal(_, right, _) => right,
        other => panic!("{other:?} is not an equation"),
    }
}

/// An expression without calls, as the value that it is.
fn value(expr: &Expr, terms: &mut Terms) -> TermId {
    let (head, fields) = match expr {
        Expr::Variable(id) => (Head::Variable(id.index()), &[][..]),
        Expr::Integer(n) => (Head::Integer(n.clone()), &[][..]),
        Expr::Reference(callee) => (Head::Reference(Box::new(callee.clone())), &[][..]),
        Expr::Construct(id, fields) => (Head::Constructor(*id), &fields[..]),
        other => panic!("{other:?} is not a value"),
    };
    let fields: Vec<_> = deep(|| fields.iter().map(|field| value(field, terms)).collect());
    terms.add(head, &fields)
}

/// Reads a value in the context of a program, and prints it as an answer would have it.
fn reprint(text: &str, term: &str) -> String {
    let query = query(text, &format!("X = ({term})"));
    let mut terms = Terms::default();
    let value = value(right_side(&query), &mut terms);
    query.print_values(&terms, &[value]).remove(0)
}

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
