//! The results file of a random hunt: a line of JSON for its plan, and one for each case in order.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use phi_rewriting::narrowing::{Class, Strategy};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{RandomHunt, RandomReport, Specimen, Walk};
use crate::campaign::{ResultsError, Shard};
use crate::engines::Ending;

/// It changes with the format, and with the walks that a seed gives.
const VERSION: u32 = 1;

/// All that the cases depend on.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Plan {
    strategy: String,
    pub(super) classes: Vec<Class>,
    pub(super) seed: u64,
    cases: u64,
    pub(super) size: usize,
    arity: usize,
    from: Option<Specimen>,
}

#[derive(Serialize, Deserialize)]
struct Header<P> {
    version: u32,
    hunt: P,
    shard: Shard,
}

impl Plan {
    pub(super) fn new(hunt: &RandomHunt, strategy: &dyn Strategy) -> Self {
        Self {
            strategy: strategy.name(),
            classes: hunt.bounds.classes(strategy),
            seed: hunt.seed,
            cases: hunt.cases,
            size: hunt.bounds.size,
            arity: hunt.bounds.arity,
            from: hunt.from.clone(),
        }
    }

    fn must_be(&self, other: &Plan, path: &Path) -> Result<(), ResultsError> {
        let (own, other) = (json!(self), json!(other));
        let mut fields = own.as_object().into_iter().flatten();
        fields.try_for_each(|(name, value)| match &other[name] {
            wanted if wanted == value => Ok(()),
            _ if name == "from" => Err(mismatched(path, "starts from another system")),
            wanted => Err(mismatched(
                path,
                &format!("has {name} {value}, not {wanted}"),
            )),
        })
    }
}

fn mismatched(path: &Path, cause: &str) -> ResultsError {
    ResultsError::Mismatched(format!("{} {cause}", path.display()))
}

fn io_error(path: &Path) -> impl Fn(io::Error) -> ResultsError {
    |cause| ResultsError::Io {
        path: path.to_owned(),
        cause,
    }
}

/// The bytes up to the end of the last whole line.
fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes
        .iter()
        .rposition(|&it| it == b'\n')
        .map_or(0, |it| it + 1)]
}

fn parse<T: DeserializeOwned>(path: &Path, line: usize, text: &[u8]) -> Result<T, ResultsError> {
    serde_json::from_slice(text.trim_ascii_end()).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(&*cause, |it| it.0);
        ResultsError::Malformed {
            path: path.to_owned(),
            line,
            column: error.column().max(1),
            cause: format!("these are not the results of a hunt: {cause}"),
        }
    })
}

/// A last line that was torn is left out.
fn read(path: &Path, bytes: &[u8]) -> Result<(Header<Plan>, Vec<Walk>), ResultsError> {
    let mut lines = whole_lines(bytes).split_inclusive(|&it| it == b'\n');
    let first = lines
        .next()
        .ok_or_else(|| mismatched(path, "holds no results of a hunt"))?;
    let Header::<IgnoredAny> { version, .. } = parse(path, 1, first)?;
    if version != VERSION {
        let cause = format!("has version {version}, and this phi reads version {VERSION}");
        return Err(mismatched(path, &cause));
    }
    let header: Header<Plan> = parse(path, 1, first)?;
    let (mut due, mut walks) = (header.shard.cases(header.hunt.cases), Vec::new());
    for (number, line) in (2..).zip(lines).filter(|it| !it.1.trim_ascii().is_empty()) {
        let walk: Walk = parse(path, number, line)?;
        if due.next() != Some(walk.case) {
            let cause = format!("has case {} out of order, on line {number}", walk.case);
            return Err(mismatched(path, &cause));
        }
        walks.push(walk);
    }
    Ok((header, walks))
}

pub(super) struct ResultsFile {
    path: PathBuf,
    file: File,
}

impl ResultsFile {
    /// Makes the file, or resumes it. One that is refused is left as it was.
    pub(super) fn open(
        path: &Path,
        plan: &Plan,
        shard: Shard,
    ) -> Result<(Self, Vec<Walk>), ResultsError> {
        let failed = io_error(path);
        (path.parent().map_or(Ok(()), fs::create_dir_all)).map_err(&failed)?;
        let file = (File::options().read(true).append(true).create(true)).open(path);
        let (mut file, mut bytes) = (file.map_err(&failed)?, Vec::new());
        if !file.metadata().map_err(&failed)?.is_file() {
            return Err(failed(io::Error::other("it is not an ordinary file")));
        }
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(failed(io::Error::other("another hunt is writing it")));
        }
        file.read_to_end(&mut bytes).map_err(&failed)?;
        let header = json_line(&Header {
            version: VERSION,
            hunt: plan,
            shard,
        });
        let mut walks = Vec::new();
        if let Some(rest) = header.strip_prefix(&bytes[..]) {
            file.write_all(rest).map_err(&failed)?;
        } else {
            let written;
            (written, walks) = read(path, &bytes)?;
            written.hunt.must_be(plan, path)?;
            if written.shard != shard {
                let cause = format!("has shard {}, not {shard}", written.shard);
                return Err(mismatched(path, &cause));
            }
            (file.set_len(whole_lines(&bytes).len() as u64)).map_err(&failed)?;
        }
        let path = path.to_owned();
        Ok((Self { path, file }, walks))
    }

    pub(super) fn append(&mut self, walk: &Walk) -> Result<(), ResultsError> {
        (self.file.write_all(&json_line(walk))).map_err(io_error(&self.path))
    }
}

fn json_line(value: &impl Serialize) -> Vec<u8> {
    let text = serde_json::to_string(value).expect("it has only numbers, lists and text");
    (text + "\n").into_bytes()
}

/// The results of a hunt's shards, joined.
#[derive(Debug)]
pub struct Merged {
    plan: Plan,
    walks: Vec<Walk>,
}

impl Merged {
    /// Reads the files. Some shards may be missing or unfinished.
    ///
    /// # Errors
    /// There is no file, one cannot be read, they are of different hunts, or two hold the same case.
    pub fn from_files(paths: &[PathBuf]) -> Result<Self, ResultsError> {
        let (mut plan, mut walks) = (None, std::collections::BTreeMap::new());
        for path in paths {
            let mut text = phi_semantics::read_text(path).map_err(io_error(path))?;
            let last = text.rsplit('\n').next().unwrap_or_default();
            if serde_json::from_str::<IgnoredAny>(last).is_ok() {
                text.push('\n');
            }
            let (header, own) = read(path, text.as_bytes())?;
            (header.hunt).must_be(plan.get_or_insert_with(|| header.hunt.clone()), path)?;
            for walk in own {
                if let Some(Walk { case, .. }) = walks.insert(walk.case, walk) {
                    let cause = format!("holds case {case}, as an earlier file does");
                    return Err(mismatched(path, &cause));
                }
            }
        }
        let plan = plan.ok_or_else(|| ResultsError::Mismatched("there is no file".into()))?;
        let walks = walks.into_values().collect();
        Ok(Self { plan, walks })
    }

    /// The name of the strategy that was hunted.
    pub fn strategy(&self) -> &str {
        &self.plan.strategy
    }

    /// The report that one run of all the cases gives, if none is missing.
    ///
    /// # Errors
    /// What a case found is no counterexample to `strategy`.
    pub fn report(&self, strategy: &dyn Strategy) -> Result<RandomReport, ResultsError> {
        let mut report = RandomReport::new(&self.plan, strategy, self.plan.cases);
        report.ending = Ending::Undecided("the files lack the others".into());
        (self.walks.iter()).try_for_each(|walk| report.add(walk, strategy))?;
        Ok(report)
    }
}
