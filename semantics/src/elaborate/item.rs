//! The state of one clause, rule or query: its variables, their types, and its errors.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use super::bindings::Let;
use super::inference::{Mismatch, TYPE_SIZE, Ty, TypeUnifier};
use crate::program::Vertex;
use crate::read::{Name, Problem, Term};
use crate::{SiteId, Span, Type, VariableId};

/// One wrong declaration can make an error of every element of a long list.
const ERRORS_PER_ITEM: usize = 20;

/// How the message of a type error starts.
pub(super) const MISMATCH: &str = "type mismatch";

pub(super) struct Local {
    pub(super) name: Name,
    pub(super) ty: Ty,
    pub(super) first: Span,
    pub(super) occurrences: usize,
    /// Whether a `lambda` or `eta` binds it.
    pub(super) bound: bool,
}

pub(crate) struct Item<'e, 'a> {
    pub(crate) outer: &'e mut Elaborator<'a>,
    pub(super) types: TypeUnifier,
    pub(super) variables: Vec<Local>,
    /// The variable at each place inside a lambda.
    pub(super) in_lambdas: FxHashMap<Span, VariableId>,
    pub(super) lambda_depth: usize,
    pub(super) lambda_terms: FxHashMap<SiteId, Term>,
    /// The negations to which no variable is local.
    pub(crate) without_locals: FxHashSet<Span>,
    /// The `let`s that the second pass has yet to complete.
    pub(super) lets: FxHashMap<Span, Let>,
    /// While signatures are inferred: the types of their arguments, and then of any result.
    pub(super) assumed: FxHashMap<Vertex, Vec<Ty>>,
    pub(super) span: Span,
    /// The names of the type parameters of the item's predicate or function.
    pub(super) type_names: Vec<String>,
    pub(super) in_scope: FxHashMap<Name, VariableId>,
    errors: usize,
}

impl<'e, 'a> Item<'e, 'a> {
    pub(crate) fn new(outer: &'e mut Elaborator<'a>, type_names: Vec<String>, span: Span) -> Self {
        Self {
            types: TypeUnifier::new(&outer.program),
            outer,
            variables: Vec::new(),
            in_lambdas: FxHashMap::default(),
            lambda_depth: 0,
            lambda_terms: FxHashMap::default(),
            without_locals: FxHashSet::default(),
            lets: FxHashMap::default(),
            assumed: FxHashMap::default(),
            span,
            type_names,
            in_scope: FxHashMap::default(),
            errors: 0,
        }
    }

    /// Forgets all but the types, to go on to another clause or rule.
    pub(super) fn start_afresh(&mut self) {
        self.variables.clear();
        self.in_scope.clear();
        self.lets.clear();
        self.errors = 0;
    }

    /// The item's own type parameters, about which it may assume nothing.
    pub(super) fn rigid_types(&mut self) -> Vec<Ty> {
        let positions = 0..self.type_names.len();
        positions.map(|_| self.types.parameter()).collect()
    }

    /// An occurrence of a variable, which has one type throughout its scope.
    pub(crate) fn variable(&mut self, name: &Name, span: Span, expected: Ty) -> VariableId {
        let id = match self.in_scope.get(name) {
            Some(&id) => {
                self.expect(span, expected, self.variables[id.index()].ty);
                id
            }
            None => self.introduce(name, span, expected, false),
        };
        self.variables[id.index()].occurrences += 1;
        if self.lambda_depth > 0 {
            self.in_lambdas.insert(span, id);
        }
        id
    }

    pub(super) fn introduce(
        &mut self,
        name: &Name,
        first: Span,
        ty: Ty,
        bound: bool,
    ) -> VariableId {
        let id = VariableId(self.variables.len() as u32);
        self.variables.push(Local {
            name: name.clone(),
            ty,
            first,
            occurrences: usize::from(bound),
            bound,
        });
        if &**name != "_" {
            self.in_scope.insert(name.clone(), id);
        }
        id
    }

    /// Takes names out of scope until [`Item::reveal`], so that they stand for new variables.
    pub(crate) fn hide(&mut self, names: &[Name]) -> Vec<(Name, Option<VariableId>)> {
        let hidden = names
            .iter()
            .map(|name| (name.clone(), self.in_scope.remove(name)));
        hidden.collect()
    }

    pub(crate) fn reveal(&mut self, hidden: Vec<(Name, Option<VariableId>)>) {
        for (name, previous) in hidden.into_iter().rev() {
            match previous {
                Some(id) => self.in_scope.insert(name, id),
                None => self.in_scope.remove(&name),
            };
        }
    }

    /// A new variable with the name and type of another, and no occurrences yet.
    pub(crate) fn namesake(&mut self, id: VariableId) -> VariableId {
        let Local {
            name, ty, first, ..
        } = &self.variables[id.index()];
        self.variables.push(Local {
            name: name.clone(),
            ty: *ty,
            first: *first,
            occurrences: 0,
            bound: false,
        });
        VariableId(self.variables.len() as u32 - 1)
    }

    /// Drops from each made-up name the part that only kept it apart, which starts at `mark`.
    pub(crate) fn shorten_names(&mut self, mark: char) {
        for variable in &mut self.variables {
            if let Some((stem, _)) = variable.name.split_once(mark) {
                variable.name = stem.into();
            }
        }
    }

    /// Gives an occurrence to another variable.
    pub(crate) fn reassign(&mut self, occurrence: &mut VariableId, to: VariableId) {
        self.variables[occurrence.index()].occurrences -= 1;
        self.variables[to.index()].occurrences += 1;
        *occurrence = to;
    }

    /// Elaborates `body` with new variables, which hide any others of their names.
    pub(super) fn binding<T>(
        &mut self,
        binders: &[(&Name, Span, Ty)],
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<VariableId>, T) {
        let first_new = self.variables.len();
        let (mut bound, mut hidden) = (Vec::new(), Vec::new());
        for &(name, span, ty) in binders {
            let previous = self.in_scope.get(name).copied();
            if previous.is_some_and(|id| id.index() >= first_new) {
                self.error(Problem::error(
                    span,
                    format!("`{name}` is already a parameter"),
                ));
            }
            hidden.push((name.clone(), previous));
            bound.push(self.introduce(name, span, ty, true));
        }
        let body = body(self);
        self.reveal(hidden);
        (bound, body)
    }

    /// Requires the term at `span`, whose type is `found`, to have the type `expected`.
    pub(super) fn expect(&mut self, span: Span, expected: Ty, found: Ty) {
        if self.gave_up() {
            return;
        }
        let note = match self.types.unify(expected, found) {
            Ok(()) => return,
            Err(Mismatch::TooLarge) => return self.too_large(span),
            Err(Mismatch::Clash) => None,
            Err(Mismatch::Rigid) => {
                Some("a definition must suit every type that a parameter may be")
            }
            Err(Mismatch::Infinite) => Some("a type cannot contain itself"),
        };
        let (expected, found) = (self.print(expected), self.print(found));
        let message = format!("{MISMATCH}: expected `{expected}`, found `{found}`");
        self.error(Problem::error(span, message).notes(note));
    }

    pub(super) fn too_large(&mut self, span: Span) {
        let message = format!("a type here has more than {TYPE_SIZE} symbols");
        self.error(Problem::error(span, message));
        self.errors = usize::MAX;
    }

    pub(super) fn print(&mut self, ty: Ty) -> String {
        let ty = self.types.resolve(ty, &Type::Any).unwrap_or(Type::Any);
        self.outer.program.print_type_over(&ty, &self.type_names)
    }

    pub(super) fn error(&mut self, problem: Problem) {
        self.errors = self.errors.saturating_add(1);
        if self.errors <= ERRORS_PER_ITEM {
            let last = self.errors == ERRORS_PER_ITEM;
            let note = last.then_some("any further errors before the full stop are not shown");
            self.outer.problems.push(problem.notes(note));
        }
    }

    /// Whether no further error will be shown.
    pub(super) fn gave_up(&self) -> bool {
        self.errors >= ERRORS_PER_ITEM
    }
}
