//! Why a goal holds, or why it does not. This only reads the iterates, and decides nothing that
//! they do not.
//!
//! `derive` finds a derivation of least height, with `stages` saying when each atom came and
//! `choices` which descriptions a call needed. `blame` follows a failure down, matching heads by
//! `pattern`. `recorded` lays out a solver's derivation, and `refuted` a refutation. All of them build a `tree`.

mod blame;
mod choices;
mod derive;
mod pattern;
mod recorded;
mod refuted;
mod stages;
mod tree;

use phi_semantics::{Goal, Query};
pub use tree::{Node, NodeKind, Tree};

use self::derive::Deriver;
use self::stages::Stages;
use self::tree::Builder;
use crate::evaluation::context::{Context, Limited};
use crate::evaluation::frame::Frame;
use crate::evaluation::reach::Reach;
use crate::evaluation::terms::Export;
use crate::iterates::atoms::{ATOM_BYTES, Mode, Rows};
use crate::iterates::growth::grow;
use crate::iterates::model::Truth;
use crate::iterates::run::Run;
use crate::options::{Bounds, Options, Stop};

/// What the iterates say of a goal, with the reason.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// True if some instance of the goal is, and false if all are, outside the universe too.
    pub truth: Truth,
    /// The true instance that is derived, as an answer is printed.
    pub instance: Option<String>,
    /// How many true instances were found.
    pub instances: usize,
    /// A derivation in which each atom comes at its stage, or the ways in which the goal fails.
    /// There is none if the goal is unknown, or if a limit left no room to build it.
    pub tree: Option<Tree>,
    /// Whether no larger bounds could lower the stage of any atom in the derivation.
    pub is_exact: bool,
    /// The bounds that were used.
    pub bounds: Bounds,
    /// The limit that cut the iterates or the tree short, if one did.
    pub stop: Option<Stop>,
}

impl Explanation {
    /// Explains a goal. A failure is followed down through `levels` levels of clauses.
    pub fn new(query: &Query, options: &Options, levels: usize) -> Self {
        let cx = Context::new(&query.program, options);
        let mut reach = Reach::new(&query.program, &query.strata());
        reach.add_goal(&cx, &query.goal, &query.variables, &[]);
        let question = Question {
            cx: &cx,
            reach: &reach,
            query,
        };
        // The bounds grow on after the goal is true, since a larger value may give a lower tree.
        let (run, (mut explanation, instance)) = grow(&cx, &reach, options.budget, |run| {
            let (mut explanation, instance) = question.decide(run);
            if let Some(instance) = &instance {
                question.derive(run, instance, &mut explanation);
            }
            let is_settled = explanation.truth == Truth::False || explanation.is_exact;
            ((explanation, instance), is_settled)
        });
        if explanation.tree.is_none() && run.stop != Some(Stop::Time) {
            cx.allow(options.budget.saturating_mul(4));
            // What a larger run held when it was given up is free again.
            cx.atom_bytes.set(0);
            explanation.stop = run.stop;
            match (explanation.truth, instance) {
                (_, Some(instance)) => question.derive(&run, &instance, &mut explanation),
                (Truth::False, _) => {
                    let (tree, stop) = blame::failure(question, &run, levels);
                    (explanation.tree, explanation.stop) = (Some(tree), stop.or(run.stop));
                }
                _ => {}
            }
        }
        explanation
    }
}

/// A goal, with all that is needed to put it to a run.
#[derive(Clone, Copy)]
struct Question<'a> {
    cx: &'a Context,
    reach: &'a Reach<'a>,
    query: &'a Query,
}

impl<'a> Question<'a> {
    /// The truth of the goal, and the instance to derive if it is true.
    fn decide(self, run: &mut Run) -> (Explanation, Option<Frame<'a>>) {
        let (mut rows, mut lowest) = (Rows::default(), None);
        let is_possible = (self.true_instances(run, &mut rows, &mut lowest))
            .and_then(|()| Ok(lowest.is_some() || self.is_possible(run)?));
        if !run.is_cut_short() {
            run.stop = is_possible.err().or(run.stop);
        }
        let instance = lowest.map(|(_, frame)| frame);
        let print = |frame: &Frame| {
            let mut export = Export::new(&self.cx.values);
            let values = export.row(&frame.row(&self.query.shown));
            self.query.print_answer(&export.terms, &values)
        };
        let explanation = Explanation {
            truth: match (&instance, is_possible) {
                (Some(_), _) => Truth::True,
                (None, Ok(false)) => Truth::False,
                _ => Truth::Unknown,
            },
            instance: instance.as_ref().map(print),
            instances: rows.len(),
            tree: None,
            is_exact: false,
            bounds: run.bounds.clone(),
            stop: run.stop,
        };
        (explanation, instance)
    }

    /// Collects the true instances, and keeps the first, which for an atom has the least stage.
    fn true_instances(
        self,
        run: &Run,
        rows: &mut Rows,
        lowest: &mut Option<(usize, Frame<'a>)>,
    ) -> Limited<()> {
        let Self { cx, reach, query } = self;
        let certain = run.instances(cx, reach, Mode::Certain);
        let start = Frame::new(&query.variables, &[]);
        certain.solutions(&query.goal, &query.shown, &start, &mut |frame| {
            if rows.insert(frame.row(&query.shown)) {
                cx.atom_bytes.update(|bytes| bytes + ATOM_BYTES);
            }
            let rank = match &*query.goal {
                Goal::Atom(atom) => derive::earliest(&certain, atom, frame)?.map_or(0, |it| it.0),
                _ => 0,
            };
            if lowest.as_ref().is_none_or(|(least, _)| rank < *least) {
                *lowest = Some((rank, start.copy_of(frame)));
            }
            Ok(false)
        })?;
        Ok(())
    }

    /// An answer must have a value, so `*` is none if the universe holds all that there are.
    fn is_possible(self, run: &Run) -> Limited<bool> {
        let Self { cx, reach, query } = self;
        let possible = run.instances(cx, reach, Mode::Possible);
        let start = Frame::new(&query.variables, &[]);
        possible.solutions(&query.goal, &query.shown, &start, &mut |frame| {
            Ok(query.shown.iter().all(|&shown| {
                run.universe
                    .may_be_value(cx, frame.value(shown), &frame.type_of(shown))
            }))
        })
    }

    fn derive(self, run: &Run, instance: &Frame, explanation: &mut Explanation) {
        let stages = Stages::new(run);
        let mut builder = Builder::new(self.query, self.cx);
        let mut deriver = Deriver::new(self, run, &stages);
        let derived = deriver
            .support(&mut builder, &self.query.goal, instance)
            .and_then(|roots| Ok((roots, deriver.finish(&mut builder)?)));
        match derived {
            Ok((roots, atoms)) => {
                explanation.tree = Some(builder.finish(roots));
                explanation.is_exact = stages.are_exact(self, &atoms) == Ok(true);
            }
            Err(stop) => explanation.stop = explanation.stop.or(stop),
        }
    }
}

impl<'a> Frame<'a> {
    /// This frame with the values of another of the same clause, which it may outlive.
    fn copy_of(&self, other: &Frame) -> Frame<'a> {
        self.clone().filled(other.slots())
    }
}
