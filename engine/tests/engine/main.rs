//! A test is a program, a goal and the expected answers, sent through `common`.

mod arithmetic;
mod clauses;
mod common;
mod equality;
mod functions;
mod growth;
mod limits;
mod machine_code;
mod negation;
mod optimisations;
mod search;
mod tabling;
mod threads;
mod unification;
