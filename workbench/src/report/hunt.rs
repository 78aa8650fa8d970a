//! The result of a hunt as text.

use std::fmt;

use itertools::Itertools;
use phi_rewriting::narrowing::Class;

use super::narrowing::losses;
use crate::narrowing::hunt::random::RandomReport;
use crate::narrowing::hunt::{Counterexample, Report};
use crate::wording::plural;

/// With a counterexample this is a `.phi` file, with the report as its comments.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = self.counterexample.as_ref();
        write(f, &self.strategy, &self.classes, &self.cleared(), found)
    }
}

/// With a counterexample this is a `.phi` file, with the report as its comments.
impl fmt::Display for RandomReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tried = self.tried();
        if let Some(case) = self.case {
            tried +=
                &format!("\n% Case {case} found it, and shrank it. There may be smaller ones.");
        }
        let found = self.counterexample.as_ref();
        write(f, &self.strategy, &self.classes, &tried, found)
    }
}

fn write(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    classes: &[Class],
    tried: &str,
    found: Option<&Counterexample>,
) -> fmt::Result {
    let among = match classes {
        [] => String::new(),
        classes => format!(" ({})", classes.iter().format(", ")),
    };
    let Some(found) = found else {
        return writeln!(f, "{name} lost no solution{among}.\n{tried}");
    };
    let (size, why) = (found.size, losses(&found.comparison, "% ")[1..].join("\n"));
    writeln!(f, "% {name} loses a solution at size {size}{among}.")?;
    writeln!(f, "% {tried}\n\n{}\n{why}", found.program)
}

impl RandomReport {
    /// One line on the cases that are finished.
    pub fn tried(&self) -> String {
        format!(
            "Seed {}, up to size {}: {}; {} tried, {} with solutions, {} undecided.",
            self.seed,
            self.size,
            plural(self.cases as usize, "case"),
            plural(self.goals as usize, "goal"),
            self.solvable_goals,
            self.undecided_goals,
        )
    }
}

impl Report {
    /// One line on the sizes that are finished.
    pub fn cleared(&self) -> String {
        let count = |count: u64, noun| plural(count as usize, noun);
        let mut text = format!(
            "Up to size {}: {} cleared; {} tried, {} with solutions",
            self.size,
            count(self.cleared_systems, "system"),
            count(self.goals, "goal"),
            self.solvable_goals,
        );
        if self.undecided_goals > 0 {
            let systems = count(self.undecided_systems, "more system");
            text += &format!(", {} undecided on {systems}", self.undecided_goals);
        }
        text + "."
    }
}
