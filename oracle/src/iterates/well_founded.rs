//! The well-founded model of a program that need not be stratified, by Van Gelder's alternating
//! fixed point.
//!
//! With unbounded values it has two limits: T, the true atoms, and P, those that are true or
//! undefined. An ordinary run approximates T from below and P from above, so what lies between is
//! undefined or merely unknown. A second run starts from the other end, and approximates T from
//! above and P from below. What lies between those is undefined whatever the bounds.

use phi_semantics::{Query, TermId, Terms};

use super::atoms::{Mode, Rows};
use super::growth::grow;
use super::run::Run;
use crate::evaluation::context::{Context, Limited};
use crate::evaluation::frame::Frame;
use crate::evaluation::reach::Reach;
use crate::evaluation::terms::Export;
use crate::evaluation::value::Row;
use crate::options::{Bounds, Options, Stop};

/// A goal's instances in the well-founded model, as far as some bounds decide them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WellFounded {
    /// The store that the values are in.
    pub terms: Terms,
    /// The instances that are true.
    pub true_instances: Vec<Vec<TermId>>,
    /// Those that are undefined, which is a truth value.
    pub undefined_instances: Vec<Vec<TermId>>,
    /// Whether every other instance is false, outside the universe too.
    pub is_decided: bool,
    /// The bounds that were used.
    pub bounds: Bounds,
    /// The limit that cut the run short, if one did.
    pub stop: Option<Stop>,
}

impl WellFounded {
    /// The model of all that the goal reaches. There is none if that has an `eta` or a `setof`,
    /// which have no meaning over undefined atoms.
    pub fn new(query: &Query, options: &Options) -> Option<Self> {
        let cx = Context::new(&query.program, options);
        let mut reach = Reach::new(&query.program, &query.strata());
        reach.add_goal(&cx, &query.goal, &query.variables, &[]);
        if !reach.etas.is_empty() || !reach.sets.is_empty() {
            return None;
        }
        let frame = Frame::new(&query.variables, &[]);
        let instances = |run: &Run, mode| -> Limited<Rows> {
            let mut rows = Rows::default();
            let instances = run.instances(&cx, &reach, mode);
            instances.solutions(&query.goal, &query.shown, &frame, &mut |frame| {
                let is_value = |&it| {
                    run.universe
                        .may_be_value(&cx, frame.value(it), &frame.type_of(it))
                };
                rows.extend(
                    query
                        .shown
                        .iter()
                        .all(is_value)
                        .then(|| frame.row(&query.shown)),
                );
                Ok(false)
            })?;
            Ok(rows)
        };
        let (run, (truths, undefined, is_decided)) = grow(&cx, &reach, options.budget, |run| {
            let truths = instances(run, Mode::Certain).unwrap_or_default();
            let rest = || -> Limited<(Vec<Row>, bool)> {
                let possible = instances(run, Mode::Possible)?;
                let mut undefined = Vec::new();
                if possible.len() > truths.len() {
                    let dual = from_above(&cx, &reach, run.bounds.clone())?;
                    let may_be_true = instances(&dual, Mode::Possible)?;
                    undefined.extend(
                        instances(&dual, Mode::Certain)?
                            .difference(&may_be_true)
                            .cloned(),
                    );
                }
                let is_decided = possible.len() == truths.len() + undefined.len();
                Ok((undefined, is_decided))
            };
            let rest = rest();
            run.stop = run.stop.or(rest.as_ref().err().copied());
            let (undefined, is_decided) = rest.unwrap_or_default();
            ((truths, undefined, is_decided), is_decided)
        });
        let mut export = Export::new(&cx.values);
        Some(Self {
            true_instances: truths.iter().map(|row| export.row(row)).collect(),
            undefined_instances: undefined.iter().map(|row| export.row(row)).collect(),
            terms: export.terms,
            is_decided,
            bounds: run.bounds,
            stop: run.stop,
        })
    }
}

/// A run in which the certain atoms are not false, and every true atom is possible.
fn from_above(cx: &Context, reach: &Reach, bounds: Bounds) -> Limited<Run> {
    let mut run = Run::new(reach, bounds);
    for relations in reach.strata() {
        let possible = |run: &Run| {
            relations
                .iter()
                .filter_map(|it| run.atoms.rows(it, Mode::Possible))
                .map(Rows::len)
                .sum::<usize>()
        };
        relations
            .iter()
            .for_each(|it| run.atoms.truncate(it, Mode::Possible, 0));
        loop {
            let before = possible(&run);
            relations
                .iter()
                .for_each(|it| run.atoms.truncate(it, Mode::Certain, 0));
            for mode in [Mode::Certain, Mode::Possible] {
                run.fixed_point(cx, reach, &relations, mode);
                run.stop.map_or(Ok(()), Err)?;
            }
            if possible(&run) == before {
                break;
            }
        }
    }
    Ok(run)
}
