//! The conditions on rules. Breaking one earns a warning, never an error.

mod exhaustive;
mod index;
mod overlap;
mod patterns;
mod unifier;

use patterns::non_pattern;
pub(super) use patterns::repeated_variables;

use crate::read::Problem;
use crate::{Expr, Function, FunctionId, Program, Rule};

impl Program {
    /// A condition that a function's rules break, so that some call may be rewritten by none of
    /// them, or to more than one term. Rules that overlap break none: their order settles it.
    pub fn broken_condition(&self, id: FunctionId) -> Option<String> {
        let function = &self[id];
        let conditions = [constructor_discipline, left_linearity, no_new_variable];
        let broken = |rule| conditions.iter().find_map(|condition| condition(rule));
        match function.rules.iter().find_map(broken) {
            Some(problem) => Some(format!(
                "in `{}`, {}",
                function.indicator(),
                problem.message.replacen("this rule", "a rule", 1)
            )),
            None => exhaustive::check(self, function).map(|it| it.message),
        }
    }
}

/// Warns of every broken condition, and works out which rules yield to which.
pub(crate) fn check(program: &mut Program) -> Vec<Problem> {
    let mut problems = Vec::new();
    for id in program.functions() {
        let function = &program[id];
        if program.is_let(id) {
            problems.extend(refutable(program, function));
        }
        if program.is_let(id) || program.is_linked(id) {
            continue;
        }
        for rule in &function.rules {
            problems.extend(constructor_discipline(rule));
            problems.extend(left_linearity(rule));
            problems.extend(no_new_variable(rule));
        }
        problems.extend(exhaustive::check(program, function));
        let others = problems.len();
        let yields = overlap::check(program, function, &mut problems);
        let function = program.function_mut(id);
        function.overlaps = problems.len() > others;
        for (rule, yields_to) in function.rules.iter_mut().zip(yields) {
            rule.yields_to = yields_to;
        }
    }
    problems
}

/// In a typeless program no pattern matches every value, but one of pairs is meant to.
fn refutable(program: &Program, binding: &Function) -> Option<Problem> {
    let rule = &binding.rules[0];
    patterns::patterns(rule).find(|part| match part {
        Expr::Construct(id, _) => program[*id].name != ",",
        _ => !matches!(part, Expr::Variable(_)),
    })?;
    exhaustive::check(program, binding)?;
    let warning = Problem::warning(
        rule.span,
        "the pattern of this `let` does not match every value",
    );
    Some(warning.note("where it does not, the `let` has no value"))
}

fn constructor_discipline(rule: &Rule) -> Option<Problem> {
    let span = match non_pattern(rule)? {
        Expr::Call(.., span) => *span,
        Expr::Eta(eta) | Expr::SetOf(eta) => eta.span,
        _ => rule.span,
    };
    let message = "this rule breaks the constructor discipline: a function is inside its left side";
    Some(
        Problem::warning(span, message).note("patterns match only constructors, so it never fires"),
    )
}

fn left_linearity(rule: &Rule) -> Option<Problem> {
    let name = &rule.variables[repeated_variables(rule).first()?.index()].name;
    let message = format!("this rule is not left-linear: `{name}` is repeated on its left side");
    Some(Problem::warning(rule.span, message).note("it applies only where those values are `eq`"))
}

fn no_new_variable(rule: &Rule) -> Option<Problem> {
    let name = &rule.variables[rule.fresh.first()?.index()].name;
    let message = format!("the variable `{name}` is on this rule's right side but not on its left");
    Some(Problem::warning(rule.span, message).note("it stands for any value"))
}
