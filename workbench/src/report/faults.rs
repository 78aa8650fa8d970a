//! The result of a search for faults, as text.

use std::fmt;

use itertools::Itertools;

use super::campaign::share;
use crate::campaign::faults::{Cause, FaultReport};
use crate::wording::plural;

/// How many reasons, or numbers of cases, are listed.
const LISTED: usize = 5;

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "case {}: {}", self.case, self.signature)?;
        writeln!(f, "  {}", self.reason.trim().lines().join("\n  "))?;
        self.program
            .lines()
            .try_for_each(|line| writeln!(f, "    {line}"))?;
        if !self.options.is_empty() {
            writeln!(f, "  under {}", self.options.join(", "))?;
        }
        self.saved
            .iter()
            .try_for_each(|folder| writeln!(f, "  saved in {folder}"))
    }
}

/// The summary and the verdict. Each new cause has a text of its own.
impl fmt::Display for FaultReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut row =
            |label: &str, text: &str| writeln!(f, "{}", format!("{label:<12} {text}").trim_end());
        row("engine", &format!("{} {}", self.engine, self.version))?;
        row(
            "programs",
            &format!(
                "{}, {} agreed",
                self.programs,
                share(self.agreed, self.programs)
            ),
        )?;
        for (language, shares) in &self.shares {
            let most = shares
                .most
                .iter()
                .map(|(name, count)| format!("{count} {name}"));
            row(
                &language.to_string(),
                &format!("{}, with at most {}", shares.programs, most.format(", ")),
            )?;
            let cell = |(name, &count)| format!("{name:<22} {:>6}", share(count, shares.programs));
            let cells = shares.having.iter().map(cell).collect_vec();
            cells
                .chunks(2)
                .try_for_each(|cells| row("", &cells.join("    ")))?;
        }
        if !self.slow.is_empty() {
            row("slow", &listed(&self.slow))?;
        }
        for (reason, count) in self
            .declined
            .iter()
            .sorted_by_key(|it| std::cmp::Reverse(it.1))
            .take(LISTED)
        {
            row("declined", &format!("{count}: {reason}"))?;
        }
        if !self.unshrunk.is_empty() {
            row("not shrunk", &listed(&self.unshrunk))?;
        }
        if !self.unrepeatable.is_empty() {
            row("unrepeatable", &listed(&self.unrepeatable))?;
        }
        for (reason, cases) in self.mistakes.iter().take(LISTED) {
            row(
                "mistake",
                &format!(
                    "{}; the adapter or phi is at fault, and not the engine:",
                    listed(cases)
                ),
            )?;
            reason.lines().try_for_each(|line| row("", line))?;
        }
        for cause in &self.causes {
            let label = if cause.known { "known" } else { "cause" };
            row(label, &format!("{:>5} × {}", cause.count, cause.signature))?;
        }
        writeln!(f, "{}", self.conclusion())
    }
}

impl FaultReport {
    fn conclusion(&self) -> String {
        let tried = format!(
            "{} of seed {}",
            plural(self.programs as usize, "program"),
            self.seed
        );
        let failed = self.causes.iter().map(|it| it.count).sum::<u64>();
        let doubtful = self.unshrunk.len() + self.unrepeatable.len();
        match self.agrees() {
            Some(true) if self.agreed == self.programs => format!("agree on {tried}"),
            Some(true) if failed == 0 => format!("agree on {} of {tried}", self.agreed),
            Some(true) => format!(
                "agree on {} of {tried}; {failed} failed for known causes",
                self.agreed
            ),
            Some(false) => {
                let causes = plural(self.new_causes().count(), "new cause");
                format!(
                    "disagree on {} of {tried}, for {causes}",
                    failed + doubtful as u64
                )
            }
            None if !self.mistakes.is_empty() => {
                format!("undecided as there were mistakes, on {tried}")
            }
            None if doubtful > 0 => {
                format!("undecided as {doubtful} failed for no cause that was found, of {tried}")
            }
            None if self.programs < self.cases => {
                format!("undecided as it was stopped after {tried}")
            }
            None => format!("undecided as nothing was compared on {tried}"),
        }
    }
}

fn listed(cases: &[u64]) -> String {
    let more = if cases.len() > LISTED { ", .." } else { "" };
    format!(
        "{} (--case {}{more})",
        cases.len(),
        cases.iter().take(LISTED).join(", ")
    )
}
