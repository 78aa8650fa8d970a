//! `phi fuzz`.

mod faults;
mod watchdog;

use std::ops::{ControlFlow, Range};
use std::panic;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Instant;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use phi_corpus::{Against, Profile};
use phi_workbench::campaign::faults::FaultSearch;
use phi_workbench::campaign::{
    CampaignReport, CaseOutcome, Merged, Plan, ResultsError, ResultsFile, Shard,
};
use phi_workbench::report::plural;
use phi_workbench::{Campaign, Disagreement, Engine, Language, Outside};

use self::watchdog::Watchdog;
use crate::against::AgainstFlags;
use crate::console::Console;
use crate::files::{make_folder, write_whole};
use crate::flags::{LimitFlags, one_of, positive};
use crate::outcome::{BadInput, Outcome};

const EXAMPLES: &str = "\
Examples:
  phi fuzz --seed 7 --cases 100000
  phi fuzz --against swipl --cases 500
  phi fuzz --against swipl --profile deep,control --timeout 300
  phi fuzz --against cozo --scale 30 --known known.txt
  phi fuzz --cases 1000000 --shard 3/8 --results runs/3.jsonl
  phi fuzz --merge runs/*.jsonl";

/// How many disagreements end a campaign, unless it is a search for faults.
const DISAGREEMENTS: usize = 10;

/// What `--profile` can name.
#[derive(Clone, Copy)]
enum Kind {
    Sample(Profile),
    /// The programs of a search for faults.
    Language(Language),
}

static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    let languages = [Language::Datalog, Language::Control].map(Kind::Language);
    Profile::NAMED
        .iter()
        .copied()
        .map(Kind::Sample)
        .chain(languages)
        .collect()
});

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Sample(profile) => profile.name(),
            Self::Language(Language::Control) => "control",
            Self::Language(_) => "deep",
        }
    }
}

/// Cross-check the engine against the oracle on random programs
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Fuzz {
    /// Which programs to try; the same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = Campaign::default().seed)]
    seed: u64,
    /// How many programs to try
    #[arg(long, value_name = "N", value_parser = positive)]
    #[arg(default_value_t = Campaign::default().cases as usize)]
    cases: usize,
    /// The kinds of program, separated by commas [default: all but prolog, deep and control]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = one_of(&KINDS, Kind::name))]
    profile: Vec<Kind>,
    /// The most rules in a deep program, up to 60; its facts grow with that [default: 8]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=FaultSearch::LARGEST_SCALE as i64))]
    scale: Option<u8>,
    /// Only count the causes that this file lists, as an earlier search for faults wrote them
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = positive)]
    jobs: Option<usize>,
    /// Stop after this many disagreements [default: 10], or new causes [default: none]
    #[arg(long, value_name = "N", value_parser = positive)]
    disagreements: Option<usize>,
    /// Where to save each disagreement, as a program and a case file, or a bug report
    #[arg(long, value_name = "FOLDER", default_value = "phi-findings")]
    save: PathBuf,
    /// The most steps in one run of the engine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(default_value_t = Campaign::default().settings.steps)]
    search_steps: u64,
    /// Try only the I-th of N equal parts of the cases, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Append each result to this file, and resume from what it already holds
    #[arg(long, value_name = "FILE")]
    results: Option<PathBuf>,
    /// Run nothing, and join the results files of a campaign's shards
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = [
        "seed", "cases", "profile", "jobs", "disagreements", "search_steps", "shard", "results",
        "case", "outside", "memory", "scale", "known",
    ])]
    merge: Vec<PathBuf>,
    /// Print the program of this one case, counted from 0, and try it alone
    #[arg(long, value_name = "N", conflicts_with_all = ["shard", "results"])]
    #[arg(value_parser = clap::value_parser!(u64).range(..u64::MAX))]
    case: Option<u64>,
    /// Be the process that outlives a campaign to say what it was trying
    #[arg(long, hide = true)]
    watchdog: bool,
    #[command(flatten)]
    against: AgainstFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl From<ResultsError> for BadInput {
    fn from(error: ResultsError) -> Self {
        Self::Other(error.to_string())
    }
}

impl Fuzz {
    pub(crate) fn run(&self, console: &Console) -> Result<Outcome, BadInput> {
        if !self.merge.is_empty() {
            return self.merge(console);
        }
        // The watch on the whole process has already started its clock.
        let deadline = self.limits.deadline();
        if self.seeks_faults() {
            return self.seek_faults(deadline, console);
        }
        let mut outside = self.against.unprobed(None);
        if let Some(outside) = &mut outside {
            outside.promised_only = self.profile.is_empty();
            outside.keep_running();
        }
        let mut campaign = self.campaign(outside.as_ref());
        if self.watchdog {
            return Ok(watchdog::listen(&campaign, console));
        }
        (outside.as_ref().map(|it| it.probe_until(deadline.clone()))).transpose()?;
        campaign.settings.oracle.deadline = deadline;
        let all = self.range()?;
        if let Some(case) = self.case {
            console.line(watchdog::describe(&campaign, case));
            console.send();
        }

        let plan = Plan::new(&campaign, outside.as_ref());
        let mut report = CampaignReport::new(plan.clone(), self.shard);
        let recall = |tried| self.count(tried, &mut report, console);
        let shard = self.shard.unwrap_or_default();
        let results = (self.results.as_ref()).map(|it| ResultsFile::open(it, &plan, shard, recall));
        let mut results = results.transpose()?;
        let left = results.as_ref().map_or(all.clone(), ResultsFile::remaining);
        if left.start > all.start {
            let done = plural(report.summary.programs as usize, "program");
            console.remark(format_args!("resuming after {done}"));
        }
        if !left.is_empty()
            && report.disagreements.len() < self.disagreements.unwrap_or(DISAGREEMENTS)
        {
            let results = results.as_mut();
            self.try_cases(&campaign, outside, left, results, &mut report, console)?;
        }
        let is_short = report.summary.programs < all.end - all.start;
        let shortfall = match campaign.settings.oracle.deadline.is_interrupted() {
            true => "it was interrupted",
            false => "the time ran out",
        };
        report.shortfall = is_short.then_some(shortfall);
        Ok(conclude(&report, console))
    }

    fn merge(&self, console: &Console) -> Result<Outcome, BadInput> {
        let merged = Merged::from_files(&self.merge)?;
        let mut report = CampaignReport::new(merged.plan, None);
        for (case, found) in merged.disagreements {
            self.keep(case, found, &mut report, console);
        }
        (report.summary, report.gaps) = (merged.summary, merged.gaps);
        report.shortfall = (!report.gaps.is_empty()).then_some("the results end");
        Ok(conclude(&report, console))
    }

    /// The cases that were asked for.
    fn range(&self) -> Result<Range<u64>, BadInput> {
        if let Some(case) = self.case {
            return Ok(case..case + 1);
        }
        let shard = self.shard.unwrap_or_default();
        let cases = shard.cases(self.cases as u64);
        if cases.is_empty() {
            let message = format!("shard {shard} is empty, as there are more shards than cases");
            return Err(BadInput::Other(message));
        }
        Ok(cases)
    }

    fn try_cases(
        &self,
        campaign: &Campaign,
        outside: Option<Outside>,
        cases: Range<u64>,
        mut results: Option<&mut ResultsFile>,
        report: &mut CampaignReport,
        console: &Console,
    ) -> Result<(), BadInput> {
        let bar = progress_bar(cases.end - cases.start);
        // A panic is a finding, and is met again at every step of shrinking it.
        let hook = panic::take_hook();
        panic::set_hook(Box::new(|_| {}));
        let (started, watchdog) = (Instant::now(), Watchdog::start());
        let announce = |worker, case| watchdog.tell(worker, case);
        let mut written = Ok(());
        let observe = |tried: CaseOutcome| {
            written = results.as_mut().map_or(Ok(()), |it| it.append(&tried));
            bar.inc(1);
            match tried.disagreement {
                Some(_) => bar.suspend(|| self.count(tried, report, console)),
                None => self.count(tried, report, console),
            }
            let has_enough =
                report.disagreements.len() >= self.disagreements.unwrap_or(DISAGREEMENTS);
            match has_enough || written.is_err() || console.is_closed() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        let ran = match &outside {
            Some(outside) => campaign.run_cases(cases, |_| outside.clone(), announce, observe),
            None => campaign.run_cases(cases, Engine::new, announce, observe),
        };
        panic::set_hook(hook);
        let (tried, seconds) = (bar.position(), started.elapsed().as_secs_f64());
        bar.finish_and_clear();
        ran.map_err(|error| BadInput::Other(format!("cannot start a thread: {error}")))?;
        let rate = tried as f64 / seconds;
        console.remark(format_args!("{seconds:.1} s, {rate:.0} programs a second"));
        Ok(written?)
    }

    fn count(&self, tried: CaseOutcome, report: &mut CampaignReport, console: &Console) {
        report.summary.add(&tried);
        if let Some(found) = tried.disagreement {
            self.keep(tried.case, found, report, console);
        }
    }

    /// Saves and prints a disagreement at once, so that a campaign that is killed loses none.
    fn keep(&self, case: u64, found: Disagreement, report: &mut CampaignReport, console: &Console) {
        let saved = save(
            &found,
            report.plan.against,
            &self.save,
            &report.file_stem(case),
        );
        console.text(report.add(case, found, saved.as_deref().ok()));
        if let Err(error) = saved {
            console.refuse(error);
        }
    }

    fn campaign(&self, outside: Option<&Outside>) -> Campaign {
        let mut campaign = outside.map_or_else(Campaign::default, Outside::campaign);
        campaign.seed = self.seed;
        campaign.cases = self.case.map_or(self.cases as u64, |case| case + 1);
        if !self.profile.is_empty() {
            let profiles = self.profile.iter().filter_map(|kind| match kind {
                Kind::Sample(profile) => Some(*profile),
                Kind::Language(_) => None,
            });
            campaign.profiles = profiles.collect();
        }
        campaign.jobs = self.jobs.unwrap_or(campaign.jobs);
        let settings = &mut campaign.settings;
        settings.steps = self.search_steps;
        settings.memory = self.limits.memory.or(settings.memory);
        settings.oracle.memory = self.limits.memory.unwrap_or(settings.oracle.memory);
        campaign
    }
}

fn progress_bar(cases: u64) -> ProgressBar {
    let bar = ProgressBar::new(cases);
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left") {
        bar.set_style(style);
    }
    bar
}

fn conclude(report: &CampaignReport, console: &Console) -> Outcome {
    console.text(report);
    console.document("fuzz", [report].as_slice());
    match report.agrees() {
        Some(true) => Outcome::Holds,
        Some(false) => Outcome::Fails,
        None => Outcome::Undecided,
    }
}

/// Writes the program and its case file, and returns the path of the latter.
fn save(
    found: &Disagreement,
    against: Option<Against>,
    folder: &Path,
    name: &str,
) -> Result<PathBuf, BadInput> {
    let extension = if found.is_prolog { "pl" } else { "phi" };
    let (program, cases) = (
        format!("{name}.{extension}"),
        folder.join(format!("{name}.ron")),
    );
    make_folder(folder)?;
    write_whole(&folder.join(&program), found.source())?;
    write_whole(&cases, found.case_file(&program, against))?;
    Ok(cases)
}
