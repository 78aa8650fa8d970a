//! The graph of terms, in which every change can be undone and records the choices behind it.

use phi_semantics::{Callee, ConstructorId, Expr, Lambda, VariableId};

use crate::causes::Causes;
use crate::shapes::ShapeId;

/// A node. A later one has a greater number.
pub(super) type Id = u32;

/// A variable's slot before its first occurrence.
pub(super) const UNSET: Id = Id::MAX;

/// A run of slots: the fields of a value, the arguments of a call, or the variables of a clause.
#[derive(Clone, Copy)]
pub(super) struct Row {
    start: u32,
    pub(super) len: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub(super) shape: ShapeId,
    /// The account that pays for its size, if it is part of an input.
    pub(super) account: Option<Id>,
    /// About how large a random value for it should be.
    pub(super) fuel: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Cell<'p> {
    Unknown(Unknown),
    Link(Id),
    Integer(i64),
    Data(ConstructorId, Row),
    Reference(&'p Callee),
    Closure(&'p Lambda, Row),
    /// An expression, with the variables of its clause or rule.
    Thunk(&'p Expr, Row),
    Call(&'p Callee, Row),
    NoValue,
}

impl Cell<'_> {
    pub(super) const FREE: Self = Self::Unknown(Unknown {
        shape: ShapeId::UNKNOWN,
        account: None,
        fuel: 0,
    });
}

#[derive(Clone, Copy)]
pub(super) struct Node<'p> {
    pub(super) cell: Cell<'p>,
    /// The choices that made it this cell, given that the node was reached.
    pub(super) causes: Causes,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    nodes: usize,
    slots: usize,
    trail: usize,
    protected: Id,
}

#[derive(Default)]
pub(super) struct Graph<'p> {
    nodes: Vec<Node<'p>>,
    slots: Vec<Id>,
    trail: Vec<(Id, Node<'p>)>,
    /// Changes to the nodes before this one are trailed.
    protected: Id,
}

impl<'p> Graph<'p> {
    #[inline]
    pub(super) fn node(&self, id: Id) -> &Node<'p> {
        &self.nodes[id as usize]
    }

    #[inline]
    pub(super) fn cell(&self, id: Id) -> Cell<'p> {
        self.node(id).cell
    }

    /// The number of the next node.
    pub(super) fn end(&self) -> Id {
        self.nodes.len() as Id
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.slots[..]) + size_of_val(&self.trail[..])
    }

    #[inline]
    pub(super) fn add(&mut self, cell: Cell<'p>) -> Id {
        let causes = Causes::NONE;
        self.nodes.push(Node { cell, causes });
        self.end() - 1
    }

    #[inline]
    pub(super) fn set(&mut self, id: Id, cell: Cell<'p>, causes: Causes) {
        let node = &mut self.nodes[id as usize];
        if id < self.protected {
            self.trail.push((id, *node));
        }
        *node = Node { cell, causes };
    }

    /// The end of a chain of links. The causes on the way are added to `why`.
    #[inline]
    pub(super) fn follow(&self, mut id: Id, why: &mut Causes) -> Id {
        loop {
            let node = self.node(id);
            *why |= node.causes;
            match node.cell {
                Cell::Link(next) => id = next,
                _ => return id,
            }
        }
    }

    /// Slots that are all [`UNSET`]. They must be filled before the next mark.
    #[inline]
    pub(super) fn row(&mut self, len: usize) -> Row {
        let start = self.slots.len();
        self.slots.resize(start + len, UNSET);
        Row {
            start: start as u32,
            len: len as u32,
        }
    }

    /// A copy of a clause's variables, with new unknowns for some.
    pub(super) fn renew(&mut self, old: Row, variables: &[VariableId]) -> Row {
        let (start, len) = (self.slots.len() as u32, old.len);
        (self.slots).extend_from_within(old.start as usize..(old.start + len) as usize);
        let row = Row { start, len };
        for variable in variables {
            let unknown = self.add(Cell::FREE);
            self.put(row, variable.index(), unknown);
        }
        row
    }

    /// Gives each slot that is still unset an unknown.
    pub(super) fn fill(&mut self, row: Row) {
        for at in 0..row.len as usize {
            self.variable(row, at);
        }
    }

    #[inline]
    pub(super) fn get(&self, row: Row, at: usize) -> Id {
        self.slots[row.start as usize + at]
    }

    #[inline]
    pub(super) fn put(&mut self, row: Row, at: usize, id: Id) {
        self.slots[row.start as usize + at] = id;
    }

    #[inline]
    fn variable(&mut self, row: Row, at: usize) -> Id {
        if self.get(row, at) == UNSET {
            let unknown = self.add(Cell::FREE);
            self.put(row, at, unknown);
        }
        self.get(row, at)
    }

    /// A node for an expression, with nothing evaluated.
    #[inline]
    pub(super) fn delay(&mut self, expr: &'p Expr, variables: Row) -> Id {
        let cell = match expr {
            Expr::Variable(id) => return self.variable(variables, id.index()),
            Expr::Construct(id, fields) if fields.is_empty() => Cell::constant(*id),
            Expr::Integer(value) => match i64::try_from(value) {
                Ok(value) => Cell::Integer(value),
                Err(_) => Cell::Thunk(expr, variables),
            },
            _ => Cell::Thunk(expr, variables),
        };
        self.add(cell)
    }

    pub(super) fn delay_each(&mut self, exprs: &'p [Expr], variables: Row) -> Row {
        let row = self.row(exprs.len());
        for (at, expr) in exprs.iter().enumerate() {
            let id = self.delay(expr, variables);
            self.put(row, at, id);
        }
        row
    }

    /// From now on every change can be undone.
    pub(super) fn mark(&mut self) -> Mark {
        let end = self.end();
        Mark {
            nodes: self.nodes.len(),
            slots: self.slots.len(),
            trail: self.trail.len(),
            protected: std::mem::replace(&mut self.protected, end),
        }
    }

    /// Undoes all that followed a mark, and drops the mark.
    pub(super) fn undo(&mut self, mark: Mark) {
        for (id, node) in self.trail.drain(mark.trail..).rev() {
            self.nodes[id as usize] = node;
        }
        self.nodes.truncate(mark.nodes);
        self.slots.truncate(mark.slots);
        self.protected = mark.protected;
    }
}

impl Cell<'_> {
    pub(super) fn constant(constructor: ConstructorId) -> Self {
        Self::Data(constructor, Row { start: 0, len: 0 })
    }

    pub(super) fn truth(value: bool) -> Self {
        Self::constant([ConstructorId::FALSE, ConstructorId::TRUE][usize::from(value)])
    }
}

impl Row {
    /// All but the first.
    pub(super) fn rest(self) -> Self {
        Self {
            start: self.start + 1,
            len: self.len - 1,
        }
    }
}
