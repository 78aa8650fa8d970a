//! The definition of a program, executed.
#![allow(missing_docs, unused_variables)]

mod options;

use std::sync::Arc;

pub use options::{Bounds, Options, Stop};
use phi_semantics::{Answer, PredicateId, Program, Query, Span, TermId, Terms, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    True,
    False,
    Unknown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    pub true_instances: u128,
    pub false_instances: u128,
    pub unknown_instances: u128,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fact {
    pub predicate: PredicateId,
    pub types: Vec<Type>,
    pub arguments: Vec<TermId>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stratum {
    pub predicates: Vec<PredicateId>,
    pub stages: Vec<Vec<Fact>>,
    pub unknown: Vec<Fact>,
    pub open: Vec<PredicateId>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Iterates {
    pub terms: Terms,
    pub strata: Vec<Stratum>,
    pub bounds: Bounds,
    pub stop: Option<Stop>,
}

impl Iterates {
    pub fn of_program(program: &Arc<Program>, options: &Options) -> Self {
        unimplemented!()
    }
}

pub struct Model(());

impl Model {
    pub fn new(query: &Query, options: &Options) -> Self {
        unimplemented!()
    }
    pub fn terms(&self) -> &Terms {
        unimplemented!()
    }
    pub fn true_instances(&self) -> &[Vec<TermId>] {
        unimplemented!()
    }
    pub fn unknown_instances(&self) -> &[Vec<TermId>] {
        unimplemented!()
    }
    pub fn counts(&self) -> Counts {
        unimplemented!()
    }
    pub fn truth(&self, terms: &Terms, values: &[TermId]) -> Truth {
        unimplemented!()
    }
    pub fn is_decided(&self) -> bool {
        unimplemented!()
    }
    pub fn all_false(&self) -> bool {
        unimplemented!()
    }
    pub fn false_instance(&self, terms: &Terms, values: &[TermId]) -> Option<(Terms, Vec<TermId>)> {
        unimplemented!()
    }
    pub fn bounds(&self) -> &Bounds {
        unimplemented!()
    }
    pub fn stop(&self) -> Option<Stop> {
        unimplemented!()
    }
    pub fn iterates(&self) -> Iterates {
        unimplemented!()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Validity {
    Valid,
    ValidLazily(Span),
    Invalid(String),
    Unchecked(String),
}

pub struct Checker<'q>(std::marker::PhantomData<&'q Query>);

impl<'q> Checker<'q> {
    pub fn new(query: &'q Query, options: &Options) -> Self {
        unimplemented!()
    }
    pub fn check(&mut self, answer: &Answer) -> Validity {
        unimplemented!()
    }
}
