//! Random programs with control constructs. Some do not end, and whoever runs them draws again.

use super::Control;
use crate::random::Choices;
use crate::random::term::{CONS, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Construct {
    Predicate,
    Unify,
    Constant,
    Cut,
    Or,
    IfThen,
    IfThenElse,
    Not,
    Once,
    Call,
    Closure,
    /// A goal that reaches its place through a variable.
    Indirect,
    /// A variable as a goal, whatever its value.
    Unchecked,
    Catch,
    Throw,
    Findall,
    Test,
}

use Construct::*;

/// Each construct's weight, and its chance of being in a program at all.
const CONSTRUCTS: [(Construct, usize, usize); 17] = [
    (Predicate, 12, 100),
    (Unify, 5, 90),
    (Constant, 2, 80),
    (Cut, 5, 75),
    (Or, 4, 60),
    (IfThen, 2, 35),
    (IfThenElse, 4, 50),
    (Not, 3, 40),
    (Once, 2, 30),
    (Call, 3, 35),
    (Closure, 2, 20),
    (Indirect, 2, 20),
    (Unchecked, 1, 8),
    (Catch, 4, 35),
    (Throw, 2, 25),
    (Findall, 3, 35),
    (Test, 3, 45),
];

struct Generator<'a, 'b> {
    choices: &'a mut Choices<'b>,
    constructs: Vec<(usize, Construct)>,
    /// The names and arities of the predicates that are defined so far.
    callable: Vec<(String, usize)>,
    /// The chance that a term is compound.
    trees: usize,
    /// How many variables the clause draws on.
    variables: usize,
    /// How many variables hold goals so far.
    holders: usize,
}

impl Control {
    /// The program that these choices lead to. `scale` is roughly its most clauses.
    pub fn generate(scale: usize, choices: &mut Choices) -> Self {
        let present = CONSTRUCTS.into_iter().filter(|it| choices.chance(it.2));
        let mut generator = Generator {
            constructs: present
                .map(|(construct, weight, _)| (weight, construct))
                .collect(),
            callable: Vec::new(),
            trees: choices.among(&[0, 10, 30]),
            variables: 0,
            holders: 0,
            choices,
        };
        let mut clauses = Vec::new();
        for number in 0..generator.choices.between(1, 1 + scale / 3) {
            let arity = generator
                .choices
                .index(&[usize::from(number > 0) * 2, 5, 3]);
            clauses.extend(generator.predicate(format!("p{number}"), arity, number == 0));
        }
        let arity = generator.choices.between(1, 2);
        clauses.extend(generator.predicate("answer".into(), arity, false));
        Self { clauses }.pruned()
    }
}

impl Generator<'_, '_> {
    fn predicate(&mut self, name: String, arity: usize, is_table: bool) -> Vec<[Term; 2]> {
        let mut clauses = Vec::new();
        for _ in 0..1 + usize::from(is_table) + self.choices.index(&[2, 4, 2]) {
            (self.variables, self.holders) = (arity + self.choices.between(1, 2), 0);
            let is_fact = is_table || self.choices.chance(20);
            let argument = |position| match self.choices.chance(if is_fact { 90 } else { 25 }) {
                true => self.term(10, 2),
                false => variable(position),
            };
            let head = Term::new(&name, (0..arity).map(argument).collect::<Vec<_>>());
            let depth = self.choices.between(1, 3);
            clauses.push([
                head,
                if is_fact {
                    Term::leaf("true")
                } else {
                    self.goals(depth)
                },
            ]);
        }
        self.callable.push((name.clone(), arity));
        if arity > 0 && self.trees > 0 && self.choices.chance(20) {
            // A clause that walks down a list, which ends if the list does.
            let others = || (1..arity).map(variable);
            let list = Term::new(CONS, [variable(0), Term::leaf("T")]);
            let [head, call] = [list, Term::leaf("T")].map(|first| {
                Term::new(
                    &name,
                    [first].into_iter().chain(others()).collect::<Vec<_>>(),
                )
            });
            let mut body = vec![self.goal(1), call];
            self.choices.shuffle(&mut body);
            clauses.insert(
                self.choices.below(clauses.len() + 1),
                [head, Term::conjunction(body)],
            );
        }
        clauses
    }

    /// A term that has this chance of being a variable.
    fn term(&mut self, percent: usize, depth: usize) -> Term {
        if self.choices.chance(percent) {
            return variable(self.choices.below(self.variables));
        }
        if depth == 0 || !self.choices.chance(self.trees) {
            return Term::leaf(self.choices.among(&["1", "2", "3", "1", "2", "a"]));
        }
        let (name, arity) =
            self.choices
                .among(&[("f", 1), ("g", 2), (CONS, 0), (CONS, 1), (CONS, 2)]);
        let parts: Vec<_> = (0..arity).map(|_| self.term(40, depth - 1)).collect();
        if name == CONS {
            Term::list(parts)
        } else {
            Term::new(name, parts)
        }
    }

    fn goals(&mut self, depth: usize) -> Term {
        let count = 1 + self.choices.index(&[5, 5, 2]);
        Term::conjunction((0..count).map(|_| self.goal(depth)).collect())
    }

    fn atom(&mut self) -> Term {
        let recent = self.callable.len().min(4);
        let (name, arity) =
            self.callable[self.callable.len() - 1 - self.choices.below(recent)].clone();
        Term::new(
            name,
            (0..arity).map(|_| self.term(80, 2)).collect::<Vec<_>>(),
        )
    }

    fn ball(&mut self) -> Term {
        match self.choices.chance(50) {
            true => Term::leaf(self.choices.among(&["x", "y"])),
            false => Term::new("e", [self.term(70, 1)]),
        }
    }

    fn goal(&mut self, depth: usize) -> Term {
        let mut constructs = self.constructs.clone();
        constructs.retain(|it| {
            depth > 0 || matches!(it.1, Predicate | Unify | Constant | Cut | Throw | Test)
        });
        let below = depth.saturating_sub(1);
        match self.choices.weighted(&constructs).unwrap_or(Predicate) {
            Predicate => self.atom(),
            Unify => Term::new("=", [self.term(95, 2), self.term(30, 2)]),
            Constant => Term::leaf(self.choices.among(&["true", "true", "fail"])),
            Cut => Term::leaf("!"),
            Or => Term::new(";", [self.goals(below), self.goals(below)]),
            IfThen => Term::new("->", [self.goals(below), self.goals(below)]),
            IfThenElse => {
                let conditional = Term::new("->", [self.goals(below), self.goals(below)]);
                Term::new(";", [conditional, self.goals(below)])
            }
            Not if self.choices.chance(30) => {
                Term::new("\\+", [Term::new("\\+", [self.goals(below)])])
            }
            Not => Term::new("\\+", [self.goals(below)]),
            Once => Term::new("once", [self.goals(below)]),
            Call => Term::new("call", [self.goals(below)]),
            Closure => {
                let mut goal = self.goal(below);
                let given = goal.arguments.len().min(self.choices.between(1, 2));
                // The name of an operator would need brackets of its own.
                if goal.name.starts_with(char::is_lowercase) {
                    let rest = goal.arguments.split_off(goal.arguments.len() - given);
                    return Term::new("call", [goal].into_iter().chain(rest).collect::<Vec<_>>());
                }
                goal
            }
            Indirect => {
                self.holders += 1;
                let holder = Term::leaf(format!("G{}", self.holders));
                let binding = Term::new("=", [holder.clone(), self.goals(below)]);
                let mut uses = vec![holder, self.goal(0)];
                self.choices.shuffle(&mut uses);
                let uses = Term::new(self.choices.among(&[",", ",", ";"]), uses);
                let is_called = self.choices.chance(50);
                Term::conjunction(vec![
                    binding,
                    if is_called {
                        Term::new("call", [uses])
                    } else {
                        uses
                    },
                ])
            }
            Unchecked => self.term(100, 0),
            Catch => {
                let mut goal = self.goals(below);
                if self.choices.chance(50) {
                    let throw = Term::new("throw", [self.ball()]);
                    goal = Term::new(self.choices.among(&[",", ";"]), [goal, throw]);
                }
                let catcher = match self.choices.index(&[5, 3, 1]) {
                    0 => self.ball(),
                    1 => self.term(100, 0),
                    _ => Term::new("error", [self.term(100, 0), Term::leaf("C")]),
                };
                Term::new("catch", [goal, catcher, self.goals(below)])
            }
            Throw => Term::new("throw", [self.ball()]),
            Findall => Term::new(
                "findall",
                [self.term(75, 1), self.goals(below), self.term(100, 0)],
            ),
            Test => match self.choices.among(&["var", "nonvar", "==", "\\==", "\\="]) {
                name @ ("var" | "nonvar") => Term::new(name, [self.term(100, 0)]),
                name => Term::new(name, [self.term(95, 1), self.term(50, 1)]),
            },
        }
    }
}

fn variable(number: usize) -> Term {
    Term::leaf(["X", "Y", "Z", "W"][number % 4])
}
