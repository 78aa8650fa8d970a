//! `phi fuzz`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{fs, io, panic};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};
use phi_corpus::Profile;
use phi_engine::Search;
use phi_semantics::Reading;
use phi_workbench::{Campaign, Disagreement, Engine, Fault, Outside, Summary};
use serde::Serialize;

use crate::against::AgainstFlags;
use crate::console::Console;
use crate::flags::{LimitFlags, positive};
use crate::outcome::{BadInput, Outcome};
use crate::wording::plural;

/// How many of the instructions that ran least the text names, besides any more that never ran.
const RAREST: usize = 5;

/// Cross-check the engine against the oracle on random programs
#[derive(Args)]
pub(crate) struct Fuzz {
    /// Which programs to try; the same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = Campaign::default().seed)]
    seed: u64,
    /// How many programs to try
    #[arg(long, value_name = "N", value_parser = positive)]
    #[arg(default_value_t = Campaign::default().cases as usize)]
    cases: usize,
    /// The kinds of program, separated by commas [default: all, in turn]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = profile())]
    profile: Vec<Profile>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = positive)]
    jobs: Option<usize>,
    /// Stop after this many disagreements
    #[arg(long, value_name = "N", value_parser = positive, default_value_t = 10)]
    disagreements: usize,
    /// Where to save each disagreement, as a program and a case file
    #[arg(long, value_name = "FOLDER", default_value = "phi-findings")]
    save: PathBuf,
    /// The most steps in one run of the engine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(default_value_t = Campaign::default().settings.steps)]
    search_steps: u64,
    #[command(flatten)]
    against: AgainstFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn profile() -> impl TypedValueParser<Value = Profile> {
    let all = || Profile::ALL.iter().copied();
    PossibleValuesParser::new(all().map(Profile::name)).try_map(move |name| {
        let named = all().find(|profile| profile.name() == name);
        named.ok_or("there is no such profile")
    })
}

#[derive(Serialize)]
struct Fuzzed {
    seed: u64,
    cases: u64,
    profiles: Vec<&'static str>,
    summary: Summary,
    disagreements: Vec<Found>,
}

#[derive(Serialize)]
struct Found {
    case: u64,
    profile: &'static str,
    fault: Fault,
    reason: String,
    reading: &'static str,
    search: &'static str,
    program: String,
    goal: String,
    /// The case file, if it could be written.
    saved: Option<String>,
}

impl Fuzz {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        let mut outside = self.against.engine(None)?;
        if let Some(outside) = &mut outside {
            outside.promised_only = self.profile.is_empty();
        }
        let campaign = self.campaign(outside.as_ref());
        let bar = ProgressBar::new(campaign.cases);
        if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left") {
            bar.set_style(style);
        }
        // A panic is a finding, and is met again at every step of shrinking it.
        let hook = panic::take_hook();
        panic::set_hook(Box::new(|_| {}));
        let started = Instant::now();
        let mut found = Vec::new();
        let observe = |summary: &Summary, disagreement| {
            bar.inc(1);
            if let Some(disagreement) = disagreement {
                let case = summary.programs - 1;
                found.push(bar.suspend(|| self.report(&campaign, case, disagreement, console)));
            }
            match found.len() >= self.disagreements || console.is_closed() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        let summary = match &outside {
            Some(outside) => campaign.run(|_| outside.clone(), observe),
            None => campaign.run(Engine::new, observe),
        };
        panic::set_hook(hook);
        bar.finish_and_clear();
        let summary =
            summary.map_err(|error| BadInput::Other(format!("cannot start a thread: {error}")))?;

        let seconds = started.elapsed().as_secs_f64();
        let rate = summary.programs as f64 / seconds;
        console.remark(format_args!("{seconds:.1} s, {rate:.0} programs a second"));
        let fuzzed = Fuzzed {
            seed: campaign.seed,
            cases: campaign.cases,
            profiles: campaign.profiles.iter().map(|it| it.name()).collect(),
            summary,
            disagreements: found,
        };
        write_summary(&fuzzed.summary, console);
        let (outcome, mut verdict) = fuzzed.verdict();
        let checks = fuzzed.summary.checks;
        if outside.is_some() && outcome != Outcome::Fails && checks < fuzzed.summary.programs {
            verdict += &format!(
                "; the engine refused all but {}",
                plural(checks as usize, "check")
            );
        }
        console.line(verdict);
        console.document("fuzz", [&fuzzed]);
        Ok(outcome)
    }

    fn campaign(&self, outside: Option<&Outside>) -> Campaign {
        let mut campaign = outside.map_or_else(Campaign::default, Outside::campaign);
        campaign.seed = self.seed;
        campaign.cases = self.cases as u64;
        if !self.profile.is_empty() {
            campaign.profiles.clone_from(&self.profile);
        }
        campaign.jobs = self.jobs.unwrap_or(campaign.jobs);
        let settings = &mut campaign.settings;
        settings.steps = self.search_steps;
        settings.oracle.deadline = self.limits.deadline();
        settings.memory = self.limits.memory.or(settings.memory);
        settings.oracle.memory = self.limits.memory.unwrap_or(settings.oracle.memory);
        campaign
    }

    /// Saves and prints a disagreement at once, so that a campaign that is killed loses none.
    fn report(
        &self,
        campaign: &Campaign,
        case: u64,
        found: Disagreement,
        console: &Console,
    ) -> Found {
        let profile = campaign.profile(case).map_or("", Profile::name);
        let engine = self.against.name();
        let prefix = engine.map(|name| format!("{name}-")).unwrap_or_default();
        let saved = save(
            &found,
            &self.save,
            &format!("{prefix}{profile}-{}-{case}", self.seed),
        );
        let found = Found {
            case,
            profile,
            fault: found.fault,
            reason: found.reason,
            reading: match found.reading {
                Reading::Strict => "strict",
                _ => "lazy",
            },
            search: engine.unwrap_or(match found.search {
                Search::DepthFirst => "depth-first",
                _ => "iterative",
            }),
            program: found.program,
            goal: found.goal,
            saved: saved.as_ref().ok().map(|path| path.display().to_string()),
        };
        found.write_text(console);
        if let Err(error) = saved {
            let folder = self.save.display();
            console.refuse(BadInput::Other(format!("cannot save in {folder}: {error}")));
        }
        found
    }
}

/// Writes the program and its case file, and returns the path of the latter.
fn save(found: &Disagreement, folder: &Path, name: &str) -> io::Result<PathBuf> {
    let (program, cases) = (format!("{name}.phi"), folder.join(format!("{name}.ron")));
    fs::create_dir_all(folder)?;
    fs::write(folder.join(&program), found.source())?;
    fs::write(&cases, found.case_file(&program))?;
    Ok(cases)
}

impl Found {
    fn write_text(&self, console: &Console) {
        console.line(format_args!(
            "case {} ({}, {}, {}): {}: {}",
            self.case, self.profile, self.reading, self.search, self.fault, self.reason
        ));
        for line in self.program.lines() {
            console.line(format_args!("    {line}"));
        }
        console.line(format_args!("    ?- {}.", self.goal));
        if let Some(saved) = &self.saved {
            console.line(format_args!("  saved as {saved}"));
        }
        console.send();
    }
}

impl Fuzzed {
    /// The outcome, and the last line of the text.
    fn verdict(&self) -> (Outcome, String) {
        let programs = plural(self.summary.programs as usize, "program");
        let programs = format!("{programs} of seed {}", self.seed);
        match self.disagreements.len() {
            0 if self.summary.programs < self.cases => {
                let line = format!("undecided as the time ran out after {programs}");
                (Outcome::Undecided, line)
            }
            0 if self.summary.agreed == 0 => {
                let line = format!("undecided as no cross-check was decided on {programs}");
                (Outcome::Undecided, line)
            }
            0 => (Outcome::Holds, format!("agree on {programs}")),
            count => (Outcome::Fails, format!("disagree on {count} of {programs}")),
        }
    }
}

fn write_summary(summary: &Summary, console: &Console) {
    let row = |label: &str, text: String| console.line(format_args!("{label:<12} {text}"));
    let share =
        |part: u64, whole: u64| format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64);
    let Summary {
        programs,
        checks,
        derivations,
        ..
    } = *summary;
    let both = share(summary.true_and_false, programs);
    row(
        "programs",
        format!("{programs}, {both} with both true and false instances"),
    );
    row(
        "instances",
        format!("{:.1}% decided", 100.0 * summary.decided),
    );
    let (agreed, ended) = (share(summary.agreed, checks), share(summary.ended, checks));
    row(
        "checks",
        format!("{checks}, {agreed} agreed; the search ended in {ended}"),
    );
    row("answers", summary.answers.to_string());
    let (valid, invalid, unchecked) = (
        derivations.valid,
        derivations.invalid,
        derivations.unchecked,
    );
    row(
        "derivations",
        format!("{valid} valid, {invalid} invalid, {unchecked} unchecked"),
    );
    let mut instructions: Vec<_> = summary.instructions.iter().collect();
    instructions.sort_by_key(|&(_, count)| count);
    let unreached = instructions.partition_point(|&(_, &count)| count == 0);
    let (reached, all) = (instructions.len() - unreached, instructions.len());
    let rarest = instructions.iter().take(unreached.max(RAREST));
    let rarest: Vec<_> = rarest
        .map(|(name, count)| format!("{name} {count}"))
        .collect();
    if all > 0 {
        row(
            "instructions",
            format!("{reached} of {all} ran; in the fewest programs:"),
        );
    }
    rarest
        .chunks(RAREST)
        .for_each(|some| row("", some.join(", ")));
    let cell = |(name, &count)| format!("{name:<19} {:>6}", share(count, programs));
    let cells: Vec<_> = summary.features.iter().map(cell).collect();
    for (line, cells) in cells.chunks(2).enumerate() {
        row(if line == 0 { "features" } else { "" }, cells.join("    "));
    }
}
