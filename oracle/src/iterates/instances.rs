//! The ground instances of a clause whose premises hold.
//!
//! Every variable ranges over the universe. There are two economies, and neither changes the
//! result: a premise is tested as soon as its variables have values, and where an atom or an
//! equation leaves only some values worth trying, they are drawn from it.

use phi_semantics::{Atom, Clause, Eta, Expr, FunctionId, Goal, Negation, Type, VariableId, deep};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::atoms::{Atoms, Extension, Mode};
use super::universe::Universe;
use crate::evaluation::builtin::sorted_list;
use crate::evaluation::context::{Context, Limited, all, any};
use crate::evaluation::evaluate::{Choices, Evaluator, Outcomes};
use crate::evaluation::frame::{Frame, free_variables};
use crate::evaluation::reach::{Reach, Relation};
use crate::evaluation::value::{Row, Symbol, Value};

/// A relation with more atoms than this is looked up by an index.
const MOST_SCANNED: usize = 16;

/// One way of reading premises against the atoms known so far.
#[derive(Clone, Copy)]
pub(crate) struct Instances<'a> {
    pub(crate) cx: &'a Context,
    pub(crate) reach: &'a Reach<'a>,
    pub(crate) universe: &'a Universe,
    pub(crate) known: &'a Atoms,
    pub(crate) mode: Mode,
    pub(crate) depth: usize,
}

/// What an instance must still satisfy.
#[derive(Clone, Copy)]
enum Premise<'g> {
    Holds(&'g Goal),
    Is(&'g Expr, Value),
}

type Premises<'g> = SmallVec<[Premise<'g>; 8]>;

/// What can be done about a premise. The earlier, the fewer instances it leads to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Test,
    Split,
    /// Drawing from an atom some of whose arguments are known.
    LookUp,
    Draw,
    Guess,
}

/// Takes each instance in turn, and says whether to stop at it.
type Found<'f> = &'f mut dyn FnMut(&Frame) -> Limited<bool>;

impl Instances<'_> {
    /// Calls `each` on the conclusion of every instance of `clause` whose premises hold. It goes
    /// through them once for each of `starts`, which may say what one of the clause's atoms is.
    pub(crate) fn conclusions<'g>(
        &self,
        (predicate, types): &Relation,
        clause: &'g Clause,
        starts: &mut dyn Iterator<Item = Option<(&'g Atom, &[Value])>>,
        mut each: impl FnMut(&[Value]),
    ) -> Limited<()> {
        let mut conclude = |frame: &Frame| {
            let mut columns = SmallVec::<[Outcomes; 4]>::new();
            for (expr, ty) in clause
                .head
                .iter()
                .zip(&self.cx.program[*predicate].parameters)
            {
                let mut column = Outcomes::new();
                for value in self.values(expr, frame)? {
                    column.extend(self.members(value, || ty.instantiate(types))?);
                }
                columns.push(column);
            }
            self.cx.product(&columns, |row| {
                each(row);
                Ok(())
            })?;
            Ok(false)
        };
        let wanted = free_variables(&clause.head);
        for start in starts {
            let mut frame = Frame::new(&clause.variables, types);
            let mut premises = start.map_or_else(Premises::new, |(atom, row)| {
                draw(atom, row, &mut frame, true)
            });
            // An atom that the body only may need is left to be tested with the rest.
            let is_given = |goal: &&Goal| matches!((goal, start), (Goal::Atom(own), Some((atom, _))) if std::ptr::eq(own, atom));
            let goals = match &clause.body {
                Goal::And(goals) => goals,
                goal => std::slice::from_ref(goal),
            };
            premises.extend(
                goals
                    .iter()
                    .filter(|goal| !is_given(goal))
                    .map(Premise::Holds),
            );
            self.search(&premises, &wanted, &frame, &mut conclude)?;
        }
        Ok(())
    }

    /// Offers `found` each extension of `frame` that gives values to `wanted` and makes `goal`
    /// hold. The result is whether it stopped at one.
    pub(crate) fn solutions(
        &self,
        goal: &Goal,
        wanted: &[VariableId],
        frame: &Frame,
        found: Found,
    ) -> Limited<bool> {
        self.search(&[Premise::Holds(goal)], wanted, frame, found)
    }

    /// Whether a goal holds, given values for all its free variables.
    fn holds(&self, goal: &Goal, frame: &Frame) -> Limited<bool> {
        match goal {
            Goal::Atom(atom) => self.matching(atom, frame, &mut |_| Ok(true)),
            Goal::Equal(left, right, _) => any(self.values(left, frame)?, |value| {
                self.is(right, value, frame)
            }),
            Goal::And(goals) => deep(|| all(goals, |goal| self.holds(goal, frame))),
            Goal::Or(goals) => deep(|| any(goals, |goal| self.holds(goal, frame))),
            // Whether a negation needs a shared call, and so fails with it, is up to the search.
            Goal::Not(not) if self.mode == Mode::Certain => {
                let exact = |&variable| self.cx.values[frame.value(variable)].exact;
                Ok(not.shared.iter().all(exact) && self.denies(not, frame)?)
            }
            Goal::Not(not) => self.denies(not, frame),
            Goal::Write(_) | Goal::Newline => Ok(true),
            _ => Ok(self.mode == Mode::Possible),
        }
    }

    /// `not G` is certain when `G` is not possible, and possible when `G` is not certain.
    pub(crate) fn denies(&self, not: &Negation, frame: &Frame) -> Limited<bool> {
        let opposite = Self {
            mode: self.mode.opposite(),
            ..*self
        };
        Ok(!opposite.solutions(&not.goal, &[], &frame.only(&not.shared), &mut |_| Ok(true))?)
    }

    fn is(&self, expr: &Expr, value: Value, frame: &Frame) -> Limited<bool> {
        any(self.values(expr, frame)?, |own| {
            self.universe.may_equal(self.cx, own, value)
        })
    }

    pub(crate) fn outcomes(&self, expr: &Expr, frame: &Frame) -> Limited<Outcomes> {
        let evaluator = Evaluator {
            cx: self.cx,
            reach: self.reach,
            choices: self,
        };
        evaluator.outcomes(expr, frame, self.depth)
    }

    /// The outcomes that give an instance. Only what is known in full is certain, and under the
    /// strict reading a term with no value is not even possible.
    fn values(&self, expr: &Expr, frame: &Frame) -> Limited<Outcomes> {
        let mut outcomes = self.outcomes(expr, frame)?;
        outcomes.retain(|&mut value| match self.mode {
            Mode::Certain => self.cx.values[value].exact,
            Mode::Possible => !(self.cx.is_strict() && self.cx.values[value].undefined),
        });
        Ok(outcomes)
    }

    fn members(&self, value: Value, ty: impl FnOnce() -> Type) -> Limited<Outcomes> {
        self.universe.members(self.cx, value, ty, self.mode)
    }

    /// Offers `found` each extension of `frame` that satisfies `premises` and gives values to `wanted`.
    fn search(
        &self,
        premises: &[Premise],
        wanted: &[VariableId],
        frame: &Frame,
        found: Found,
    ) -> Limited<bool> {
        self.cx.spend(1 + premises.len() + wanted.len())?;
        let moves = premises
            .iter()
            .map(|&premise| self.next_move(premise, frame));
        let guess = |variable, go: &mut dyn FnMut(&Frame) -> Limited<bool>| {
            let range = self
                .universe
                .range(self.cx, &frame.type_of(variable), self.mode)?;
            any(range, |value| go(&frame.with(&[variable], &[value])))
        };
        let Some((index, (next, unset))) = moves.enumerate().min_by_key(|(_, (next, _))| *next)
        else {
            return match wanted
                .iter()
                .find(|&&variable| frame.get(variable).is_none())
            {
                Some(&variable) => guess(variable, &mut |frame| {
                    deep(|| self.search(&[], wanted, frame, found))
                }),
                None => found(frame),
            };
        };
        // Goes on with `instead` in the place of the chosen premise.
        let mut go = |instead: &[Premise], frame: &Frame| {
            let mut rest = Premises::from_slice(&premises[..index]);
            rest.extend_from_slice(instead);
            rest.extend_from_slice(&premises[index + 1..]);
            deep(|| self.search(&rest, wanted, frame, found))
        };
        match (premises[index], unset) {
            (premise, Some(variable)) if next == Move::Guess => {
                guess(variable, &mut |frame| go(&[premise], frame))
            }
            (Premise::Holds(goal), None) => Ok(self.holds(goal, frame)? && go(&[], frame)?),
            (Premise::Is(expr, value), None) => Ok(self.is(expr, value, frame)? && go(&[], frame)?),
            (Premise::Holds(Goal::And(goals)), _) => {
                go(&goals.iter().map(Premise::Holds).collect::<Vec<_>>(), frame)
            }
            (Premise::Holds(Goal::Or(goals)), _) => {
                any(goals, |goal| go(&[Premise::Holds(goal)], frame))
            }
            (Premise::Holds(Goal::Equal(left, right, _)), _) => {
                let left_is_set = frame.unset_in(left).is_none();
                let (set, other) = if left_is_set {
                    (left, right)
                } else {
                    (right, left)
                };
                any(self.values(set, frame)?, |value| {
                    go(&[Premise::Is(other, value)], frame)
                })
            }
            (Premise::Holds(Goal::Atom(atom)), _) => self.matching(atom, frame, &mut |row| {
                let mut drawn = frame.clone();
                go(&draw(atom, row, &mut drawn, false), &drawn)
            }),
            (Premise::Is(&Expr::Variable(variable), value), _) => {
                let members = self.members(value, || frame.type_of(variable))?;
                any(members, |member| {
                    go(&[], &frame.with(&[variable], &[member]))
                })
            }
            (Premise::Is(Expr::Construct(constructor, fields), value), _) => {
                let node = &self.cx.values[value];
                let parts = fields
                    .iter()
                    .zip(&node.children)
                    .map(|(e, &v)| Premise::Is(e, v));
                Ok(node.symbol == Symbol::Constructor(*constructor)
                    && go(&parts.collect::<SmallVec<[_; 4]>>(), frame)?)
            }
            _ => unreachable!("any other premise with an unset variable calls for a guess"),
        }
    }

    /// What to do about a premise, and a variable in it that has no value yet.
    fn next_move(&self, premise: Premise, frame: &Frame) -> (Move, Option<VariableId>) {
        let unset = match premise {
            Premise::Holds(goal) => frame.unset_in_goal(goal),
            Premise::Is(expr, _) => frame.unset_in(expr),
        };
        let is_set = |expr| frame.unset_in(expr).is_none();
        let is_pattern = |expr| matches!(expr, &Expr::Variable(_) | &Expr::Construct(..));
        let next = match premise {
            _ if unset.is_none() => Move::Test,
            Premise::Holds(Goal::And(_)) | Premise::Is(Expr::Variable(_), _) => Move::Split,
            Premise::Holds(Goal::Equal(left, right, _)) if is_set(left) || is_set(right) => {
                Move::Split
            }
            Premise::Is(Expr::Construct(..), v) if !self.cx.values[v].symbol.is_opaque() => {
                Move::Split
            }
            Premise::Holds(Goal::Or(_)) => Move::Draw,
            Premise::Holds(Goal::Atom(atom))
                if atom
                    .arguments
                    .iter()
                    .any(|expr| is_pattern(expr) && !is_set(expr)) =>
            {
                if atom.arguments.iter().any(is_set) {
                    Move::LookUp
                } else {
                    Move::Draw
                }
            }
            _ => Move::Guess,
        };
        (next, unset)
    }

    /// Offers `found` each known atom that agrees with those arguments of `atom` that have values.
    /// If anything is possible of the predicate, it offers one empty row, which asks nothing.
    fn matching(
        &self,
        atom: &Atom,
        frame: &Frame,
        found: &mut dyn FnMut(&[Value]) -> Limited<bool>,
    ) -> Limited<bool> {
        // An argument that can be only one member is compared by number.
        let (mut fixed, mut vague) = (SmallVec::<[_; 8]>::new(), Vec::new());
        for (position, expr) in atom.arguments.iter().enumerate() {
            if frame.unset_in(expr).is_none() {
                let values = self.values(expr, frame)?;
                match *values {
                    [] => return Ok(false),
                    [value] if !self.cx.values[value].unknown => {
                        fixed.push((position, self.universe.member(self.cx, value)));
                    }
                    _ => vague.push((position, values)),
                }
            }
        }
        let relation = (atom.predicate, frame.instantiate(&atom.types));
        let Some(extension @ Extension { rows, .. }) = self.known.extension(&relation, self.mode)
        else {
            return Ok(self.mode == Mode::Possible && found(&[])?);
        };
        if fixed.len() == atom.arguments.len() {
            let row: Row = fixed.iter().map(|&(_, member)| member).collect();
            return Ok(rows.contains(&row) && found(&row)?);
        }
        let is_indexed = !fixed.is_empty() && rows.len() > MOST_SCANNED;
        let index = is_indexed.then(|| extension.index(fixed.iter().map(|it| it.0)));
        let key: Row = fixed.iter().map(|it| it.1).collect();
        let listed = index
            .iter()
            .filter_map(|it| it.positions.get(&key))
            .flatten();
        let scanned = rows.iter().take(if is_indexed { 0 } else { usize::MAX });
        let scanned = scanned.filter(|row| fixed.iter().all(|&(at, member)| row[at] == member));
        any(listed.map(|&at| &rows[at as usize]).chain(scanned), |row| {
            let agrees = all(&vague, |(at, values)| {
                any(values, |&value| {
                    self.universe.may_equal(self.cx, value, row[*at])
                })
            })?;
            Ok(agrees && found(row)?)
        })
    }
}

/// Gives an atom's variables their values from a row, and says what else must be so for the atom to
/// be that row. Arguments whose variables had values are left out, unless they are `unmatched`.
fn draw<'g>(atom: &'g Atom, row: &[Value], frame: &mut Frame, unmatched: bool) -> Premises<'g> {
    let open = atom.arguments.iter().zip(row);
    let open: SmallVec<[_; 8]> = open
        .filter(|it| unmatched || frame.unset_in(it.0).is_some())
        .collect();
    let mut premises = Premises::new();
    for (expr, &value) in open {
        match expr {
            &Expr::Variable(variable) if frame.get(variable).is_none() => {
                frame.set(variable, value)
            }
            _ => premises.push(Premise::Is(expr, value)),
        }
    }
    premises
}

impl Choices for Instances<'_> {
    /// `eta(X, G)` is each `X` for which `G` holds. Unless one is certain, it may have no value.
    fn describe(&self, eta: &Eta, frame: &Frame, depth: usize) -> Limited<Outcomes> {
        // The strict reading asks for the values of calls written in `G`, not of captured ones.
        let mut frame = frame.clone();
        for &variable in &eta.captured {
            if self.cx.is_strict() && self.cx.values[frame.value(variable)].undefined {
                frame.set(variable, Value::UNKNOWN);
            }
        }
        let here = Self { depth, ..*self };
        let certain = Self {
            mode: Mode::Certain,
            ..here
        };
        let (wanted, mut outcomes) = ([eta.variable], Outcomes::new());
        here.solutions(&eta.goal, &wanted, &frame, &mut |frame| {
            outcomes.push(frame.value(eta.variable));
            Ok(false)
        })?;
        match self.mode {
            Mode::Certain if outcomes.is_empty() => outcomes.push(Value::UNKNOWN),
            Mode::Possible
                if !certain.solutions(&eta.goal, &wanted, &frame, &mut |_| Ok(true))? =>
            {
                outcomes.push(Value::UNDEFINED);
            }
            _ => {}
        }
        Ok(outcomes)
    }

    /// A set is known if all its possible members are certain. Its goal is of a finished stratum.
    fn aggregate(&self, set: &Eta, frame: &Frame, depth: usize) -> Limited<Value> {
        let members = |mode| {
            let mut members = FxHashSet::default();
            Self {
                mode,
                depth,
                ..*self
            }
            .solutions(&set.goal, &[set.variable], frame, &mut |frame| {
                members.insert(frame.value(set.variable));
                Ok(false)
            })?;
            Ok(members)
        };
        let (certain, mut possible) = (members(Mode::Certain)?, members(Mode::Possible)?);
        let ty = frame.type_of(set.variable);
        possible.retain(|&member| self.universe.may_be_value(self.cx, member, &ty));
        match possible.is_subset(&certain) {
            true => sorted_list(self.cx, certain.into_iter().collect()),
            false => Ok(Value::UNKNOWN),
        }
    }

    /// A fresh variable is any value.
    fn invent(&self, function: FunctionId, rule: usize, frame: &Frame) -> Limited<Vec<Row>> {
        let fresh = &self.cx.program[function].rules[rule].fresh;
        let range = |&variable| {
            self.universe
                .range(self.cx, &frame.type_of(variable), self.mode)
        };
        let mut rows = Vec::new();
        self.cx.product(
            &fresh.iter().map(range).collect::<Limited<Vec<_>>>()?,
            |row| {
                rows.push(Row::from_slice(row));
                Ok(())
            },
        )?;
        Ok(rows)
    }
}
