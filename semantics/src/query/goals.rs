//! Reading and checking a goal, and what a query says about itself.

use std::borrow::Cow;
use std::sync::Arc;

use crate::analysis::{dependencies, equality, uses};
use crate::elaborate::Elaborator;
use crate::program::{Graph, QueryFrontEnd, Vertex};
use crate::read::{
    ARGUMENT, EQUATED, GOAL, Kind, Problem, Reader, Source, Sources, Term, atom, letter,
};
use crate::{Diagnostics, FunctionId, Goal, Location, PredicateId, Program, Query, Span};

/// The predicates and functions that a goal can reach, in the order of their ids.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reachable {
    /// The predicates.
    pub predicates: Vec<PredicateId>,
    /// The functions, with those that are only used as values.
    pub functions: Vec<FunctionId>,
}

/// Predicates that each depend on all the others.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Component {
    /// The predicates, in the order of their ids.
    pub predicates: Vec<PredicateId>,
    /// Whether they depend on themselves, if only through a function.
    pub is_recursive: bool,
}

impl Query {
    /// Reads and checks a goal, with or without `?-` before it and a full stop after it.
    ///
    /// # Errors
    /// Faults in the goal, and each undefined predicate or impure construct that it can reach.
    pub fn parse(program: &Arc<Program>, goal: &str) -> Result<Query, Diagnostics> {
        let (term, sources) = read(program, goal)?;
        let text = sources.text(term.span).to_owned();
        Self::check(program, &term, text, sources)
    }

    /// The goal `Value = term`. The value is the first variable shown.
    ///
    /// # Errors
    /// As for [`Query::parse`].
    pub fn evaluating(program: &Arc<Program>, term: &str) -> Result<Query, Diagnostics> {
        let (term, sources) = read(program, term)?;
        let mut name = String::from("Value");
        while (term.subterms().filter_map(Term::as_variable)).any(|other| **other == name) {
            name.push('_');
        }
        let span = term.span;
        let text = format!(
            "{name} = {}",
            bracketed(program, &term, sources.text(span), EQUATED)
        );
        let kind = Kind::Variable(name.into());
        let equation = Term::compound("=".into(), [Term { kind, span }, term], span);
        Self::check(program, &equation, text, sources)
    }

    /// The file's `?-` queries, in order.
    ///
    /// # Errors
    /// Each undefined predicate that one of them can reach.
    pub fn written_in(program: &Arc<Program>) -> Result<Vec<Query>, Diagnostics> {
        let sources = &program.written().sources;
        let (mut queries, mut errors) = (Vec::new(), Vec::new());
        for term in &program.written().queries {
            let text = sources.text(term.span).to_owned();
            match Self::check(program, term, text, sources.clone()) {
                Ok(query) => queries.push(query),
                Err(error) => errors.push(error),
            }
        }
        match errors.is_empty() {
            true => Ok(queries),
            false => Err(Diagnostics::merge(errors)),
        }
    }

    /// The goal `p(A,B,..)` for each relation that Soufflé's `.output` or clingo's `#show` names.
    ///
    /// # Errors
    /// If one of them cannot be run.
    pub fn of_outputs(program: &Arc<Program>) -> Result<Vec<Query>, Diagnostics> {
        let outputs = indexmap::IndexSet::<_>::from_iter(&program.written().outputs).into_iter();
        outputs
            .map(|(name, arity)| Self::parse(program, &most_general(name, *arity)))
            .collect()
    }

    /// The goal `p(A,B,..)`.
    ///
    /// # Errors
    /// Each undefined predicate that it can reach.
    pub fn of_predicate(program: &Arc<Program>, id: PredicateId) -> Result<Query, Diagnostics> {
        let predicate = &program[id];
        Self::parse(
            program,
            &most_general(&predicate.name, predicate.parameters.len()),
        )
    }

    /// The goal `f(A,B,..) = Value`.
    ///
    /// # Errors
    /// Each undefined predicate that it can reach.
    pub fn of_function(program: &Arc<Program>, id: FunctionId) -> Result<Query, Diagnostics> {
        let function = &program[id];
        let mut call = most_general(&function.name, function.parameters.len());
        if function.parameters.is_empty() && program.written().operators.reserves(&function.name) {
            call = format!("({call})");
        }
        Self::parse(program, &format!("{call} = Value"))
    }

    fn check(
        base: &Arc<Program>,
        term: &Term,
        text: String,
        sources: Sources,
    ) -> Result<Query, Diagnostics> {
        let mut elaborator = Elaborator::new(Cow::Borrowed(base));
        let mut question = elaborator.query(term);
        elaborator.evaluate_variables(Some(&mut question.goal));
        elaborator.check_late_apply(base, term);
        let program = match elaborator.program {
            Cow::Borrowed(_) => base.clone(),
            Cow::Owned(extended) => Arc::new(with_its_graph(extended, base)),
        };
        let (graph, mut found) = faults(&program, &question.goal, term.span);
        let mut problems = elaborator.problems;
        problems.append(&mut question.refusals);
        problems.append(&mut found);
        // The condition of an if-then-else is elaborated once for each branch.
        Diagnostics::check(problems, &sources).map_err(Diagnostics::distinct)?;
        let front_end = QueryFrontEnd {
            conjunct: bracketed(&program, term, &text, ARGUMENT + 1).into(),
            text: text.into(),
            sources: Arc::new(sources),
            span: term.span,
            lambdas: Arc::new(elaborator.lambdas),
            sites: elaborator.sites,
            graph: Arc::new(graph),
        };
        Ok(Query {
            program,
            variables: question.variables,
            shown: question.shown,
            goal: Arc::new(question.goal),
            front_end,
        })
    }

    /// The goal as text that [`Query::parse`] reads back.
    pub fn text(&self) -> String {
        self.front_end.text.to_string()
    }

    /// Where the goal is written.
    pub fn span(&self) -> Span {
        self.front_end.span
    }

    /// An error at a place in the program or the goal.
    pub fn error_at(&self, span: Span, message: impl Into<String>) -> Diagnostics {
        Diagnostics::new(vec![Problem::error(span, message)], &self.front_end.sources)
    }

    /// Where a span of the program or the goal starts.
    pub fn locate(&self, span: Span) -> Location {
        self.front_end.sources.locate(span)
    }

    /// What is written at a span of the program or the goal.
    pub fn source_text(&self, span: Span) -> &str {
        self.front_end.sources.text(span)
    }

    /// The predicates that the goal reaches, each in its least stratum, lowest first.
    pub fn strata(&self) -> Vec<Vec<PredicateId>> {
        dependencies::strata(&self.front_end.graph)
    }

    /// The predicates that the goal reaches, by component, each after those that it depends on.
    pub fn components(&self) -> Vec<Component> {
        let graph = &self.front_end.graph;
        let components = graph.component_nodes().into_iter().map(|nodes| Component {
            is_recursive: graph.is_recursive(&nodes),
            predicates: dependencies::predicates(nodes),
        });
        components
            .filter(|component| !component.predicates.is_empty())
            .collect()
    }

    /// What the goal reaches. `apply` reaches every function and lambda that is used as a value.
    pub fn reachable(&self) -> Reachable {
        let functions = self.front_end.graph.nodes().filter_map(|node| match node {
            Vertex::Function(id) => Some(id),
            _ => None,
        });
        let mut functions: Vec<_> = functions.collect();
        functions.sort_unstable();
        Reachable {
            predicates: dependencies::predicates(self.front_end.graph.nodes()),
            functions,
        }
    }
}

/// What a goal reaches, and the faults in that.
pub(super) fn faults(program: &Program, goal: &Goal, span: Span) -> (Graph<Vertex>, Vec<Problem>) {
    let uses = uses::in_goal(goal, span);
    let own = dependencies::graph(&uses);
    let graph = Graph::reached(Vertex::Goal, &[&own, program.graph()]);
    // A `let` or the prelude can add functions that the checks on the file have not seen.
    let has_grown = !program.is_prolog() && program.functions().len() > program.written().functions;
    let mut problems = match has_grown {
        true => {
            let all = [uses::in_program(program), uses].concat();
            equality::check(program, &equality::compared(program, &all), &all)
        }
        false => equality::check(program, &program.written().compared, &uses),
    };
    problems.extend(dependencies::undefined(program, &graph, Problem::error));
    for id in dependencies::predicates(graph.nodes()) {
        let refusals = program.front_end.refusals.get(&id);
        problems.extend(refusals.into_iter().flatten().cloned());
    }
    // A `.phi` program is stratified, so only a function value of the goal's can close a cycle.
    let may_have_cycle =
        program.is_prolog() || has_grown || own.nodes().any(|node| node == Vertex::Apply);
    if may_have_cycle && !program.allows_cycles() {
        problems.extend(dependencies::unstratified(program, &graph));
    }
    (graph, problems)
}

/// A goal for a Prolog file can bring in library predicates, and make arithmetic evaluate data.
pub(super) fn with_its_graph(mut extended: Program, base: &Program) -> Program {
    fn same<T>(one: &[Arc<T>], other: &[Arc<T>]) -> bool {
        one.iter()
            .map(Arc::as_ptr)
            .eq(other.iter().map(Arc::as_ptr))
    }
    let (new, old) = (&extended.core, &base.core);
    if !same(&new.predicates, &old.predicates) || !same(&new.functions, &old.functions) {
        let graph = dependencies::whole_graph(&extended, &uses::in_program(&extended));
        extended.front_end.graph = Arc::new(graph);
    }
    extended
}

pub(super) fn read(program: &Program, text: &str) -> Result<(Term, Sources), Diagnostics> {
    let source = Arc::new(Source::new("<goal>", text));
    let sources = Sources {
        goal: Some(source.clone()),
        ..program.written().sources.clone()
    };
    match Reader::new(GOAL, &source.text).only_term(&program.written().operators) {
        Ok(term) => Ok((term, sources)),
        Err(problem) => Err(Diagnostics::new(vec![problem], &sources)),
    }
}

/// The text of a term, fit to be an operand whose priority is at most `limit`.
fn bracketed(program: &Program, term: &Term, text: &str, limit: u16) -> String {
    let operators = &program.written().operators;
    let operator = term
        .functor()
        .and_then(|(name, terms)| operators.of(name, terms.len()));
    match operator {
        Some(operator) if operator.priority > limit => format!("({text})"),
        _ => text.to_owned(),
    }
}

fn most_general(name: &str, arity: usize) -> String {
    let arguments: Vec<_> = (0..arity).map(letter).collect();
    match arity {
        0 => atom(name),
        _ => format!("{}({})", atom(name), arguments.join(",")),
    }
}
