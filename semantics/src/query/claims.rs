//! What a file claims with `spec` and `property`, as queries whose answers refute it.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;

use super::function_tables::FunctionTable;
use super::goals::{faults, with_its_graph};
use crate::analysis::{dependencies, equality, uses};
use crate::elaborate::{Direction, Elaborator, Sequent};
use crate::program::{Lambdas, QueryFrontEnd};
use crate::read::Problem;
use crate::{Diagnostics, Goal, PredicateId, Program, Query, Span, VariableId};

/// The specifications and properties of a program, each kind in source order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Claims {
    /// One for each predicate that has a `spec`.
    pub specifications: Vec<Specification>,
    /// One for each `property`.
    pub properties: Vec<Property>,
}

/// What must hold for a predicate to be what it is meant to be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Specification {
    /// The predicate.
    pub predicate: PredicateId,
    /// Rule induction. For each clause: if its premises are intended, so is its conclusion.
    pub clauses: Vec<Implication>,
    /// What is derived is intended.
    pub sound: Implication,
    /// What is intended is derived.
    pub complete: Implication,
}

/// `property name: Premise ==> Conclusion.`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Its name, if it has one.
    pub name: Option<String>,
    /// The variables after `exists`, and any other named ones that only the conclusion has, unless
    /// they are after `forall`. It need hold for just some value of each.
    pub existential: Vec<String>,
    /// What it says.
    pub implication: Implication,
}

/// A claim that a conclusion holds wherever a premise does. Both queries show the same variables,
/// and have the span of the item that makes the claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Implication {
    /// The premise.
    pub premise: Query,
    /// `Premise, not Conclusion`, whose answers are the counterexamples.
    pub violation: Query,
    /// How many of the variables shown range over their types. Any after those are the arguments
    /// of a clause's conclusion.
    pub inputs: usize,
    /// The inputs that are tables, each standing for a function.
    pub(super) tables: Vec<FunctionTable>,
}

impl Claims {
    /// The claims of a program and of all that it includes. In a typeless program a claim's
    /// constructors are values too, as a goal's are, but not for the other claims.
    ///
    /// # Errors
    /// Each undefined predicate that one of them can reach.
    pub fn written_in(base: &Arc<Program>) -> Result<Self, Diagnostics> {
        let written = &base.written().claims;
        let mut faults = Vec::new();
        let specifications = specifications(base, &mut faults);
        let properties = written.properties.iter().map(|property| {
            let (sequent, mut queries) = ClaimQueries::after(base, |elaborator| {
                let sequent = elaborator.property(property);
                elaborator.check_late_apply(base, &property.conclusion);
                sequent
            });
            let property = Property {
                name: property.name.clone(),
                existential: existential(&sequent),
                implication: queries.implication(sequent, property.span),
            };
            faults.extend(queries.finish().err());
            property
        });
        let claims = Self {
            specifications,
            properties: properties.collect(),
        };
        match faults.is_empty() {
            true => Ok(claims),
            false => Err(Diagnostics::merge(faults)),
        }
    }
}

/// A step of induction may use any specification. An inclusion has only its own.
fn specifications(base: &Arc<Program>, faults: &mut Vec<Diagnostics>) -> Vec<Specification> {
    let written = &base.written().claims;
    let (subjects, mut steps) = ClaimQueries::after(base, |elaborator| {
        let intended = elaborator.specifications(&written.specs);
        let mut subjects: IndexMap<PredicateId, (Vec<_>, Vec<_>)> = IndexMap::new();
        for spec in &written.specs {
            elaborator.check_late_apply(base, &spec.head);
            if let Ok((id, _)) = elaborator.subject(spec) {
                subjects.entry(id).or_default().0.push(spec.clone());
            }
        }
        for clause in &written.clauses {
            if let Ok((id, _)) = elaborator.subject(clause)
                && let Some((_, clauses)) = subjects.get_mut(&id)
            {
                clauses.push((
                    elaborator.induction_step(id, clause, &intended),
                    clause.span,
                ));
            }
        }
        subjects
    });
    let each = subjects.into_iter().map(|(predicate, (specs, clauses))| {
        let span = specs[0].span;
        let (inclusions, mut queries) = ClaimQueries::after(base, |elaborator| {
            let intended = elaborator.specifications(&specs);
            [Direction::DerivedIsIntended, Direction::IntendedIsDerived]
                .map(|direction| elaborator.inclusion(predicate, direction, &intended, span))
        });
        let [sound, complete] = inclusions.map(|it| queries.implication(it, span));
        faults.extend(queries.finish().err());
        let clauses = clauses.into_iter();
        Specification {
            predicate,
            clauses: clauses.map(|(it, at)| steps.implication(it, at)).collect(),
            sound,
            complete,
        }
    });
    let specifications = each.collect();
    faults.extend(steps.finish().err());
    specifications
}

impl Specification {
    /// Whether the specification uses the very predicate that it is to judge.
    pub fn is_circular(&self) -> bool {
        let reached = self.complete.premise.reachable();
        reached.predicates.contains(&self.predicate)
    }
}

fn existential(sequent: &Sequent) -> Vec<String> {
    let Goal::Not(denial) = &sequent.denial else {
        return Vec::new();
    };
    let names = (denial.locals.iter()).map(|id| sequent.variables[id.index()].name.clone());
    names.filter(|name| !name.starts_with('_')).collect()
}

/// Makes queries over the program with its specifications added.
struct ClaimQueries {
    program: Arc<Program>,
    lambdas: Arc<Lambdas>,
    sites: u32,
    problems: Vec<Problem>,
}

impl ClaimQueries {
    /// What `elaborate` gives, and the queries over the program as that leaves it.
    fn after<T>(base: &Program, elaborate: impl FnOnce(&mut Elaborator) -> T) -> (T, Self) {
        let mut elaborator = Elaborator::new(Cow::Borrowed(base));
        let elaborated = elaborate(&mut elaborator);
        elaborator.ensure_a_value();
        let queries = Self {
            program: Arc::new(with_its_graph(elaborator.program.into_owned(), base)),
            lambdas: Arc::new(elaborator.lambdas),
            sites: elaborator.sites,
            problems: elaborator.problems,
        };
        (elaborated, queries)
    }

    fn implication(&mut self, sequent: Sequent, span: Span) -> Implication {
        let shown: Vec<VariableId> = [&sequent.inputs[..], &sequent.arguments].concat();
        let sources = &self.program.written().sources;
        let text: Arc<str> = sources.text(span).into();
        let violation = Goal::And(vec![sequent.premise.clone(), sequent.denial]);
        let [premise, violation] = [sequent.premise, violation].map(|goal| {
            let (graph, mut problems) = faults(&self.program, &goal, span);
            self.problems.append(&mut problems);
            Query {
                program: self.program.clone(),
                variables: sequent.variables.clone(),
                shown: shown.clone(),
                goal: Arc::new(goal),
                front_end: QueryFrontEnd {
                    text: text.clone(),
                    conjunct: text.clone(),
                    sources: Arc::new(sources.clone()),
                    span,
                    lambdas: self.lambdas.clone(),
                    sites: self.sites,
                    graph: Arc::new(graph),
                },
            }
        });
        Implication {
            premise,
            violation,
            inputs: sequent.inputs.len(),
            tables: Vec::new(),
        }
    }

    /// The checks on the whole program, which the specifications' clauses have not yet had.
    fn finish(mut self) -> Result<(), Diagnostics> {
        let program = &self.program;
        let uses = uses::in_program(program);
        (self.problems).extend(equality::check(program, &program.written().compared, &uses));
        (self.problems).extend(dependencies::unstratified(program, program.graph()));
        Diagnostics::check(self.problems, &program.written().sources)
    }
}
