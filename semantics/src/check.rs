//! From text to a checked [`Program`] or an [`Analysis`]: the stages, in order.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use crate::analysis::{Analysis, dependencies, equality, rules, uses};
use crate::core::CoreProgram;
use crate::elaborate::Elaborator;
use crate::program::{FrontEnd, Written};
use crate::read::{Loaded, MaybeDeclared, Problem};
use crate::{
    Clause, Diagnostics, Dialect, Expr, Goal, Input, Location, PredicateId, Program, Signature,
    Span, analysis, dialects,
};

impl Program {
    /// Reads and checks a file and all that it includes.
    ///
    /// # Errors
    /// Every error found, without the warnings.
    pub fn load(path: &Path) -> Result<Arc<Program>, Diagnostics> {
        Self::read(&Input::new(path))
    }

    /// Reads and checks a file in a given dialect, or with tables of facts.
    ///
    /// # Errors
    /// Every error found, without the warnings.
    pub fn read(input: &Input) -> Result<Arc<Program>, Diagnostics> {
        check(input, None)
    }

    /// Checks a text as if it were the file `name`, beside which its includes are looked for.
    ///
    /// # Errors
    /// Every error found, without the warnings.
    pub fn parse(name: &str, text: &str) -> Result<Arc<Program>, Diagnostics> {
        check(&Input::new(name), Some(text))
    }

    /// Checks an input with `text` in the place of its first file.
    ///
    /// # Errors
    /// Every error found, without the warnings.
    pub fn reread(input: &Input, text: &str) -> Result<Arc<Program>, Diagnostics> {
        check(input, Some(text))
    }

    /// What is doubtful in the program, though it has a meaning.
    pub fn warnings(&self) -> &Diagnostics {
        &self.written().warnings
    }

    /// What was assumed in reading its files, such as a code page or a table's header.
    pub fn assumptions(&self) -> &[String] {
        &self.written().sources.notes
    }

    /// Whether it is free of the cut and the other constructs that no goal may reach. Each of
    /// those is among the warnings.
    pub fn is_pure(&self) -> bool {
        self.front_end.refusals.is_empty()
    }

    /// Requires all of it to be stratified. A Prolog file is read even if it is not, for the sake
    /// of the goals that reach no cycle.
    ///
    /// # Errors
    /// Each recursion through negation.
    pub fn check_stratified(&self) -> Result<(), Diagnostics> {
        let cycles = dependencies::unstratified(self, self.graph());
        Diagnostics::check(cycles, &self.written().sources)
    }

    /// Whether it was read with [`Input::well_founded`], so that a stratum may deny its own predicates.
    pub fn allows_cycles(&self) -> bool {
        self.front_end.allows_cycles
    }

    /// Where a span of this program starts.
    pub fn locate(&self, span: Span) -> Location {
        self.written().sources.locate(span)
    }

    /// Every predicate in its least stratum, lowest first.
    pub fn strata(&self) -> Vec<Vec<PredicateId>> {
        dependencies::strata(self.graph())
    }

    /// The name and the text of the program's first file, without those that it includes.
    pub fn source(&self) -> (&str, &str) {
        let source = &self.written().sources.files[0];
        (&source.name, &source.text)
    }

    /// Whether [`Program::source`] is all of its text.
    pub fn is_one_file(&self) -> bool {
        self.written().sources.files.len() == 1
    }

    /// Whether some of its facts come from tables.
    pub fn has_tables(&self) -> bool {
        !self.written().sources.tables.is_empty()
    }

    /// Each fact that comes from a table: its predicate and its cells.
    pub fn table_rows(&self) -> impl Iterator<Item = (PredicateId, &[Expr])> {
        let tables = &self.written().sources.tables;
        let is_row = |clause: &&Clause| tables.contains(&clause.span.source);
        self.written_predicates().into_iter().flat_map(move |id| {
            let rows = self[id].clauses.iter().filter(is_row);
            rows.map(move |row| (id, &row.head[..]))
        })
    }

    fn written_mut(&mut self) -> &mut Written {
        Arc::get_mut(&mut self.front_end.written)
            .expect("a program is not shared until it is checked")
    }
}

impl Analysis {
    /// Analyses a file and all that it includes. Its extension gives the dialect: Prolog for
    /// `.pl`, clingo's for `.lp`, Soufflé's for `.dl`, and otherwise phi's.
    ///
    /// # Errors
    /// Every clause that cannot be read, and in a `.phi` file every type error.
    pub fn load(path: &Path) -> Result<Self, Diagnostics> {
        Self::read(&Input::new(path))
    }

    /// Analyses a file in a given dialect. Tables of facts count only in phi's.
    ///
    /// # Errors
    /// As for [`Analysis::load`].
    pub fn read(input: &Input) -> Result<Self, Diagnostics> {
        analyse(input, None)
    }

    /// Analyses an input whose first file has been read already, as standard input may have been.
    ///
    /// # Errors
    /// As for [`Analysis::load`].
    pub fn reread(input: &Input, text: &str) -> Result<Self, Diagnostics> {
        analyse(input, Some(text))
    }

    /// Analyses a text as if it were the file `name`.
    ///
    /// # Errors
    /// As for [`Analysis::load`].
    pub fn parse(name: &str, text: &str) -> Result<Self, Diagnostics> {
        analyse(&Input::new(name), Some(text))
    }
}

fn analyse(input: &Input, text: Option<&str>) -> Result<Analysis, Diagnostics> {
    if let Some(foreign) = dialects::analyse(input, text) {
        return foreign;
    }
    let (program, problems) = elaborate(dialects::load(input, text)?);
    Diagnostics::check(problems, &program.written().sources)?;
    let mut elaborator = Elaborator::new(Cow::Borrowed(&program));
    let goals = written_goals(&program, &mut elaborator);
    let asked = uses::in_goals(&goals);
    Ok(analysis::of_core(&program, &elaborator.program, &asked))
}

/// The core program and its faults, but for recursion through negation.
fn elaborate(loaded: Loaded) -> (Program, Vec<Problem>) {
    let (mut items, mut problems) = (loaded.items, loaded.files.problems);
    items.claims.keep_clauses(&items.definitions);
    let written = Written {
        sources: loaded.files.sources,
        operators: loaded.operators,
        is_prolog: loaded.is_prolog,
        rule_set: loaded.rule_set,
        constants: loaded.constants,
        outputs: loaded.outputs,
        applies: loaded.prelude.is_some(),
        prelude: loaded.prelude,
        queries: std::mem::take(&mut items.queries),
        claims: std::mem::take(&mut items.claims),
        ..Written::default()
    };
    let signature = (!items.typed).then_some(Signature {
        constructors: Vec::new(),
        integers: false,
        integers_stand_in: false,
    });
    let core = CoreProgram {
        signature,
        ..CoreProgram::default()
    };
    let front_end = FrontEnd {
        written: Arc::new(written),
        ..FrontEnd::default()
    };
    let mut elaborator = Elaborator::new(Cow::Owned(Program { core, front_end }));
    elaborator.maybe_declared = loaded.maybe_declared;
    elaborator.maybe_declared.every_name |= loaded.files.is_incomplete;
    elaborator.items(&items);
    drop(items);
    problems.append(&mut elaborator.problems);
    let mut program = elaborator.program.into_owned();
    program.written_mut().lambdas = elaborator.lambdas;
    program.written_mut().sites = elaborator.sites;
    program.written_mut().applies = elaborator.applies;

    problems.extend(check_uses(&mut program));
    problems.extend(check_queries(&program, elaborator.maybe_declared));
    (program, problems)
}

fn check(input: &Input, text: Option<&str>) -> Result<Arc<Program>, Diagnostics> {
    let (mut program, mut problems) = elaborate(dialects::load(input, text)?);
    // In Prolog a cycle through negation is the fault of a goal that reaches it.
    program.front_end.allows_cycles = input.well_founded;
    if program.dialect() != Dialect::Prolog && !input.well_founded {
        problems.extend(dependencies::unstratified(&program, program.graph()));
    }
    if problems.iter().any(Problem::is_error) {
        problems.retain(Problem::is_error);
        return Err(Diagnostics::new(problems, &program.written().sources));
    }

    let undefined = dependencies::undefined(&program, program.graph(), Problem::warning);
    problems.extend(undefined);
    problems.extend(impurities(&program));
    if !program.is_prolog() {
        problems.extend(rules::check(&mut program));
    }
    program.written_mut().warnings =
        Diagnostics::new(problems, &program.written().sources).distinct();
    Ok(Arc::new(program))
}

/// A warning for each construct that is an error for any goal that reaches it.
fn impurities(program: &Program) -> Vec<Problem> {
    let refusals = program.front_end.refusals.iter();
    let each = refusals.flat_map(|(&id, refusals)| {
        let name = program[id].indicator();
        let note = format!("a goal that reaches `{name}` cannot be run");
        (refusals.iter()).map(move |refusal| refusal.clone().into_warning().note(&note))
    });
    each.collect()
}

/// The checks that follow uses from one definition to another.
fn check_uses(program: &mut Program) -> Vec<Problem> {
    let uses = uses::in_program(program);
    let compared = equality::compared(program, &uses);
    let graph = dependencies::whole_graph(program, &uses);
    let mut problems = equality::check(program, &compared, &uses);
    problems.extend(equality::check_rules(program));
    program.written_mut().compared = compared;
    program.written_mut().functions = program.functions().len();
    program.front_end.graph = Arc::new(graph);
    problems
}

/// Checks the file's queries and claims, which add nothing to the program.
fn check_queries(program: &Program, maybe_declared: MaybeDeclared) -> Vec<Problem> {
    let mut elaborator = Elaborator::new(Cow::Borrowed(program));
    elaborator.maybe_declared = maybe_declared;
    let mut goals = written_goals(program, &mut elaborator);
    goals.extend(elaborator.goals_of_claims(&program.written().claims));
    let uses = uses::in_goals(&goals);
    let (extended, graph) = (&elaborator.program, dependencies::graph(&uses));
    let mut problems = elaborator.problems;
    problems.extend(equality::check(
        extended,
        &program.written().compared,
        &uses,
    ));
    problems.extend(dependencies::undefined(extended, &graph, Problem::warning));
    problems
}

fn written_goals(program: &Program, elaborator: &mut Elaborator) -> Vec<(Goal, Span)> {
    let queries = program.written().queries.iter();
    (queries.map(|term| (elaborator.query(term).goal, term.span))).collect()
}
