//! The flags that several commands share.

use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use itertools::Itertools;
use phi_engine::Search;
use phi_rewriting::narrowing::{self, Expression, ExpressionError, STRATEGIES, Strategy};
use phi_semantics::{Deadline, Reading};
use phi_workbench::Settings;

use crate::interrupt::INTERRUPT;

#[derive(Args, Clone, Copy)]
pub(crate) struct LimitFlags {
    /// Stop after this many seconds in all
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) timeout: Option<Duration>,
    /// Stop a search rather than let its data grow past this, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub(crate) memory: Option<usize>,
}

impl LimitFlags {
    /// Starts the clock. The deadline passes at Ctrl-C too.
    pub(crate) fn deadline(&self) -> Deadline {
        deadline(self.timeout)
    }

    /// Starts the clock.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.oracle.deadline = self.deadline();
        settings.memory = self.memory;
        settings.oracle.memory = self.memory.unwrap_or(settings.oracle.memory);
        settings
    }
}

pub(crate) fn deadline(timeout: Option<Duration>) -> Deadline {
    (timeout.map(Deadline::after).unwrap_or_default()).or(&INTERRUPT)
}

#[derive(Args)]
pub(crate) struct ReadingFlag {
    /// Count a derivation only if all its outermost calls have values
    #[arg(long)]
    strict: bool,
}

impl ReadingFlag {
    pub(crate) fn reading(&self) -> Reading {
        if self.strict {
            Reading::Strict
        } else {
            Reading::Lazy
        }
    }
}

#[derive(Args)]
pub(crate) struct OracleFlags {
    /// The most constructors in a value of the oracle's universe [default: grows]
    #[arg(long, value_name = "N", value_parser = positive)]
    size: Option<usize>,
    /// The integers of the oracle's universe, both ends included [default: grows]
    #[arg(long, value_name = "LO..HI", value_parser = range, allow_hyphen_values = true)]
    ints: Option<RangeInclusive<i64>>,
    /// The most iterates to compute in each stratum
    #[arg(long, value_name = "N", value_parser = positive)]
    steps: Option<usize>,
    #[command(flatten)]
    reading: ReadingFlag,
}

impl OracleFlags {
    /// Starts the clock.
    pub(crate) fn settings(&self, limits: &LimitFlags) -> Settings {
        let mut settings = limits.settings();
        settings.oracle.size = self.size;
        settings.oracle.ints = self.ints.clone();
        settings.oracle.steps = self.steps;
        settings.oracle.reading = self.reading.reading();
        settings
    }
}

#[derive(Args)]
pub(crate) struct SearchStepsFlag {
    /// The most steps in one run of the engine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(default_value_t = Settings::default().steps)]
    pub(crate) search_steps: u64,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(crate) enum SearchFlag {
    /// Iterative deepening, which finds every answer
    #[default]
    Iterative,
    /// Prolog's order, in which a looping branch hides the answers after it
    DepthFirst,
}

impl From<SearchFlag> for Search {
    fn from(flag: SearchFlag) -> Self {
        match flag {
            SearchFlag::Iterative => Self::Iterative,
            SearchFlag::DepthFirst => Self::DepthFirst,
        }
    }
}

/// A flag whose value is the name of one of `all`.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(name)).try_map(move |given| {
        let named = all.iter().copied().find(|&it| name(it) == given);
        named.ok_or("there is no such name")
    })
}

/// Reads the name of a narrowing strategy, or an expression for one.
#[derive(Clone)]
pub(crate) struct StrategyParser;

pub(crate) fn strategy(text: &str) -> Result<&'static dyn Strategy, ExpressionError> {
    match narrowing::strategy(text) {
        Some(named) => Ok(named),
        // clap needs values that last as long as the process.
        None => Ok(Box::leak(Box::new(text.parse::<Expression>()?))),
    }
}

impl TypedValueParser for StrategyParser {
    type Value = &'static dyn Strategy;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let names = STRATEGIES.iter().map(|it| it.name()).join(", ");
        let read = move |text: &str| {
            strategy(text).map_err(|error| format!("{error}\n  The named strategies are {names}."))
        };
        read.parse_ref(command, flag, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let names = STRATEGIES.iter().map(|it| &*it.name().leak());
        Some(Box::new(names.map(PossibleValue::new)))
    }
}

/// A goal or term may begin with a minus sign, but `--word` is a flag that was mistyped.
pub(crate) fn source_text(text: &str) -> Result<String, String> {
    match text.strip_prefix("--") {
        Some(rest) if rest.starts_with(char::is_alphabetic) => Err("there is no such flag".into()),
        _ => Ok(text.to_owned()),
    }
}

pub(crate) fn positive(text: &str) -> Result<usize, String> {
    let number = text.parse().ok().filter(|&number| number > 0);
    number.ok_or_else(|| "expected a whole number, 1 or more".into())
}

fn range(text: &str) -> Result<RangeInclusive<i64>, String> {
    let ends = text.split_once("..");
    ends.and_then(|(low, high)| Some(low.trim().parse().ok()?..=high.trim().parse().ok()?))
        .filter(|range| !range.is_empty())
        .ok_or_else(|| "expected two integers, the lesser first, such as -2..9".into())
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds above 0, such as 10 or 0.5".into()),
    }
}

fn bytes(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let size = number.trim().parse::<f64>().ok().zip(scale);
    size.map(|(number, scale)| (number * f64::powi(2.0, scale)) as usize)
        .filter(|&bytes| bytes > 0)
        .ok_or_else(|| "expected a size above 0, such as 500M or 2G".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(bytes("512"), Ok(512));
        assert_eq!(bytes("200M"), Ok(200 << 20));
        assert_eq!(bytes("1.5 GiB"), Ok(3 << 29));
        assert_eq!(bytes("64kb"), Ok(64 << 10));
        for bad in ["", "M", "0", "-1G", "3 parsecs", "inf", "1é"] {
            assert!(bytes(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn ranges_include_both_ends() {
        assert_eq!(range("-3..-3"), Ok(-3..=-3));
        for bad in ["3..2", "3", "..3", "1...3", "0..99999999999999999999"] {
            assert!(range(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn timeouts_are_positive() {
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(seconds("1e300"), Ok(Duration::MAX));
        for bad in ["", "0", "-1", "NaN", "soon"] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }
}
