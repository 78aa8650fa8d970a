//! A campaign's result as text.

use std::fmt;

use itertools::Itertools;

use crate::campaign::{CampaignReport, FailedCase, Summary};
use crate::wording::plural;

/// How many of the instructions that ran least the text names, besides any more that never ran.
const RAREST: usize = 5;

/// The summary and the verdict. Each disagreement has a text of its own.
impl fmt::Display for CampaignReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.summary)?;
        self.gaps.iter().try_for_each(|gap| writeln!(f, "{gap}"))?;
        let Summary {
            checks, programs, ..
        } = self.summary;
        let shard = self
            .shard
            .map(|shard| format!(", shard {shard}"))
            .unwrap_or_default();
        let tried = plural(programs as usize, "program");
        let tried = format!("{tried} of seed {}{shard}", self.seed);
        match (self.agrees(), self.shortfall) {
            (Some(true), _) => write!(f, "agree on {tried}")?,
            (Some(false), _) => {
                return writeln!(f, "disagree on {} of {tried}", self.disagreements.len());
            }
            (None, Some(reason)) => write!(f, "undecided as {reason} after {tried}")?,
            (None, None) => write!(f, "undecided as no cross-check was decided on {tried}")?,
        }
        if self.plan.against.is_some() && checks < programs {
            let checks = plural(checks as usize, "check");
            write!(f, "; the engine refused all but {checks}")?;
        }
        writeln!(f)
    }
}

impl fmt::Display for FailedCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let engine = self.against.or(self.search).unwrap_or_default();
        write!(
            f,
            "case {} ({}, {}, {engine}): ",
            self.case, self.profile, self.reading
        )?;
        writeln!(f, "{}: {}", self.fault, self.reason)?;
        for line in self.program.lines() {
            writeln!(f, "    {line}")?;
        }
        writeln!(f, "    ?- {}.", self.goal)?;
        if self.machine_code {
            writeln!(f, "  as machine code")?;
        }
        if !self.without.is_empty() {
            writeln!(f, "  without {}", self.without.join(", "))?;
        }
        if self.jobs > 1 {
            writeln!(f, "  on {} threads", self.jobs)?;
        }
        self.saved
            .iter()
            .try_for_each(|file| writeln!(f, "  saved as {file}"))
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut row = |label: &str, text: &str| writeln!(f, "{label:<12} {text}");
        let (programs, checks) = (self.programs, self.checks);
        let both = share(self.true_and_false, programs);
        let text = format!("{programs}, {both} with both true and false instances");
        row("programs", &text)?;
        let decided = 100.0 * self.decided;
        row("instances", &format!("{decided:.1}% decided"))?;
        let (agreed, ended) = (share(self.agreed, checks), share(self.ended, checks));
        let text = format!("{checks}, {agreed} agreed; the search ended in {ended}");
        row("checks", &text)?;
        row("answers", &self.answers.to_string())?;
        row("derivations", &self.derivations.to_string())?;
        let instances = plural(self.definition_instances as usize, "instance");
        let among = plural(self.definition_programs as usize, "program");
        row(
            "definition",
            &format!("{instances} of {among} compared with the oracle's"),
        )?;

        let mut instructions: Vec<_> = self.instructions.iter().collect();
        instructions.sort_by_key(|&(_, count)| count);
        let unreached = instructions.partition_point(|&(_, &count)| count == 0);
        let (reached, all) = (instructions.len() - unreached, instructions.len());
        if all > 0 {
            let text = format!("{reached} of {all} ran; in the fewest programs:");
            row("instructions", &text)?;
        }
        instructions.truncate(unreached.max(RAREST));
        for some in instructions.chunks(RAREST) {
            let mut cells = some.iter().map(|(name, count)| format!("{name} {count}"));
            row("", &cells.join(", "))?;
        }

        let cell = |(name, &count)| format!("{name:<19} {:>6}", share(count, programs));
        let cells: Vec<_> = self.features.iter().map(cell).collect();
        for (line, cells) in cells.chunks(2).enumerate() {
            row(if line == 0 { "features" } else { "" }, &cells.join("    "))?;
        }
        Ok(())
    }
}

pub(super) fn share(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}
