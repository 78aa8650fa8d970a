//! Rules with a goal: what a random hunt changes, judges and shrinks.

use itertools::Itertools;
use phi_rewriting::narrowing::Equality;
use phi_rewriting::{Rule, Symbol, System, Term, Variable};
use phi_semantics::{Diagnostics, Query};
use serde::{Deserialize, Serialize};

use crate::narrowing::Problem;
use crate::narrowing::hunt::MAX_SIZE;
use crate::narrowing::hunt::functions::Functions;
use crate::narrowing::hunt::text::named;

/// Rules and a goal, with no names and no types.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Specimen {
    pub(super) rules: Vec<Rule>,
    /// Each case of a hunt makes up its own if there is none.
    pub(super) goal: Option<[Term; 2]>,
}

/// A side of a rule, or after those of the goal, and a position in it.
pub(super) type Place = (usize, Vec<usize>);

impl Specimen {
    /// The rules of a system, with no goal.
    pub fn of_system(system: &System) -> Self {
        let rules = system.rules.clone();
        Self { rules, goal: None }
    }

    /// A query and the rules that it leads to. Several equations become one, between tuples.
    ///
    /// # Errors
    /// Those of [`Problem::new`].
    pub fn of_query(query: &Query) -> Result<Self, Diagnostics> {
        let problem = Problem::new(query, Equality::Values)?;
        let tuple = Symbol(problem.system.system().signature.symbols().len() as u32);
        let goal = [0, 1].map(|first| {
            let sides = problem.goal.sides().iter().skip(first).step_by(2).cloned();
            (sides.exactly_one()).unwrap_or_else(|sides| Term::app(tuple, sides))
        });
        Ok(Self {
            rules: problem.rules.all().to_vec(),
            goal: Some(goal),
        })
    }

    /// The symbols and variables in the rules and the goal.
    pub fn size(&self) -> usize {
        self.sides().map(Term::size).sum()
    }

    /// Whether it has rules, and each is [proper](Rule::is_proper), as a hunt needs.
    pub fn is_proper(&self) -> bool {
        !self.rules.is_empty() && self.rules.iter().all(Rule::is_proper)
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = &Term> {
        let rules = self.rules.iter().flat_map(|it| [&it.left, &it.right]);
        rules.chain(self.goal.iter().flatten())
    }

    fn sides_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let rules = self.rules.iter_mut();
        let rules = rules.flat_map(|it| [&mut it.left, &mut it.right]);
        rules.chain(self.goal.iter_mut().flatten())
    }

    pub(super) fn places(&self) -> Vec<(Place, &Term)> {
        let sides = self.sides().enumerate();
        let each = sides.flat_map(|(side, it)| it.positions().map(move |(at, t)| ((side, at), t)));
        each.collect()
    }

    /// The variables that may stand in a side. A left side or a goal may have a new one.
    pub(super) fn variables(&self, side: usize) -> Vec<Term> {
        let both = self.sides().skip(side / 2 * 2).take(2);
        let bound = both.map(Term::variable_bound).max().unwrap_or(0);
        let is_right = side % 2 == 1 && side / 2 < self.rules.len();
        (0..bound + u32::from(!is_right)).map(Term::var).collect()
    }

    pub(super) fn with(&self, (side, position): &Place, new: Term) -> Self {
        let mut changed = self.clone();
        if let Some(term) = changed.sides_mut().nth(*side) {
            *term = term.replace(position, new);
        }
        changed
    }

    /// This, with each subterm replaced by its image, from the leaves up.
    pub(super) fn map(&self, image: &impl Fn(Term) -> Term) -> Self {
        let mut changed = self.clone();
        (changed.sides_mut()).for_each(|side| *side = map(side, image));
        changed
    }

    /// Each symbol with its arity, in order of first occurrence.
    pub(super) fn symbols(&self) -> Vec<(Symbol, usize)> {
        let terms = self.sides().flat_map(Term::subterms);
        let symbols = terms.filter_map(|it| Some((it.root()?, it.arguments().len())));
        symbols.unique().collect()
    }

    /// The same with no rule twice or out of the goal's reach, and with symbols and variables
    /// numbered in order of occurrence. `None` if it is too large or not proper.
    pub(super) fn tidy(mut self) -> Option<Self> {
        if self.size() > MAX_SIZE || !self.is_proper() {
            return None;
        }
        for (left, right) in self.sides_mut().tuples() {
            let both = left.occurrences().chain(right.occurrences());
            let order: Vec<Variable> = both.unique().collect();
            let number = |old| order.iter().take_while(|&&it| it != old).count() as u32;
            let rename = |term| match term {
                Term::Var(old) => Term::var(number(old)),
                other => other,
            };
            (*left, *right) = (map(left, &rename), map(right, &rename));
        }
        let mut tidy = self.renumbered();
        tidy.rules = tidy.rules.into_iter().unique().collect();
        if let Some([left, right]) = &tidy.goal {
            let functions = Functions::new(&tidy.rules, tidy.symbols().len());
            let reached = functions.reached(left) | functions.reached(right);
            (tidy.rules).retain(|rule| rule.left.root().is_some_and(|it| reached >> it.0 & 1 == 1));
        }
        tidy.is_proper().then(|| tidy.renumbered())
    }

    fn renumbered(&self) -> Self {
        let symbols = self.symbols();
        self.map(&|term| match term {
            Term::App(old, arguments) => {
                let key = (old, arguments.len());
                let number = symbols.iter().take_while(|&&it| it != key).count();
                Term::App(Symbol(number as u32), arguments)
            }
            variable => variable,
        })
    }

    /// The rules of a tidy specimen, with names. Like a program, it is given a constant if it has none.
    pub(super) fn system(&self) -> (System, Functions) {
        let symbols = self.symbols();
        let functions = Functions::new(&self.rules, symbols.len() + 1);
        let mut arities = symbols.iter().map(|it| it.1).collect_vec();
        if !symbols.iter().any(|it| it.1 == 0 && !functions.has(it.0)) {
            arities.push(0);
        }
        let system = System::new(named(&arities, &functions), self.rules.clone());
        (system, functions)
    }
}

pub(super) fn map(term: &Term, image: &impl Fn(Term) -> Term) -> Term {
    image(match term {
        Term::App(symbol, arguments) => {
            Term::app(*symbol, arguments.iter().map(|it| map(it, image)))
        }
        Term::Var(_) => term.clone(),
    })
}
