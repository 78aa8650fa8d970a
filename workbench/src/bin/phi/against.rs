//! The flags that put another engine in the place of phi's own.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{
    NonEmptyStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser,
};
use clap::{ArgGroup, Args};
use itertools::Itertools;
use phi_semantics::Reading;
use phi_workbench::{Adapter, Outside, OutsideError, Shipped, Target};

use crate::flags::seconds;
use crate::outcome::BadInput;

#[derive(Args)]
#[command(group = ArgGroup::new("outside").args(["against", "against_command", "against_adapter"]))]
pub(crate) struct AgainstFlags {
    /// Check this engine, or the ISO Prolog that has this executable, instead of phi's own
    #[arg(long, value_name = "ENGINE", value_parser = EngineParser)]
    against: Option<Named>,
    /// Check the engine that this shell command runs for each question (protocol 1)
    #[arg(long, value_name = "CMD", value_parser = NonEmptyStringValueParser::new())]
    against_command: Option<String>,
    /// Check the engine that this shell command keeps running (protocol 2)
    #[arg(long, value_name = "CMD", value_parser = NonEmptyStringValueParser::new())]
    against_adapter: Option<String>,
    /// Give that engine this flag or option; may be repeated
    #[arg(long, value_name = "FLAG", allow_hyphen_values = true)]
    #[arg(requires = "outside", conflicts_with = "against_command")]
    engine_flag: Vec<String>,
    /// The longest that one run of that engine may take [default: 2]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "outside")]
    run_timeout: Option<Duration>,
}

#[derive(Clone)]
enum Named {
    Target(Target),
    Shipped(Shipped),
    Prolog(PathBuf),
}

#[derive(Clone)]
struct EngineParser;

fn names() -> impl Iterator<Item = &'static str> {
    let targets = Target::ALL.iter().map(|it| it.name());
    targets
        .chain(Shipped::ALL.iter().map(|it| it.name()))
        .unique()
}

impl TypedValueParser for EngineParser {
    type Value = Named;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        given: &OsStr,
    ) -> Result<Named, clap::Error> {
        let (path, folders) = (
            Path::new(given),
            std::env::var_os("PATH").unwrap_or_default(),
        );
        let is_executable = path.components().count() > 1
            || std::env::split_paths(&folders).any(|it| it.join(path).is_file());
        let target = Target::ALL
            .iter()
            .copied()
            .find(|it| it.name() == given)
            .map(Named::Target);
        let shipped = Shipped::ALL
            .iter()
            .copied()
            .find(|it| it.name() == given)
            .map(Named::Shipped);
        if target.is_none() && shipped.is_none() && !is_executable {
            PossibleValuesParser::new(names()).parse_ref(command, flag, given)?;
        }
        Ok(target
            .or(shipped)
            .unwrap_or_else(|| Named::Prolog(path.to_owned())))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(names().map(PossibleValue::new)))
    }
}

impl AgainstFlags {
    /// The engine that was asked for, if any, once it is known to start.
    pub(crate) fn engine(&self, file: Option<&Path>) -> Result<Option<Outside>, BadInput> {
        if let Some(adapter) = self.adapter().filter(|_| self.needs_adapter()) {
            return Ok(Some(Outside::adapter(&adapter)?));
        }
        let engine = self.unprobed(file);
        engine.as_ref().map(Outside::probe).transpose()?;
        Ok(engine)
    }

    /// The engine that was asked for, if it takes an export or speaks protocol 1.
    pub(crate) fn unprobed(&self, file: Option<&Path>) -> Option<Outside> {
        let mut engine = match (&self.against, &self.against_command) {
            (Some(Named::Target(target)), _) => Outside::new(*target),
            (_, Some(text)) => Outside::command(text, file.map(Path::to_owned)),
            _ => return None,
        };
        engine.time_limit = self.run_timeout.unwrap_or(engine.time_limit);
        engine.flags.clone_from(&self.engine_flag);
        Some(engine)
    }

    /// The engine that was asked for, if it can be reached by protocol 2.
    pub(crate) fn adapter(&self) -> Option<Adapter> {
        let mut adapter = match (&self.against, &self.against_adapter) {
            (Some(Named::Shipped(engine)), _) => Adapter::shipped(*engine),
            (Some(Named::Prolog(executable)), _) => Adapter::prolog(executable),
            (Some(Named::Target(Target::Swipl)), _) => Adapter::shipped(Shipped::Swipl),
            (Some(Named::Target(Target::Gprolog)), _) => Adapter::prolog("gprolog".as_ref()),
            (_, Some(text)) => Adapter::command(text),
            _ => return None,
        };
        adapter.time_limit = self.run_timeout.unwrap_or(adapter.time_limit);
        adapter.flags.clone_from(&self.engine_flag);
        Some(adapter)
    }

    /// Whether it can be reached in no other way.
    pub(crate) fn needs_adapter(&self) -> bool {
        self.adapter().is_some() && self.unprobed(None).is_none()
    }

    pub(crate) fn is_command(&self) -> bool {
        self.against_command.is_some()
    }

    /// The reading to use when this one was asked for. Most engines have only their own.
    pub(crate) fn reading(
        &self,
        engine: Option<&Outside>,
        asked: Reading,
    ) -> Result<Reading, BadInput> {
        match engine.and_then(Outside::reading) {
            Some(own) if asked == Reading::Strict && own != asked => {
                let name = match self.against {
                    Some(Named::Target(target)) => format!("`{target}`"),
                    _ => "the engine".into(),
                };
                Err(BadInput::Other(format!(
                    "{name} has only the lazy reading; drop --strict"
                )))
            }
            own => Ok(own.unwrap_or(asked)),
        }
    }
}

impl From<OutsideError> for BadInput {
    fn from(error: OutsideError) -> Self {
        match error {
            OutsideError::Refused(diagnostics) => Self::Source(diagnostics),
            other => Self::Other(other.to_string()),
        }
    }
}
