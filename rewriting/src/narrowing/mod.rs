//! Narrowing: solving equations by unifying their calls with the left sides of rules.
//!
//! A [`Strategy`] only says which steps to take from a [`Goal`]. All else is common to every
//! strategy, so that they can be compared: [`Rules`] takes a step and says when a goal is solved
//! or hopeless, and [`Search`] explores the steps breadth first.
//!
//! A search is trusted for one claim, that its space is exhausted. That something is a solution
//! is shown by a [`Witness`], a rewrite sequence that has been replayed by matching alone.
//!
//! ```
//! use phi_rewriting::narrowing::{Equality, Goal, Limits, Rules, Search, Stop, strategy};
//! use phi_rewriting::{Rule, Symbol, Term};
//!
//! // flip(heads) -> tails, and the goal flip(X) = tails.
//! let flip = |side| Term::app(Symbol(0), [side]);
//! let [heads, tails] = [1, 2].map(|number| Term::app(Symbol(number), []));
//! let rules = Rules::new(vec![Rule::new(flip(heads.clone()), tails.clone())], Equality::Values);
//! let goal = Goal::new([(flip(Term::var(0)), tails)], vec![Term::var(0)]);
//!
//! let needed = strategy("needed").unwrap();
//! let mut search = Search::new(needed, &rules, goal, &Limits::default());
//! assert_eq!(search.next(), Some(vec![heads]));
//! assert_eq!((search.next(), search.stop()), (None, Some(Stop::Exhausted)));
//! ```

mod class;
mod goal;
mod rules;
mod search;
mod strategies;
mod witness;

pub use class::Class;
pub use goal::{Goal, Status, Step, covers};
pub use rules::{Equality, MAX_SYMBOLS, Rules};
pub use search::{Limits, Node, Search, Stop};
pub use strategies::{Expression, ExpressionError, Normalising, STRATEGIES, strategy};
pub use witness::Witness;

/// A choice of narrowing steps.
///
/// The choice must depend on the goal and its notes alone, and not on how variables are numbered:
/// a search does not explore a goal that it has met before.
pub trait Strategy: Sync {
    /// What reports call it.
    fn name(&self) -> String;

    /// The steps to take from `goal`, each made by [`Rules::narrow`] or [`Rules::narrow_at`].
    fn steps(&self, goal: &Goal, rules: &Rules) -> Vec<Step>;

    /// What is done to every goal, the first included, without making a choice.
    fn prepare(&self, goal: Goal, _rules: &Rules) -> Goal {
        goal
    }

    /// The conditions on rules without which it was never meant to be used.
    fn assumes(&self) -> &[Class] {
        &[]
    }
}
