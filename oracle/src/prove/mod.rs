//! The search for proofs by induction. It is not trusted: `certify::induction` replays what it finds.
//!
//! | file | job |
//! |---|---|
//! | `term`, `bank` | its own terms, and the program in them |
//! | `graph`, `linear`, `matching` | what follows in one case, and where a pattern matches |
//! | `instances`, `induction`, `measure` | which lemmas, hypotheses and clauses to add |
//! | `goal`, `attempt`, `trim` | splitting into cases, and dropping what was not needed |
//! | `testing`, `generalise`, `explore` | conjectures, from failures and from enumeration |
//! | `search`, `library`, `meter` | what to try next, what is proved, and the work that is left |
//! | `export`, `stored`, `text` | a proof for the checker, as data, and in words |

mod attempt;
mod bank;
mod explore;
mod export;
mod generalise;
mod goal;
mod graph;
mod induction;
mod instances;
mod library;
mod linear;
mod matching;
mod measure;
mod meter;
mod search;
mod stored;
mod term;
mod testing;
mod text;
mod trim;

use std::fmt;

use phi_semantics::{Deadline, FunctionId, Implication, Query, Type};

use self::bank::Bank;
use self::export::step_of;
use self::library::Library;
use self::search::{LIGHT, STAGES, Search};
pub use self::stored::Proof;
use self::text::Scope;
use crate::certify::induction::{Term, Terminates, Theory, Variable, replay};
use crate::certify::{Checked, Fault};
use crate::options::Stop;

/// The work that may go to making a proof short.
const TRIMMING: usize = 20_000_000;

/// What a checked proof shows, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Theorem {
    /// The proof.
    pub proof: Proof,
    /// How it goes, such as `by induction on Xs, with 2 lemmas`.
    pub method: String,
    /// Its lemmas and cases, for a person to follow. Each line is ended.
    pub text: String,
    /// The claim's variables that are functions. It is proved for those that are total.
    pub total: Vec<String>,
}

/// Why there is no proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unproved {
    /// The claim reaches something that no proof covers, such as a partial function.
    Beyond(String),
    /// The search came to a goal that it could not prove.
    #[non_exhaustive]
    Stuck {
        /// The cases that lead to it.
        cases: Vec<String>,
        /// The goal, written as a property is.
        goal: String,
    },
    /// A limit was reached first.
    Stopped(Stop),
    /// The checker refused a proof.
    Invalid(String),
}

impl fmt::Display for Unproved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Beyond(reason) | Self::Invalid(reason) => f.write_str(reason),
            Self::Stuck { cases, goal } if cases.is_empty() => write!(f, "stuck at {goal}"),
            Self::Stuck { cases, goal } => {
                write!(f, "stuck at {goal}\nin the case {}", cases.join("; "))
            }
            Self::Stopped(stop) => stop.fmt(f),
        }
    }
}

impl std::error::Error for Unproved {}

fn unproved(fault: Fault) -> Unproved {
    match fault {
        Fault::Invalid(reason) => Unproved::Invalid(reason),
        Fault::Doubt(reason) => Unproved::Beyond(reason),
        Fault::Limit(stop) => Unproved::Stopped(stop),
    }
}

impl Proof {
    /// Replays this as a proof of a claim. For `terminates`, see [`Prover::new`].
    ///
    /// # Errors
    /// If it is no proof of that claim in that program, or a limit is reached.
    pub fn check(
        &self,
        claim: &Implication,
        terminates: impl Fn(FunctionId) -> bool + Send + 'static,
        deadline: &Deadline,
    ) -> Result<Theorem, Unproved> {
        let theory = Theory::new(&claim.violation.program, Box::new(terminates));
        self.replay(&theory, &claim.violation, deadline)
            .map_err(unproved)
    }

    fn replay(&self, theory: &Theory, claim: &Query, deadline: &Deadline) -> Checked<Theorem> {
        let lemmas = self.read(&theory.program)?;
        replay(theory, &lemmas, Some(claim), deadline)?;
        let (method, text) = text::describe(theory, &lemmas)?;
        let functions = claim
            .variables
            .iter()
            .filter(|it| matches!(it.ty, Type::Function(..)));
        let is_shown = |name: &String| {
            claim
                .shown
                .iter()
                .any(|id| claim.variables[id.index()].name == *name)
        };
        let total = functions
            .map(|it| it.name.clone())
            .filter(is_shown)
            .collect();
        Ok(Theorem {
            proof: self.clone(),
            method,
            text,
            total,
        })
    }
}

/// The search for a proof of one claim, which goes by turns of growing length.
///
/// ```
/// use phi_oracle::Prover;
/// use phi_semantics::{Claims, Deadline, Program};
///
/// let text = "add(z, Y) ->> Y.  add(s(X), Y) ->> s(add(X, Y)).  property add(X, z) = X.";
/// let claims = Claims::written_in(&Program::parse("add.phi", text)?)?;
/// let mut prover = Prover::new(&claims.properties[0].implication, |_| false)?;
/// let theorem = prover.turn(&Deadline::default()).expect("one turn is enough")?;
/// assert_eq!(theorem.method, "by induction on X");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Prover {
    claim: Query,
    theory: Theory,
    statement: (Vec<Variable>, Vec<Term>),
    search: Search,
    stage: usize,
}

impl Prover {
    /// Where recursion is not plainly on smaller values, `terminates` is asked whether all rewriting
    /// ends, by the rules of a function and of all that it reaches. A `true` from it is trusted.
    ///
    /// # Errors
    /// If the claim reaches something that no proof covers.
    pub fn new(
        claim: &Implication,
        terminates: impl Fn(FunctionId) -> bool + Send + 'static,
    ) -> Result<Self, Unproved> {
        Self::of(&claim.violation, Box::new(terminates)).map_err(unproved)
    }

    fn of(claim: &Query, terminates: Terminates) -> Checked<Self> {
        let theory = Theory::new(&claim.program, terminates);
        let (statement, mut bank) = (theory.claim(claim)?, Bank::new(&theory)?);
        let conjecture = bank.import(&theory, &statement.0, &statement.1)?;
        let search = Search::new(bank, Library::default(), conjecture);
        Ok(Self {
            claim: claim.clone(),
            theory,
            statement,
            search,
            stage: 0,
        })
    }

    /// Takes another claim as a lemma, by this name, along with the lemmas of its proof. One that does
    /// not hold of this claim's values, as can be in a file with no types, is passed over.
    pub fn assume(&mut self, name: &str, theorem: &Theorem) {
        let (theory, search) = (&self.theory, &mut self.search);
        let Ok(mut lemmas) = theorem.proof.read(&theory.program) else {
            return;
        };
        if theory.program.signature().is_some()
            && replay(theory, &lemmas, None, &Deadline::default()).is_err()
        {
            return;
        }
        lemmas
            .last_mut()
            .into_iter()
            .for_each(|it| it.name = Some(name.into()));
        // The bank is left as it was if a lemma cannot be read into it.
        let Ok(mut trial) = Bank::new(theory) else {
            return;
        };
        if Library::default()
            .adopt(&mut trial, theory, lemmas.clone())
            .is_ok()
        {
            let _ = search.library.adopt(&mut search.bank, theory, lemmas);
        }
    }

    /// Searches for a while longer. Returns `None` if there is more to try.
    pub fn turn(&mut self, deadline: &Deadline) -> Option<Result<Theorem, Unproved>> {
        let search = &mut self.search;
        let Some(stage) = STAGES.get(self.stage).filter(|_| !deadline.passed()) else {
            return Some(Err(self.failure(deadline)));
        };
        search.meter.left.set(stage.work);
        search.meter.deadline = deadline.clone();
        if search.run(stage) {
            self.stage = STAGES.len();
            return Some(self.finish(deadline));
        }
        self.stage = if search.seems_false() {
            STAGES.len()
        } else {
            self.stage + 1
        };
        (self.stage == STAGES.len()).then(|| Err(self.failure(deadline)))
    }

    fn finish(&mut self, deadline: &Deadline) -> Result<Theorem, Unproved> {
        let search = &mut self.search;
        search.meter.left.set(TRIMMING);
        search.meter.deadline = deadline.share(0.5);
        let mut lemmas = search
            .library
            .proof_of_last(&search.bank, &search.meter, LIGHT);
        if let Some(last) = lemmas.last_mut() {
            (last.variables, last.violation) = self.statement.clone();
        }
        let proof = Proof::of(&self.theory.program, &lemmas);
        proof
            .replay(&self.theory, &self.claim, deadline)
            .map_err(unproved)
    }

    /// Where the search is stuck, or else what stopped it.
    pub fn failure(&self, deadline: &Deadline) -> Unproved {
        let (bank, stop) = (
            &self.search.bank,
            if deadline.passed() {
                Stop::Time
            } else {
                Stop::Budget
            },
        );
        let Some(stuck) = &self.search.stuck else {
            return Unproved::Stopped(stop);
        };
        let (mut scope, mut cases) = (Scope::new(&self.theory, &self.statement.0), Vec::new());
        for (split, number) in &stuck.path {
            let step = step_of(bank, split);
            match scope
                .cases(&step)
                .and_then(|all| scope.enter(&step, *number, &all[*number]))
            {
                Ok((inner, case)) => {
                    scope = inner;
                    cases.push(case);
                }
                Err(fault) => return unproved(fault),
            }
        }
        let facts = Vec::from_iter(stuck.shown.iter().map(|it| bank.export_literal(it)));
        Unproved::Stuck {
            cases,
            goal: scope.statement(&facts),
        }
    }
}
