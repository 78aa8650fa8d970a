//! The state of elaboration.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::analysis::Advice;
use crate::program::{Lambdas, Vertex};
use crate::read::{MaybeDeclared, Problem};
use crate::{Function, FunctionId, Predicate, PredicateId, Program, SiteId};

/// What elaboration keeps from one item to the next.
pub(crate) struct Elaborator<'a> {
    /// A goal borrows its program, and copies it only to add to a typeless one.
    pub(crate) program: Cow<'a, Program>,
    pub(crate) problems: Vec<Problem>,
    /// The lambdas met so far.
    pub(crate) lambdas: Lambdas,
    /// The number of the next `lambda` or `eta`.
    pub(crate) sites: u32,
    /// Whether the bare name of a built-in function stands for that function.
    pub(crate) applies: bool,
    pub(crate) maybe_declared: MaybeDeclared,
    pub(super) advice: Advice,
    /// The functions and predicates of a typed program whose signatures are to be inferred.
    pub(super) undeclared: FxHashSet<Vertex>,
}

impl<'a> Elaborator<'a> {
    pub(crate) fn new(program: Cow<'a, Program>) -> Self {
        Self {
            sites: program.written().sites,
            applies: program.written().applies,
            program,
            problems: Vec::new(),
            lambdas: Lambdas::default(),
            maybe_declared: MaybeDeclared::default(),
            advice: Advice::default(),
            undeclared: FxHashSet::default(),
        }
    }

    pub(crate) fn predicate_mut(&mut self, id: PredicateId) -> &mut Predicate {
        self.program.to_mut().predicate_mut(id)
    }

    pub(crate) fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        self.program.to_mut().function_mut(id)
    }

    pub(super) fn is_typeless(&self) -> bool {
        self.program.signature().is_some()
    }

    pub(super) fn site(&mut self) -> SiteId {
        self.sites += 1;
        SiteId(self.sites - 1)
    }
}
