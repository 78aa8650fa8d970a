//! An e-graph that evaluates. It draws no conclusion that the checker does not draw too.
//!
//! A node keeps the very arguments that it was made from, and what it was reduced to. So the goal
//! can be read back as it now stands, and not just as classes.

use phi_semantics::deep;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bank::{Bank, Rule};
use super::term::{BOOL, Head, Sort, Term};

pub(super) type Id = u32;
pub(super) type Ids = SmallVec<[Id; 4]>;
pub(super) const NONE: Id = Id::MAX;
const TRUE: Id = 0;
const FALSE: Id = 1;

/// Past either of these, no more is evaluated.
const MOST_NODES: usize = 3_000;
const MOST_PASSES: usize = 100;

#[derive(Clone)]
pub(super) struct Node {
    pub(super) head: Head,
    pub(super) sort: Sort,
    pub(super) arguments: Ids,
    /// The classes that it is filed under.
    key: Ids,
    /// What it evaluates to, or is congruent to.
    pub(super) reduct: Id,
    /// What a lemma simplifies it to.
    pub(super) simplified: Id,
    /// Whether another node has the same key.
    pub(super) is_twin: bool,
}

#[derive(Clone)]
pub(super) struct Graph<'b> {
    pub(super) bank: &'b Bank,
    pub(super) nodes: Vec<Node>,
    /// If a class has a constructor, that is its root. Otherwise its oldest node is.
    parents: Vec<Id>,
    table: FxHashMap<(Head, Ids), Id>,
    /// Sets of literals that cannot all hold, and of which none is yet known not to.
    pub(super) conflicts: Vec<SmallVec<[(Id, bool); 4]>>,
    /// Which atoms and calls are of lower rank than which, if that is wanted.
    pub(super) descents: Option<Vec<(Id, Id)>>,
    pub(super) is_absurd: bool,
    changed: bool,
}

/// How some arguments stand to some patterns.
pub(super) enum Fit {
    Fits,
    Clashes,
    /// It depends on these nodes, of which these patterns ask a constructor.
    Waits(SmallVec<[(Id, Head); 2]>),
}

impl<'b> Graph<'b> {
    pub(super) fn new(bank: &'b Bank, with_descents: bool) -> Self {
        let mut graph = Self {
            bank,
            nodes: Vec::new(),
            parents: Vec::new(),
            table: FxHashMap::default(),
            conflicts: Vec::new(),
            descents: with_descents.then(Vec::new),
            is_absurd: false,
            changed: false,
        };
        for head in [Head::TRUE, Head::FALSE] {
            graph.make(head, BOOL, Ids::new());
        }
        graph
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> {
        (0..self.nodes.len() as Id).filter(|id| !self.node(*id).is_twin)
    }

    pub(super) fn find(&self, mut id: Id) -> Id {
        while self.parents[id as usize] != id {
            id = self.parents[id as usize];
        }
        id
    }

    pub(super) fn data(&self, id: Id) -> Option<&Node> {
        Some(self.node(self.find(id))).filter(|it| it.head.is_data())
    }

    pub(super) fn truth(&self, id: Id) -> Option<bool> {
        let root = self.find(id);
        (root <= FALSE).then_some(root == TRUE)
    }

    fn key(&self, head: Head, arguments: &[Id]) -> (Head, Ids) {
        let mut classes = Ids::from_iter(arguments.iter().map(|it| self.find(*it)));
        if head == Head::EQUAL && classes[0] > classes[1] {
            classes.swap(0, 1);
        }
        (head, classes)
    }

    pub(super) fn get(&self, head: Head, arguments: &[Id]) -> Option<Id> {
        self.table.get(&self.key(head, arguments)).copied()
    }

    pub(super) fn congruent(&self, a: Id, b: Id) -> bool {
        let (a, b) = (self.node(a), self.node(b));
        a.head == b.head && self.key(a.head, &a.arguments) == self.key(b.head, &b.arguments)
    }

    pub(super) fn make(&mut self, head: Head, sort: Sort, arguments: Ids) -> Id {
        let (filed, id) = (self.key(head, &arguments), self.nodes.len() as Id);
        if let Some(found) = self.table.get(&filed) {
            return *found;
        }
        let key = filed.1.clone();
        self.table.insert(filed, id);
        self.nodes.push(Node {
            head,
            sort,
            arguments,
            key,
            reduct: NONE,
            simplified: NONE,
            is_twin: false,
        });
        self.parents.push(id);
        self.changed = true;
        id
    }

    /// Adds an instance of a term. With no values, its variables stand for themselves.
    pub(super) fn add(&mut self, term: &Term, values: &[Id]) -> Id {
        match term.head {
            Head::Variable(index) if !values.is_empty() => values[index as usize],
            head => {
                let arguments = term
                    .arguments
                    .iter()
                    .map(|it| self.add(it, values))
                    .collect();
                self.make(head, term.sort, arguments)
            }
        }
    }

    /// The node for an instance of a term, or else how many nodes it would add.
    pub(super) fn look_up(&self, term: &Term, values: &[Id]) -> Result<Id, usize> {
        if let Head::Variable(index) = term.head {
            return Ok(values[index as usize]);
        }
        let (mut arguments, mut lacking) = (Ids::new(), 0);
        for argument in term.arguments.iter() {
            match self.look_up(argument, values) {
                Ok(id) => arguments.push(id),
                Err(count) => lacking += count,
            }
        }
        match lacking {
            0 if term.head == Head::EQUAL && self.find(arguments[0]) == self.find(arguments[1]) => {
                Ok(TRUE)
            }
            0 => self.get(term.head, &arguments).ok_or(1),
            _ => Err(lacking + 1),
        }
    }

    /// The term that a node was made from, unless that has over `most` symbols.
    pub(super) fn term(&self, id: Id, most: &mut usize) -> Option<Term> {
        *most = most.checked_sub(1)?;
        let node = self.node(id);
        let arguments: Option<Vec<_>> = node
            .arguments
            .iter()
            .map(|it| self.term(*it, most))
            .collect();
        Some(Term::new(node.head, node.sort, arguments?))
    }

    pub(super) fn assume(&mut self, id: Id, value: bool) {
        self.merge(id, if value { TRUE } else { FALSE });
    }

    pub(super) fn forbid(&mut self, literals: impl Iterator<Item = (Id, bool)>) {
        self.conflicts.push(literals.collect());
        self.changed = true;
    }

    pub(super) fn merge(&mut self, a: Id, b: Id) {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return;
        }
        let (old, new) = (a.min(b), a.max(b));
        let is_data = [old, new].map(|id| self.node(id).head.is_data());
        if is_data == [true, true] && self.node(a).head != self.node(b).head {
            self.is_absurd = true;
            return;
        }
        let (root, child) = if is_data == [false, true] {
            (new, old)
        } else {
            (old, new)
        };
        self.parents[child as usize] = root;
        self.changed = true;
        if is_data == [true, true] {
            for at in 0..self.node(a).arguments.len() {
                deep(|| self.merge(self.node(a).arguments[at], self.node(b).arguments[at]));
            }
        }
    }

    /// Draws all conclusions, and returns the work that this took.
    pub(super) fn saturate(&mut self) -> usize {
        let mut work = 1;
        for pass in 1..=MOST_PASSES {
            if !std::mem::take(&mut self.changed) || self.is_absurd {
                break;
            }
            work += self.nodes.len();
            for id in 0..self.nodes.len() as Id {
                self.parents[id as usize] = self.find(id);
                if !self.node(id).is_twin && self.refile(id) && self.node(id).reduct == NONE {
                    self.conclude(id);
                }
            }
            self.propagate();
            if !self.changed || pass % 4 == 0 {
                self.is_absurd |= self.has_cycle();
            }
        }
        work
    }

    /// Files a node under its present classes, and says whether it is the only one there.
    fn refile(&mut self, id: Id) -> bool {
        let node = self.node(id);
        if node.key.iter().all(|it| self.parents[*it as usize] == *it) {
            return true;
        }
        let filed = self.key(node.head, &node.arguments);
        self.nodes[id as usize].key = filed.1.clone();
        let first = *self.table.entry(filed).or_insert(id);
        if first != id {
            self.nodes[id as usize].is_twin = true;
            self.reduce(id, first);
        }
        first == id
    }

    fn reduce(&mut self, id: Id, to: Id) {
        if self.node(id).reduct == NONE && id != to {
            self.nodes[id as usize].reduct = to;
        }
        self.merge(id, to);
    }

    fn propagate(&mut self) {
        let mut conflicts = std::mem::take(&mut self.conflicts);
        conflicts.retain(|literals| {
            if literals
                .iter()
                .any(|(id, value)| self.truth(*id) == Some(!value))
            {
                return false;
            }
            let mut open = literals.iter().filter(|it| self.truth(it.0).is_none());
            match (open.next().copied(), open.next()) {
                (None, _) => self.is_absurd = true,
                (Some((id, value)), None) => self.assume(id, !value),
                _ => return true,
            }
            false
        });
        self.conflicts = conflicts;
    }

    fn conclude(&mut self, id: Id) {
        let node = self.node(id);
        let has_room = self.nodes.len() < MOST_NODES;
        match (node.head, &node.arguments[..]) {
            (Head::Function(symbol), _) if has_room => {
                self.unfold(id, &self.bank.definition(symbol).rules)
            }
            (Head::APPLY, _) if has_room => self.apply(id),
            (Head::EQUAL, &[a, b]) => self.compare(id, a, b),
            (Head::IF, &[condition, yes, no]) => {
                match (self.truth(condition), self.truth(yes), self.truth(no)) {
                    (Some(value), ..) => self.reduce(id, if value { yes } else { no }),
                    (_, Some(true), Some(false)) => self.reduce(id, condition),
                    _ if self.find(yes) == self.find(no) => self.reduce(id, yes),
                    _ if self.are_apart(id, yes) => self.assume(condition, false),
                    _ if self.are_apart(id, no) => self.assume(condition, true),
                    _ => {}
                }
            }
            (head @ Head::Operator(_), &[a, b]) => {
                if let [Head::Integer(a), Head::Integer(b)] =
                    [a, b].map(|it| self.node(self.find(it)).head)
                    && let Some(value) = head.compute(a, b)
                {
                    let value = self.make(value, node.sort, Ids::new());
                    self.reduce(id, value);
                }
            }
            _ => {}
        }
    }

    fn unfold(&mut self, id: Id, rules: &'b [Rule]) {
        let mut values = Ids::new();
        let arguments = &self.node(id).arguments;
        let applies = |rule: &&Rule| {
            values.resize(rule.variables, NONE);
            let is_passed =
                |it: &usize| matches!(self.fit(&rules[*it].left, arguments, &mut []), Fit::Clashes);
            matches!(self.fit(&rule.left, arguments, &mut values), Fit::Fits)
                && rule.yields_to.iter().all(is_passed)
        };
        let Some(rule) = rules.iter().find(applies) else {
            return;
        };
        let value = self.add(&rule.right, &values);
        self.reduce(id, value);
        if self.descents.is_some() {
            for call in rule
                .right
                .parts()
                .into_iter()
                .filter(|it| matches!(it.head, Head::Function(_)))
            {
                let call = self.add(call, &values);
                self.descents.iter_mut().for_each(|it| it.push((id, call)));
            }
        }
    }

    /// Matches by constructors alone. What is not a constructor or a variable fits anything.
    pub(super) fn fit(&self, patterns: &[Term], arguments: &[Id], values: &mut [Id]) -> Fit {
        let mut waits = SmallVec::new();
        for (pattern, &id) in patterns.iter().zip(arguments) {
            match (pattern.head, self.data(id)) {
                (Head::Variable(index), _) if !values.is_empty() => values[index as usize] = id,
                (head, _) if !head.is_data() => {}
                (head, Some(data)) if head == data.head => {
                    match self.fit(&pattern.arguments, &data.arguments, values) {
                        Fit::Fits => {}
                        Fit::Clashes => return Fit::Clashes,
                        Fit::Waits(more) => waits.extend(more),
                    }
                }
                (_, Some(_)) => return Fit::Clashes,
                (head @ Head::Integer(_), _)
                    if self.get(head, &[]).is_some_and(|it| self.are_apart(id, it)) =>
                {
                    return Fit::Clashes;
                }
                (head, None) => waits.push((id, head)),
            }
        }
        if waits.is_empty() {
            Fit::Fits
        } else {
            Fit::Waits(waits)
        }
    }

    fn apply(&mut self, id: Id) {
        let arguments = &self.node(id).arguments;
        let function = self.node(self.reduced(arguments[0]));
        if let Head::Lambda(symbol) = function.head {
            let values = Ids::from_iter(function.arguments.iter().chain(&arguments[1..]).copied());
            let value = self.add(&self.bank.definition(symbol).rules[0].right, &values);
            self.reduce(id, value);
        }
    }

    /// Follows reducts to their end. Congruence can tie them in a ring, hence the bound.
    pub(super) fn reduced(&self, id: Id) -> Id {
        let chain = std::iter::successors(Some(id), |it| {
            Some(self.node(*it).reduct).filter(|it| *it != NONE)
        });
        chain.take(MOST_PASSES).last().unwrap_or(id)
    }

    fn compare(&mut self, id: Id, a: Id, b: Id) {
        if self.truth(id) == Some(true) {
            return self.merge(a, b);
        } else if self.find(a) == self.find(b) {
            return self.assume(id, true);
        }
        let value = match (self.data(a), self.data(b)) {
            (Some(first), Some(second)) if first.head != second.head => FALSE,
            (Some(first), Some(second)) => {
                let fields = Vec::from_iter(
                    first
                        .arguments
                        .iter()
                        .copied()
                        .zip(second.arguments.iter().copied()),
                );
                let each = Vec::from_iter(
                    fields
                        .into_iter()
                        .map(|(a, b)| self.make(Head::EQUAL, BOOL, Ids::from_slice(&[a, b]))),
                );
                let both =
                    |rest, same| self.make(Head::IF, BOOL, Ids::from_slice(&[same, rest, FALSE]));
                each.into_iter().rev().reduce(both).unwrap_or(TRUE)
            }
            _ => match [(a, b), (b, a)]
                .into_iter()
                .find_map(|(a, b)| Some((self.truth(a)?, b)))
            {
                Some((true, other)) => other,
                Some((false, other)) => {
                    self.make(Head::IF, BOOL, Ids::from_slice(&[other, FALSE, TRUE]))
                }
                None => return,
            },
        };
        self.reduce(id, value);
    }

    fn are_apart(&self, a: Id, b: Id) -> bool {
        match (self.data(a), self.data(b)) {
            (Some(first), Some(second)) if first.head != second.head => true,
            _ => self
                .get(Head::EQUAL, &[a, b])
                .is_some_and(|it| self.truth(it) == Some(false)),
        }
    }

    /// Removes the values that are no part of another, for as long as there are any.
    fn has_cycle(&self) -> bool {
        let is_value = |id: &Id| self.parents[*id as usize] == *id && self.node(*id).head.is_data();
        let fields = |id: Id| {
            self.node(id)
                .arguments
                .iter()
                .map(|it| self.find(*it))
                .filter(is_value)
        };
        let values = Vec::from_iter((0..self.nodes.len() as Id).filter(is_value));
        let mut holders = vec![0_u32; self.nodes.len()];
        values
            .iter()
            .flat_map(|id| fields(*id))
            .for_each(|it| holders[it as usize] += 1);
        let mut free = Vec::from_iter(
            values
                .iter()
                .copied()
                .filter(|it| holders[*it as usize] == 0),
        );
        let mut removed = 0;
        while let Some(id) = free.pop() {
            removed += 1;
            for field in fields(id) {
                holders[field as usize] -= 1;
                free.extend((holders[field as usize] == 0).then_some(field));
            }
        }
        removed < values.len()
    }
}
