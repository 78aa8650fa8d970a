//! The iterates: φ⁰ is empty, and φⁿ⁺¹ adds the conclusion of every instance whose premises are
//! all in φⁿ. Each stratum is iterated twice, for what is certain and for what is possible.

use indexmap::IndexSet;
use phi_semantics::{PredicateId, Type};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::context::{Context, Limited};
use crate::instances::Instances;
use crate::reach::Reach;
use crate::universe::Universe;
use crate::value::Row;
use crate::{Bounds, Stop};

/// Which side the model is approached from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Variables range over the universe. Whatever is derived is in the model.
    Certain,
    /// Variables range over the universe and `*`. Whatever is not derived is not in the model.
    Possible,
}

impl Mode {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Certain => Self::Possible,
            Self::Possible => Self::Certain,
        }
    }
}

/// A predicate with a type for each of its type parameters.
pub(crate) type Relation = (PredicateId, Vec<Type>);

/// The arguments of a relation's atoms, in the order found.
pub(crate) type Rows = IndexSet<Row, FxBuildHasher>;

/// The atoms of each relation. Of a relation that is missing, nothing is certain and anything is
/// possible.
#[derive(Clone, Default)]
pub(crate) struct Atoms {
    certain: FxHashMap<Relation, Rows>,
    possible: FxHashMap<Relation, Rows>,
}

impl Atoms {
    pub(crate) fn rows(&self, relation: &Relation, mode: Mode) -> Option<&Rows> {
        match mode {
            Mode::Certain => self.certain.get(relation),
            Mode::Possible => self.possible.get(relation),
        }
    }

    pub(crate) fn rows_mut(&mut self, relation: &Relation, mode: Mode) -> &mut Rows {
        let side = match mode {
            Mode::Certain => &mut self.certain,
            Mode::Possible => &mut self.possible,
        };
        side.entry(relation.clone()).or_default()
    }
}

/// What one iterate adds: atoms, each with the position of its relation in the stratum.
pub(crate) type Stage = IndexSet<(usize, Row), FxBuildHasher>;

/// The iterates within one set of bounds.
pub(crate) struct Run {
    pub(crate) bounds: Bounds,
    pub(crate) universe: Universe,
    pub(crate) atoms: Atoms,
    /// Each stratum's relations, and what each of its certain iterates added.
    pub(crate) strata: Vec<(Vec<Relation>, Vec<Stage>)>,
    pub(crate) stop: Option<Stop>,
}

impl Run {
    /// A run in which nothing is computed yet.
    pub(crate) fn new(reach: &Reach, bounds: Bounds) -> Self {
        Self {
            universe: Universe::new(&reach.written, &bounds),
            bounds,
            atoms: Atoms::default(),
            strata: reach
                .strata()
                .into_iter()
                .map(|relations| (relations, Vec::new()))
                .collect(),
            stop: None,
        }
    }

    /// Builds the model stratum by stratum, so that a negation only asks about finished work.
    pub(crate) fn iterate(&mut self, cx: &Context, reach: &Reach) {
        for level in 0..self.strata.len() {
            let relations = self.strata[level].0.clone();
            self.strata[level].1 = self.fixed_point(cx, reach, &relations, Mode::Certain).0;
            if self.is_cut_short() {
                return;
            }
            // What is certain is possible, so the second fixed point lies above the first.
            for relation in &relations {
                let certain = self.atoms.rows_mut(relation, Mode::Certain).clone();
                *self.atoms.rows_mut(relation, Mode::Possible) = certain;
            }
            let (_, reached) = self.fixed_point(cx, reach, &relations, Mode::Possible);
            if !reached {
                for relation in &relations {
                    self.atoms.possible.remove(relation);
                }
            }
        }
    }

    /// Whether it ran out of work, memory or time, rather than doing all that it was asked to.
    pub(crate) fn is_cut_short(&self) -> bool {
        self.stop.is_some_and(|stop| stop != Stop::Steps)
    }

    /// Applies φ until it adds nothing. Gives the stages, and whether they reach the fixed point.
    fn fixed_point(
        &mut self,
        cx: &Context,
        reach: &Reach,
        relations: &[Relation],
        mode: Mode,
    ) -> (Vec<Stage>, bool) {
        let mut stages = Vec::new();
        self.stop = Some(loop {
            let added = match step(self.instances(cx, reach, mode), relations) {
                Ok(added) if added.is_empty() => return (stages, true),
                Ok(_) if cx.options.steps == Some(stages.len()) => break Stop::Steps,
                Ok(added) => added,
                Err(stop) => break stop,
            };
            for (position, row) in &added {
                self.atoms
                    .rows_mut(&relations[*position], mode)
                    .insert(row.clone());
            }
            stages.push(added);
        });
        (stages, false)
    }

    pub(crate) fn instances<'a>(
        &'a self,
        cx: &'a Context,
        reach: &'a Reach,
        mode: Mode,
    ) -> Instances<'a> {
        let (universe, known, depth) = (&self.universe, &self.atoms, self.bounds.depth);
        Instances {
            cx,
            reach,
            universe,
            known,
            mode,
            depth,
        }
    }
}

/// Roughly what an atom takes, over all the sets that hold it and the terms that show it.
pub(crate) const ATOM_BYTES: usize = 256;

/// φ(Y) less Y: the new conclusions of the instances whose premises all lie in Y.
pub(crate) fn step(instances: Instances, relations: &[Relation]) -> Limited<Stage> {
    let cx = instances.cx;
    let mut added = Stage::default();
    for (position, relation @ (predicate, types)) in relations.iter().enumerate() {
        let predicate = &cx.program[*predicate];
        let known = instances.known.rows(relation, instances.mode);
        for clause in &predicate.clauses {
            instances.conclusions(clause, &predicate.parameters, types, |row| {
                let is_new = !known.is_some_and(|known| known.contains(row));
                if is_new && added.insert((position, Row::from_slice(row))) {
                    cx.atom_bytes.update(|bytes| bytes + ATOM_BYTES);
                }
            })?;
        }
    }
    Ok(added)
}
