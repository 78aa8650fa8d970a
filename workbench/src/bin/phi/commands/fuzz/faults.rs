//! `phi fuzz` as a search for an engine's faults, with a bug report for each cause.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use phi_workbench::campaign::faults::{Cause, Examinee, FaultReport, FaultSearch, KnownCauses};
use phi_workbench::{Deadline, Language};

use super::{Fuzz, Kind, progress_bar};
use crate::console::Console;
use crate::files::{make_folder, read, write_whole};
use crate::outcome::{BadInput, Outcome};

/// How often the list of causes is written, so that a campaign that is killed leaves its counts.
const LISTING: Duration = Duration::from_secs(5);
/// The share of `--timeout` for the search. On a busy machine, ending the engines takes a while.
const SEARCHING: f64 = 0.99;

impl Fuzz {
    /// Whether the flags ask for this kind of campaign.
    pub(super) fn seeks_faults(&self) -> bool {
        self.against.needs_adapter()
            || self.scale.is_some()
            || self.known.is_some()
            || self
                .profile
                .iter()
                .any(|it| matches!(it, Kind::Language(_)))
    }

    pub(super) fn seek_faults(
        &self,
        deadline: Deadline,
        console: &Console,
    ) -> Result<Outcome, BadInput> {
        let search = self.search(deadline.share(SEARCHING))?;
        let examinee = match (self.against.adapter(), self.against.unprobed(None)) {
            (Some(adapter), _) => Examinee::Adapter(adapter),
            (_, Some(outside)) => Examinee::Outside(outside),
            _ => Examinee::Own,
        };
        if let Some(case) = self.case {
            console.text(search.program(&examinee, case)?);
        }
        let bar = progress_bar(search.cases.end - search.cases.start);
        let (started, mut listed, mut shown) = (Instant::now(), Instant::now(), 0);
        let mut unsaved = None;
        let report = search.run(&examinee, |report| {
            bar.set_position(report.programs);
            let is_due = report.causes.len() > shown || listed.elapsed() > LISTING;
            for cause in report.causes.iter_mut().skip(shown).filter(|it| !it.known) {
                unsaved = unsaved.take().or(save(cause, &self.save).err());
                bar.suspend(|| console.text(&cause));
            }
            shown = report.causes.len();
            if is_due {
                (listed, unsaved) = (Instant::now(), unsaved.take().or(self.list(report).err()));
            }
            let has_enough = self
                .disagreements
                .is_some_and(|most| report.new_causes().count() >= most);
            match has_enough || console.is_closed() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        bar.finish_and_clear();
        let report = match report {
            Err(error) if search.deadline.passed() => {
                console.remark(format_args!("undecided: {error}"));
                return Ok(Outcome::Undecided);
            }
            report => report?,
        };
        let seconds = started.elapsed().as_secs_f64();
        console.remark(format_args!(
            "{seconds:.1} s, {:.0} programs a second",
            report.programs as f64 / seconds
        ));
        console.text(&report);
        console.document("fuzz", [&report].as_slice());
        unsaved.map_or_else(|| self.list(&report), Err)?;
        Ok(match report.agrees() {
            Some(true) => Outcome::Holds,
            Some(false) => Outcome::Fails,
            None if !report.mistakes.is_empty() => Outcome::BadInput,
            None => Outcome::Undecided,
        })
    }

    fn search(&self, deadline: Deadline) -> Result<FaultSearch, BadInput> {
        let refuse = |what: &str| {
            Err(BadInput::Other(format!(
                "{what} is not for a search for faults, which takes the profiles `deep` and `control`"
            )))
        };
        if self.results.is_some() {
            return refuse("--results");
        }
        let mut search = FaultSearch::default();
        for kind in &self.profile {
            search.languages.push(match kind {
                Kind::Language(language) => *language,
                Kind::Sample(phi_corpus::Profile::Datalog) => Language::Datalog,
                Kind::Sample(other) => return refuse(&format!("the profile `{other}`")),
            });
        }
        if let Some(path) = &self.known {
            let known = KnownCauses::read(&path.display().to_string(), &read(path)?);
            search.known = known.map_err(BadInput::Other)?;
        }
        (search.seed, search.cases, search.deadline) = (self.seed, self.range()?, deadline);
        search.scale = self.scale.map_or(search.scale, usize::from);
        search.jobs = self.jobs.unwrap_or(search.jobs);
        Ok(search)
    }

    /// Writes the list of causes, unless none is new or that would replace the list of known ones.
    fn list(&self, report: &FaultReport) -> Result<(), BadInput> {
        let path = self.save.join(format!("{}-causes.txt", report.engine));
        let known = self.known.as_ref().and_then(|it| it.canonicalize().ok());
        if report.new_causes().next().is_none()
            || known.is_some() && known == path.canonicalize().ok()
        {
            return Ok(());
        }
        make_folder(&self.save)?;
        write_whole(&path, report.causes_file())
    }
}

fn save(cause: &mut Cause, under: &Path) -> Result<(), BadInput> {
    let folder = under.join(&cause.folder);
    make_folder(&folder)?;
    cause
        .files
        .iter()
        .try_for_each(|(name, text)| write_whole(&folder.join(name), text))?;
    cause.saved = Some(folder.display().to_string());
    Ok(())
}
