//! From a query and all that it reaches, to code.
//!
//! Each predicate and function becomes a procedure, and so does each suspended call, `lambda`,
//! `eta`, negation and disjunction, with its free variables as arguments. A procedure is compiled
//! when something first refers to it.

mod allocate;
mod body;
mod builtins;
mod choices;
mod clauses;
mod common;
mod datalog;
mod expr;
mod facts;
mod goal;
mod head;
mod indexing;
mod knowledge;
mod lazy;
mod link;
mod liveness;
mod patterns;
mod plan;
mod relations;
mod rules;
mod sizes;
mod symbols;
mod walk;

use std::hash::{Hash, Hasher};
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use indexmap::IndexSet;
use phi_semantics::{
    Callee, Eta, Expr, FunctionId, Goal, Lambda, Negation, PredicateId, Program, Query, Reading,
    VariableId,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::code::word::Word;
use crate::code::{Code, Domain, Label, Routine, SymbolId, TypeName};
use crate::optimisation::Switches;
use crate::{Error, Optimisation, Options};
use allocate::Procedure;
use body::{Body, Owner};
use choices::Choices;
use datalog::Datalog;
use patterns::Patterns;

/// The set of a call's first 64 arguments that are unbound variables which its other arguments
/// do not reach. Binding one needs no occurs check.
type Outputs = u64;

/// A procedure to compile.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Job<'p> {
    Query,
    Predicate(PredicateId, Outputs),
    /// What calls a tabled predicate's clauses.
    Table(PredicateId),
    Function(FunctionId),
    /// A function, run backwards from a ground value.
    Relation(FunctionId),
    /// The part of a function that chooses a rule at run time.
    Selection(FunctionId),
    /// `eq` on one pair of occurrences of a variable that a function's pattern repeats.
    Repeat(FunctionId, usize),
    /// A built-in function that is used as a value.
    Builtin(&'p Callee),
    Part(Part<'p>),
}

/// Part of a clause or rule, with the variables that it is passed.
#[derive(Clone)]
struct Part<'p> {
    lifted: Lifted<'p>,
    owner: Rc<Owner<'p>>,
    passed: Rc<[VariableId]>,
}

#[derive(Clone, Copy)]
enum Lifted<'p> {
    Call(&'p Expr),
    Lambda(&'p Lambda),
    Eta(&'p Eta),
    Set(&'p Eta),
    /// The goal of a set, which takes a member as one more argument.
    Member(&'p Eta),
    Negation(&'p Negation),
    Disjunction(&'p [Goal], Outputs),
}

impl<'p> Part<'p> {
    /// A part is known by its kind and its address.
    fn identity(&self) -> (Discriminant<Lifted<'p>>, *const (), Outputs, &[VariableId]) {
        let (address, outputs): (*const (), Outputs) = match self.lifted {
            Lifted::Call(call) => (std::ptr::from_ref(call).cast(), 0),
            Lifted::Lambda(lambda) => (std::ptr::from_ref(lambda).cast(), 0),
            Lifted::Eta(eta) | Lifted::Set(eta) | Lifted::Member(eta) => {
                (std::ptr::from_ref(eta).cast(), 0)
            }
            Lifted::Negation(negation) => (std::ptr::from_ref(negation).cast(), 0),
            Lifted::Disjunction(branches, outputs) => (branches.as_ptr().cast(), outputs),
        };
        (discriminant(&self.lifted), address, outputs, &self.passed)
    }
}

impl PartialEq for Part<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Part<'_> {}

impl Hash for Part<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl Job<'_> {
    fn is_goal(&self) -> bool {
        match self {
            Job::Part(part) => !matches!(part.lifted, Lifted::Call(_) | Lifted::Lambda(_)),
            _ => matches!(
                self,
                Job::Query | Job::Predicate(..) | Job::Table(_) | Job::Relation(_)
            ),
        }
    }
}

struct Compiler<'p> {
    query: &'p Query,
    program: &'p Program,
    is_strict: bool,
    /// Whether each predicate takes a last argument, and binds it to its derivation.
    records_derivations: bool,
    /// Whether polymorphic predicates and functions take their types as first arguments.
    passes_types: bool,
    datalog: Datalog<'p>,
    choices: Choices,
    code: Code,
    /// The jobs, by procedure number after the routines. `procedures` has those done so far.
    jobs: IndexSet<Job<'p>, FxBuildHasher>,
    procedures: Vec<Procedure>,
    /// How many ways each predicate has been compiled.
    variants: FxHashMap<PredicateId, usize>,
    constants: IndexSet<Word, FxBuildHasher>,
    static_terms: FxHashMap<(Word, Vec<Word>), Word>,
    domains: IndexSet<Domain, FxBuildHasher>,
    tuples: FxHashMap<usize, SymbolId>,
    type_symbols: FxHashMap<TypeName, SymbolId>,
    /// By procedure, and by whether it is a thunk's, the symbol that enters it.
    closures: FxHashMap<(Label, bool), SymbolId>,
    patterns: FxHashMap<FunctionId, Rc<Patterns>>,
    first_needed: FxHashMap<FunctionId, Option<usize>>,
    free_variables: FxHashMap<*const Expr, Rc<[VariableId]>>,
    uses: FxHashMap<*const [Goal], walk::Uses>,
    /// The first construct met that this compiler does not know.
    unsupported: Option<&'static str>,
}

/// Compiles a query. Unless it `plans`, Datalog keeps the order in which it is written.
pub(crate) fn compile(query: &Query, options: &Options, plans: bool) -> Result<Code, Error> {
    let is_strict = match options.reading {
        Reading::Lazy => false,
        Reading::Strict => true,
        _ => return Err(Error::Unsupported("this reading")),
    };
    if query.program.allows_cycles() {
        return Err(Error::Unsupported("recursion through negation"));
    }
    let mut datalog = Datalog::new(query);
    let is_planned = plans && plan::plan(&mut datalog, query, options);
    let mut compiler = Compiler {
        query,
        program: &query.program,
        is_strict,
        records_derivations: options.derivations,
        passes_types: options.derivations
            || walk::enumerates_by_type(query)
            || walk::has_polymorphic_lambda(&query.program),
        datalog,
        choices: Choices::new(query),
        code: Code {
            stresses_collector: options.stress_collector,
            optimises_at_once: options.optimise_at_once,
            is_planned,
            switches: Switches::without(&options.without),
            ..Code::default()
        },
        jobs: IndexSet::default(),
        procedures: Vec::new(),
        variants: FxHashMap::default(),
        constants: IndexSet::default(),
        static_terms: FxHashMap::default(),
        domains: IndexSet::default(),
        tuples: FxHashMap::default(),
        type_symbols: FxHashMap::default(),
        closures: FxHashMap::default(),
        patterns: FxHashMap::default(),
        first_needed: FxHashMap::default(),
        free_variables: FxHashMap::default(),
        uses: FxHashMap::default(),
        unsupported: None,
    };
    compiler.declare_symbols();
    let start = compiler.procedure(Job::Query);
    while let Some(job) = compiler.jobs.get_index(compiler.procedures.len()).cloned() {
        let procedure = Body::new(&mut compiler).compile(&job);
        compiler.procedures.push(procedure);
    }
    if let Some(construct) = compiler.unsupported {
        return Err(Error::Unsupported(construct));
    }
    compiler.link(start)
}

impl<'p> Compiler<'p> {
    /// The number of a job's procedure.
    fn procedure(&mut self, job: Job<'p>) -> Label {
        (Routine::ALL.len() + self.jobs.insert_full(job).0) as Label
    }

    fn uses(&self, optimisation: Optimisation) -> bool {
        self.code.switches.allow(optimisation)
    }

    /// How many type arguments something with this many type parameters takes.
    fn type_arguments(&self, parameters: usize) -> usize {
        if self.passes_types { parameters } else { 0 }
    }
}
