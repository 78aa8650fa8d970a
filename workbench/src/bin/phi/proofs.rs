//! Writing the result of `phi confluence` or `phi termination`, and reading saved proofs back.

use std::fmt::Display;
use std::path::Path;

use phi_rewriting::program::Extension;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::console::{Console, DOCUMENT_VERSION};
use crate::files;
use crate::outcome::{BadInput, Outcome};

/// What a command backs a YES or a NO with.
pub(crate) trait Evidence: Serialize + DeserializeOwned {
    const COMMAND: &str;
    fn says_yes(&self) -> bool;
}

#[derive(Serialize, Deserialize)]
struct Decision<P> {
    #[serde(default)]
    file: String,
    answer: String,
    /// The lines that follow the answer in the text.
    #[serde(default)]
    explanation: Vec<String>,
    proof: Option<P>,
    #[serde(default, skip_serializing_if = "Extension::is_empty")]
    extension: Extension,
}

fn verdict(proof: Option<&impl Evidence>) -> (&'static str, Outcome) {
    match proof.map(Evidence::says_yes) {
        Some(true) => ("YES", Outcome::Holds),
        Some(false) => ("NO", Outcome::Fails),
        None => ("MAYBE", Outcome::Undecided),
    }
}

pub(crate) fn announce<P: Evidence>(
    file: &Path,
    explanation: &str,
    proof: Option<P>,
    extension: Extension,
    console: &Console,
) -> Outcome {
    let (answer, outcome) = verdict(proof.as_ref());
    console.line(format_args!("{answer}\n{}", explanation.trim_end()));
    let decision = Decision {
        file: file.display().to_string(),
        answer: answer.into(),
        explanation: explanation.lines().map(Into::into).collect(),
        proof,
        extension,
    };
    console.document(P::COMMAND, [decision].as_slice());
    outcome
}

/// The proof that was saved at `path`, which is yet to be checked.
pub(crate) fn read_proof<P: Evidence>(path: &Path) -> Result<(P, Extension), BadInput> {
    let refuse = |cause| BadInput::Other(format!("`{}` {cause}", path.display()));
    let saved: Vec<Decision<P>> = read_saved(path, P::COMMAND)?;
    let [saved] = <[_; 1]>::try_from(saved).or(Err(refuse("does not hold exactly one result")))?;
    let proof = saved.proof.ok_or_else(|| refuse("holds no proof"))?;
    if verdict(Some(&proof)).0 != saved.answer {
        return Err(refuse("gives an answer that its proof is not for"));
    }
    Ok((proof, saved.extension))
}

pub(crate) fn refuted(path: &Path, why: impl Display) -> BadInput {
    let path = path.display();
    BadInput::Other(format!("`{path}` does not hold of these rules: {why}"))
}

#[derive(Deserialize)]
struct Header {
    version: u32,
    command: String,
}

#[derive(Deserialize)]
struct Document<R> {
    results: R,
}

/// The results in the document that `command` wrote to `path`.
pub(crate) fn read_saved<R: DeserializeOwned>(path: &Path, command: &str) -> Result<R, BadInput> {
    let name = path.display();
    let text = files::read(path)?;
    let refuse = |cause: String| {
        BadInput::Other(format!(
            "`{name}` is not a proof from `phi {command}`: {cause}"
        ))
    };
    let header: Header = parse(&text).map_err(refuse)?;
    if header.version > DOCUMENT_VERSION {
        return Err(BadInput::Other(format!(
            "`{name}` has version {}, and this phi reads version {DOCUMENT_VERSION}",
            header.version
        )));
    }
    if header.command != command {
        return Err(refuse(format!(
            "it is from `phi {}`",
            header.command.escape_debug()
        )));
    }
    Ok(parse::<Document<R>>(&text).map_err(refuse)?.results)
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    match text.trim_start().chars().next() {
        Some('{') => serde_json::from_str(text).map_err(|error| error.to_string()),
        Some('(') => ron::from_str(text).map_err(|error| error.to_string()),
        _ => Err("save one with `--format json` or `--format ron`".into()),
    }
}
