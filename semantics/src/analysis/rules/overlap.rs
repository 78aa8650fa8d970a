//! Overlapping rules. Two whose right sides are the same under the unifier of their left sides
//! both apply; otherwise the later yields to the earlier.

use super::index::{Index, Path};
use super::patterns::{Key, fields, non_pattern, repeated_variables, witness};
use super::unifier::Unifier;
use crate::read::Problem;
use crate::{Expr, Function, Program, Rule, deep};

/// For each rule, the earlier ones that it yields to. Each rule gets at most one warning.
pub(super) fn check(
    program: &Program,
    function: &Function,
    problems: &mut Vec<Problem>,
) -> Vec<Vec<usize>> {
    let rules = &function.rules;
    let mut yields = vec![Vec::new(); rules.len()];
    let linear: Vec<_> = rules
        .iter()
        .map(|rule| repeated_variables(rule).is_empty())
        .collect();
    let mut index = Index::new();
    for (later, rule) in rules.iter().enumerate() {
        if non_pattern(rule).is_some() {
            continue;
        }
        let path = Path::of(rule);
        let compare = |earlier: usize| {
            let unifier = Unifier::of(&rules[earlier], rule)?;
            Some((earlier, unifier.same_right_sides()))
        };
        // A rule that yields to one with the very same patterns never applies, whatever else it
        // overlaps. Stopping there keeps many rules with one left side from being quadratic.
        let twin = index.first_at(&path);
        let twin = twin
            .filter(|&twin| linear[twin] && linear[later])
            .and_then(compare);
        let overlaps: Vec<_> = match twin {
            Some(twin @ (_, false)) => vec![twin],
            _ => index
                .candidates(&path)
                .into_iter()
                .filter_map(compare)
                .collect(),
        };
        let differing = overlaps.iter().filter(|(_, same)| !same);
        yields[later] = differing.clone().map(|&(earlier, _)| earlier).collect();
        if let Some(&(earlier, same)) = differing.chain(&overlaps).next() {
            let note = match (same, twin) {
                (true, _) => "their right sides agree there, so both apply",
                (false, Some((_, false))) => "the earlier rule wins, so this one never applies",
                (false, _) => "the earlier rule wins there",
            };
            let is_hidden = !same && linear[earlier] && subsumes(&rules[earlier].left, &rule.left);
            let choice = is_hidden.then_some("for a choice of values, write one rule with `A ? B`");
            let linear = linear[earlier] && linear[later];
            let warning = warn(program, function, [&rules[earlier], rule], linear);
            problems.extend(warning.map(|warning| warning.note(note).notes(choice)));
        }
        // To yield to an exact copy of a rule adds nothing to yielding to that rule.
        if !matches!(twin, Some((_, true))) {
            index.insert(&path, later);
        }
    }
    yields
}

/// Whether linear patterns match all that some others do.
fn subsumes(general: &[Expr], special: &[Expr]) -> bool {
    general.iter().zip(special).all(|(general, special)| {
        matches!(general, Expr::Variable(_))
            || Key::of(general) == Key::of(special)
                && deep(|| subsumes(fields(general), fields(special)))
    })
}

fn warn(
    program: &Program,
    function: &Function,
    [earlier, later]: [&Rule; 2],
    linear: bool,
) -> Option<Problem> {
    let (terms, arguments) = Unifier::of(earlier, later)?.common_instance();
    let call = witness(program, function, &terms, &arguments, linear);
    let name = function.indicator();
    let message = format!("two rules for `{name}` overlap: both match `{call}`");
    Some(Problem::warning(later.span, message).label(earlier.span, "the earlier rule"))
}
