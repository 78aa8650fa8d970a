//! One run: a depth-first search by lazy narrowing, with conflict-directed backjumping.
//!
//! Evaluation never chooses. Where it needs an unknown it halts, and the search splits that unknown
//! into cases and asks again; what was evaluated stays so. Every node records the choices that it
//! depends on. So a failure knows which choices mattered, and the search jumps back over the others.

mod builtins;
mod choices;
mod goals;
mod graph;
mod reduce;
mod unify;

use phi_semantics::{Deadline, Negation, deep};

use self::goals::{Task, Work};
use self::graph::{Cell, Graph, Id, Unknown};
use crate::causes::Causes;
use crate::order::Order;
use crate::problem::Problem;
use crate::shapes::ShapeId;
use crate::value::{MOST_SYMBOLS, Value};

/// How many steps may pass between looks at the clock and the memory.
const STEPS_PER_LOOK: u64 = 4096;
/// The fewest steps between two choices after which a computation is taken to loop.
const PATIENCE: u64 = 10_000;

/// What holds for every run.
#[derive(Clone)]
pub(crate) struct Limits {
    pub(crate) deadline: Deadline,
    pub(crate) memory: usize,
}

/// What one run is to do.
pub(crate) struct Plan<'a> {
    pub(crate) order: Order,
    /// How many more constructors an input may have than the least value of its type.
    pub(crate) size: u32,
    /// About how large random derivations and values should be.
    pub(crate) fuel: u32,
    /// Whether `and`, `or`, `if` and `eq` look past an operand that needs an unknown.
    pub(crate) is_parallel: bool,
    pub(crate) steps: u64,
    /// How many times the conclusion may be found to hold.
    pub(crate) tests: u64,
    /// The values of those inputs that are not to be searched for.
    pub(crate) given: &'a [Option<&'a Value>],
}

pub(crate) enum Ending {
    Found(Vec<Value>),
    /// Nothing is left to try, but for these limits.
    Exhausted(Causes),
    Cut,
}

pub(crate) struct Run {
    pub(crate) ending: Ending,
    pub(crate) steps: u64,
    /// How many times the premise was met and the conclusion held.
    pub(crate) tests: u64,
}

/// Why evaluation cannot go on.
#[derive(Clone, Copy)]
enum Halt {
    /// It needs this unknown or description.
    Needs(Id, Demand),
    /// It loops, or meets something that this machine does not do.
    Stuck,
}

/// What an unknown is needed as.
#[derive(Clone, Copy)]
struct Demand {
    shape: ShapeId,
    /// The integer that it is compared with.
    near: Option<i64>,
}

/// Why a search gives no answer.
#[derive(Clone, Copy)]
enum Failure {
    /// There is none while these choices stand.
    Conflict(Causes),
    Halt(Halt),
    /// The run is over.
    Cut,
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

struct Machine<'p> {
    problem: &'p Problem,
    denial: Option<&'p Negation>,
    plan: Plan<'p>,
    limits: &'p Limits,
    /// Its first nodes are accounts, which hold the size that each input has used, then one for
    /// all other unknowns, and then one that holds the discrepancies.
    graph: Graph<'p>,
    tasks: Vec<Task<'p>>,
    /// The integers that this branch has chosen.
    chosen: Vec<i64>,
    /// How many choices are open.
    depth: usize,
    /// How many choices there have been outside negations.
    opened: u64,
    /// Inside a negation, its first node. It may not choose for earlier ones. Otherwise 0.
    barrier: Id,
    /// The choices that the successes on this branch depend on.
    support: Causes,
    steps: u64,
    /// The steps at which to look at the limits, and at which to give up on the present case.
    next_look: u64,
    stuck_at: u64,
    is_cut: bool,
    tests: u64,
}

pub(crate) fn run<'p>(problem: &'p Problem, plan: Plan<'p>, limits: &'p Limits) -> Run {
    let mut machine = Machine {
        problem,
        denial: problem.denial(),
        plan,
        limits,
        graph: Graph::default(),
        tasks: Vec::new(),
        chosen: Vec::new(),
        depth: 0,
        opened: 0,
        barrier: 0,
        support: Causes::NONE,
        steps: 0,
        next_look: 0,
        stuck_at: 0,
        is_cut: false,
        tests: 0,
    };
    Run {
        ending: machine.search(),
        steps: machine.steps,
        tests: machine.tests,
    }
}

impl<'p> Machine<'p> {
    fn search(&mut self) -> Ending {
        let (query, shapes) = (&self.problem.query, &self.problem.inputs);
        for _ in 0..shapes.len() + 2 {
            self.graph.add(Cell::Integer(0));
        }
        let variables = self.graph.row(query.variables.len());
        let mut inputs = Vec::new();
        for (at, (&shape, id)) in shapes.iter().zip(&query.shown).enumerate() {
            let input = match self.plan.given.get(at) {
                Some(Some(value)) => self.load(value),
                _ => self.graph.add(Cell::Unknown(Unknown {
                    shape,
                    account: Some(at as Id),
                    fuel: self.plan.fuel,
                })),
            };
            self.graph.put(variables, id.index(), input);
            inputs.push((input, shape));
        }
        self.graph.fill(variables);
        self.renew_patience();
        let goal = Work::Goal(&query.goal, variables);
        let first = self.push(goal, Causes::NONE, self.plan.fuel, None);
        match self.solve(first) {
            Ok(()) => {
                let mut room = MOST_SYMBOLS;
                let values = (inputs.iter()).map(|&(id, shape)| self.read(id, shape, &mut room));
                let values = values.collect::<Option<_>>();
                values.map_or(Ending::Exhausted(Causes::GAVE_UP), Ending::Found)
            }
            Err(Failure::Conflict(causes)) => Ending::Exhausted(causes),
            Err(_) => Ending::Cut,
        }
    }

    fn load(&mut self, value: &Value) -> Id {
        self.steps += 1;
        let cell = match value {
            Value::Integer(value) => {
                self.chosen.push(*value);
                Cell::Integer(*value)
            }
            Value::Data(constructor, fields) => {
                let row = self.graph.row(fields.len());
                for (at, field) in fields.iter().enumerate() {
                    let id = self.load(field);
                    self.graph.put(row, at, id);
                }
                Cell::Data(*constructor, row)
            }
        };
        self.graph.add(cell)
    }

    /// The value of an input. A part that nothing needed is the least of its type.
    fn read(&self, id: Id, shape: ShapeId, room: &mut usize) -> Option<Value> {
        let shapes = &self.problem.shapes;
        *room = room.checked_sub(1)?;
        match self.peek(id) {
            Cell::Unknown(_) => Value::least(shapes, shape, room),
            Cell::Integer(value) => Some(Value::Integer(value)),
            Cell::Data(constructor, row) => {
                let fields = shapes[shape].form(constructor)?.fields.iter().enumerate();
                let fields = fields.map(|(at, &it)| self.read(self.graph.get(row, at), it, room));
                Some(Value::Data(
                    constructor,
                    deep(|| fields.collect::<Option<_>>())?,
                ))
            }
            _ => None,
        }
    }

    /// What a node is so far, for a use that no result depends on.
    fn peek(&self, id: Id) -> Cell<'p> {
        let mut ignored = Causes::NONE;
        self.graph.cell(self.graph.follow(id, &mut ignored))
    }

    /// Counts a step.
    #[inline]
    fn tick(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        match self.steps < self.next_look {
            true => Ok(()),
            false => self.look(),
        }
    }

    #[cold]
    fn look(&mut self) -> Result<(), Halt> {
        self.is_cut |= self.steps >= self.plan.steps || self.limits.deadline.passed();
        if self.is_cut || self.steps >= self.stuck_at || self.graph.bytes() > self.limits.memory {
            return Err(Halt::Stuck);
        }
        self.next_look = (self.steps + STEPS_PER_LOOK).min(self.stuck_at.min(self.plan.steps));
        Ok(())
    }

    /// Gives a new case its own allowance of steps.
    fn renew_patience(&mut self) {
        self.stuck_at = self.steps + PATIENCE.max(self.plan.steps / 32);
    }
}

impl Demand {
    fn of(shape: ShapeId) -> Self {
        Self { shape, near: None }
    }
}
