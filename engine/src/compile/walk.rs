//! Questions about the core program that take a traversal.

use std::collections::BTreeMap;
use std::rc::Rc;

use phi_semantics::{Callee, Clause, Expr, Goal, Program, Query, Rule, Type, VariableId, deep};
use smallvec::SmallVec;

use super::Compiler;

/// An expression or a goal.
#[derive(Clone, Copy)]
pub(super) enum Node<'p> {
    Expr(&'p Expr),
    Goal(&'p Goal),
}

/// Visits nodes and all within them, but not within one for which `visit` returns false.
pub(super) fn walk<'p>(
    roots: impl IntoIterator<Item = Node<'p>>,
    mut visit: impl FnMut(Node<'p>) -> bool,
) {
    let mut pending: SmallVec<[Node<'p>; 16]> = roots.into_iter().collect();
    while let Some(node) = pending.pop() {
        if !visit(node) {
            continue;
        }
        match node {
            Node::Expr(Expr::Construct(_, parts) | Expr::Call(_, parts, _)) => {
                pending.extend(parts.iter().map(Node::Expr));
            }
            Node::Expr(Expr::Lambda(lambda)) => pending.push(Node::Expr(&lambda.body)),
            Node::Expr(Expr::Eta(eta) | Expr::SetOf(eta)) => pending.push(Node::Goal(&eta.goal)),
            Node::Goal(Goal::Atom(atom)) => pending.extend(atom.arguments.iter().map(Node::Expr)),
            Node::Goal(Goal::Equal(left, right, _)) => {
                pending.extend([left, right].map(Node::Expr))
            }
            Node::Goal(Goal::And(goals) | Goal::Or(goals)) => {
                pending.extend(goals.iter().map(Node::Goal))
            }
            Node::Goal(Goal::Not(negation)) => pending.push(Node::Goal(&negation.goal)),
            Node::Goal(Goal::Write(term)) => pending.push(Node::Expr(term)),
            _ => {}
        }
    }
}

/// The free variables of some nodes, in increasing order.
pub(super) fn free_in<'p>(roots: impl IntoIterator<Item = Node<'p>>) -> Vec<VariableId> {
    let mut free = Vec::new();
    walk(roots, |node| {
        match node {
            Node::Expr(Expr::Variable(variable)) => free.push(*variable),
            Node::Expr(Expr::Lambda(lambda)) => free.extend(&lambda.captured),
            Node::Expr(Expr::Eta(eta) | Expr::SetOf(eta)) => free.extend(&eta.captured),
            Node::Goal(Goal::Not(negation)) => free.extend(&negation.shared),
            _ => return true,
        }
        false
    });
    free.sort_unstable();
    free.dedup();
    free
}

/// By variable, how often it occurs in some nodes.
pub(super) fn occurrences<'p>(
    roots: impl IntoIterator<Item = Node<'p>>,
    variables: usize,
) -> Vec<usize> {
    let mut counts = vec![0; variables];
    walk(roots, |node| {
        if let Node::Expr(Expr::Variable(variable)) = node {
            counts[variable.index()] += 1;
        }
        true
    });
    counts
}

/// The goals of a conjunction, however it is nested.
pub(super) fn conjuncts(goal: &Goal) -> Vec<&Goal> {
    fn gather<'p>(goal: &'p Goal, found: &mut Vec<&'p Goal>) {
        match goal {
            Goal::And(goals) => deep(|| goals.iter().for_each(|goal| gather(goal, found))),
            _ => found.push(goal),
        }
    }
    let mut conjuncts = Vec::new();
    gather(goal, &mut conjuncts);
    conjuncts
}

/// Whether an expression is a variable, a constant or an integer.
pub(super) fn is_simple(expr: &Expr) -> bool {
    match expr {
        Expr::Construct(_, fields) => fields.is_empty(),
        _ => matches!(expr, Expr::Variable(_) | Expr::Integer(_)),
    }
}

/// Whether an expression is made of constructors and integers alone.
pub(super) fn is_ground(expr: &Expr) -> bool {
    match expr {
        Expr::Construct(_, fields) => deep(|| fields.iter().all(is_ground)),
        _ => matches!(expr, Expr::Integer(_)),
    }
}

/// Whether an expression is made of constructors, integers and variables alone.
pub(super) fn is_data(expr: &Expr) -> bool {
    match expr {
        Expr::Construct(_, fields) => deep(|| fields.iter().all(is_data)),
        _ => matches!(expr, Expr::Integer(_) | Expr::Variable(_)),
    }
}

pub(super) fn has_parameters(ty: &Type) -> bool {
    ty.parts().any(|part| matches!(part, Type::Parameter(_)))
}

/// Whether `eq` or negation might enumerate a variable whose type is not known when compiling.
pub(super) fn enumerates_by_type(query: &Query) -> bool {
    let program = &query.program;
    if program.signature().is_some() {
        return false;
    }
    let rules = || program.functions().flat_map(|id| &program[id].rules);
    let clauses = program.predicates().flat_map(|id| &program[id].clauses);
    let roots = clauses
        .flat_map(clause_parts)
        .chain(rules().map(|rule| Node::Expr(&rule.right)))
        .chain([Node::Goal(&query.goal)]);
    let mut found = rules().any(repeats_polymorphic_variable);
    walk(roots, |node| {
        found |= match node {
            // A shared variable may hold any thunk, whose arguments' types then matter.
            Node::Goal(Goal::Not(negation)) => !negation.shared.is_empty(),
            Node::Expr(Expr::SetOf(set)) => !set.captured.is_empty(),
            Node::Expr(Expr::Call(Callee::Eq(ty), ..) | Expr::Reference(Callee::Eq(ty))) => {
                has_parameters(ty)
            }
            _ => false,
        };
        !found
    });
    found
}

/// Whether a polymorphic definition has a `lambda`, which is another value at each of its types.
pub(super) fn has_polymorphic_lambda(program: &Program) -> bool {
    let rules = (program.functions().map(|id| &program[id]))
        .filter(|function| function.type_parameters > 0)
        .flat_map(|function| &function.rules)
        .map(|rule| Node::Expr(&rule.right));
    let clauses = (program.predicates().map(|id| &program[id]))
        .filter(|predicate| predicate.type_parameters > 0)
        .flat_map(|predicate| &predicate.clauses)
        .flat_map(clause_parts);
    let mut found = false;
    walk(rules.chain(clauses), |node| {
        found |= matches!(node, Node::Expr(Expr::Lambda(_)));
        !found
    });
    found
}

pub(super) fn clause_parts(clause: &Clause) -> impl Iterator<Item = Node<'_>> {
    let head = clause.head.iter().map(Node::Expr);
    head.chain([Node::Goal(&clause.body)])
}

fn repeats_polymorphic_variable(rule: &Rule) -> bool {
    let counts = occurrences(rule.left.iter().map(Node::Expr), rule.variables.len());
    (rule.variables.iter().zip(counts))
        .any(|(variable, count)| count > 1 && has_parameters(&variable.ty))
}

/// Some free variables in increasing order, each with how often it occurs.
pub(super) type Uses = Rc<[(VariableId, usize)]>;

impl<'p> Compiler<'p> {
    /// The free variables of a disjunction. They are remembered, or each in a chain of conditionals
    /// would be traversed again for every one around it.
    pub(super) fn uses_in(&mut self, branches: &'p [Goal]) -> Uses {
        if let Some(known) = self.uses.get(&std::ptr::from_ref(branches)) {
            return Rc::clone(known);
        }
        let mut counts: BTreeMap<VariableId, usize> = BTreeMap::new();
        walk(branches.iter().map(Node::Goal), |node| {
            match node {
                Node::Goal(Goal::And(_)) => return true,
                Node::Goal(Goal::Or(inner)) => {
                    for (variable, count) in deep(|| self.uses_in(inner)).iter() {
                        *counts.entry(*variable).or_default() += count;
                    }
                }
                _ => {
                    let free = free_in([node]);
                    for variable in &free {
                        counts.entry(*variable).or_default();
                    }
                    walk([node], |part| {
                        if let Node::Expr(Expr::Variable(variable)) = part
                            && free.binary_search(variable).is_ok()
                        {
                            *counts.entry(*variable).or_default() += 1;
                        }
                        true
                    });
                }
            }
            false
        });
        let uses: Uses = counts.into_iter().collect();
        self.uses.insert(branches, Rc::clone(&uses));
        uses
    }

    /// The free variables of an expression. They are remembered for calls, each of which would
    /// otherwise be traversed again for every call around it.
    pub(super) fn free_variables(&mut self, expr: &'p Expr) -> Rc<[VariableId]> {
        if let Some(known) = self.free_variables.get(&std::ptr::from_ref(expr)) {
            return Rc::clone(known);
        }
        let Expr::Call(_, arguments, _) = expr else {
            return free_in([Node::Expr(expr)]).into();
        };
        let mut free = Vec::new();
        walk(arguments.iter().map(Node::Expr), |node| match node {
            Node::Expr(Expr::Construct(..)) => true,
            Node::Expr(Expr::Variable(variable)) => {
                free.push(*variable);
                false
            }
            Node::Expr(part) => {
                free.extend(deep(|| self.free_variables(part)).iter());
                false
            }
            Node::Goal(_) => false,
        });
        free.sort_unstable();
        free.dedup();
        let free: Rc<[VariableId]> = free.into();
        self.free_variables.insert(expr, Rc::clone(&free));
        free
    }
}
