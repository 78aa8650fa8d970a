//! What can be asked at the prompt.

use phi_semantics::Program;

use super::names;

pub(super) enum Directive {
    Goal(String),
    /// This many more answers.
    More(usize),
    /// A command, and the rest of its line.
    Command(Verb, String),
    Unknown(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    All,
    Eval,
    Type,
    Why,
    Diff,
    Names,
    Load,
    Reload,
    Verify,
    Add,
    Undo,
    Clauses,
    Help,
    Quit,
}

/// Each command with its name, its operand and its job.
pub(super) const COMMANDS: [(Verb, &str, &str, &str); 14] = [
    (Verb::All, "all", "", "the rest of the last goal's answers"),
    (Verb::Eval, "eval", "TERM", "a term's values"),
    (
        Verb::Type,
        "type",
        "TERM",
        "a term's type, or a name's declaration",
    ),
    (
        Verb::Why,
        "why",
        "[GOAL]",
        "a derivation of the last answer, or why the last goal fails",
    ),
    (
        Verb::Diff,
        "diff",
        "[GOAL]",
        "cross-check the last goal against the oracle",
    ),
    (
        Verb::Names,
        "names",
        "",
        "the program's predicates and functions",
    ),
    (Verb::Load, "load", "FILE", "take another program"),
    (Verb::Reload, "reload", "", "read the program's file again"),
    (
        Verb::Verify,
        "verify",
        "[NAME]",
        "check the program's claims, or those of these names",
    ),
    (
        Verb::Add,
        "add",
        "FACT",
        "add a fact, which on its own would be a goal",
    ),
    (Verb::Undo, "undo", "", "take back what was last added"),
    (
        Verb::Clauses,
        "clauses",
        "",
        "all that has been added, as text for a file",
    ),
    (Verb::Help, "help", "", "this list"),
    (Verb::Quit, "quit", "", "leave; so do `halt.` and Ctrl-D"),
];

impl Verb {
    /// The command of this name. After a colon, the start of a name will do.
    fn named(word: &str, has_colon: bool) -> Option<Self> {
        let word = match word {
            "halt" | "exit" => "quit",
            "?" => "help",
            _ => word,
        };
        let fits =
            |name: &str| name == word || has_colon && !word.is_empty() && name.starts_with(word);
        COMMANDS.iter().find(|it| fits(it.1)).map(|it| it.0)
    }

    pub(super) fn name(self) -> &'static str {
        COMMANDS[self as usize].1
    }

    /// Whether it has an operand just if it takes one.
    pub(super) fn check(self, given: &str) -> Result<(), String> {
        let (_, name, operand, _) = COMMANDS[self as usize];
        match (operand, given) {
            ("", "") => Ok(()),
            ("", _) if self != Self::Help => Err(format!("`:{name}` takes nothing after it")),
            (_, "") if !operand.starts_with('[') => Err(format!("write `:{name} {operand}`")),
            _ => Ok(()),
        }
    }
}

impl Directive {
    /// The request that a line makes, unless it starts a goal. A command needs no colon where it
    /// could not be a goal of the program.
    pub(super) fn of_line(line: &str, program: &Program) -> Option<Self> {
        let line = line.trim();
        if line.starts_with(';') && line.chars().all(|c| matches!(c, ';' | ' ')) {
            return Some(Self::More(line.matches(';').count()));
        }
        let line = line.strip_suffix('.').unwrap_or(line);
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let rest = rest.trim();
        if let Some(word) = word.strip_prefix(':').filter(|word| !word.starts_with('-')) {
            let command = Verb::named(word, true).map(|verb| Self::Command(verb, rest.into()));
            return Some(command.unwrap_or_else(|| Self::Unknown(word.into())));
        }
        let verb = Verb::named(word, false)?;
        let is_operand = rest
            .chars()
            .next()
            .is_none_or(|c| c.is_alphanumeric() || "['\"".contains(c));
        let is_free = !names::all(program).any(|name| name == word);
        (is_operand && is_free).then(|| Self::Command(verb, rest.into()))
    }
}

pub(super) fn unknown(word: &str) -> String {
    let names = Vec::from_iter(COMMANDS.iter().map(|it| format!(":{}", it.1)));
    format!(
        "there is no command `:{word}`; there are {}",
        names.join(" ")
    )
}

pub(super) fn help() -> String {
    let commands = COMMANDS
        .iter()
        .map(|(_, name, operand, job)| (format!(":{name} {operand}"), *job));
    let rows = [
        ("GOAL.", "its first answer; a goal may take several lines"),
        (
            "HEAD :- GOAL.",
            "add a clause; likewise a rule, a declaration or a claim",
        ),
        (";", "the next answer; Enter stops"),
    ];
    let keys = [
        ("Tab", "complete a name"),
        ("Up, Ctrl-R", "earlier lines"),
        ("Ctrl-C", "stop the search, or drop the line"),
    ];
    let own = |(key, job): (&str, &'static str)| (key.to_owned(), job);
    let rows = rows
        .map(own)
        .into_iter()
        .chain(commands)
        .chain(keys.map(own));
    Vec::from_iter(rows.map(|(key, job)| format!("  {key:<16}{job}"))).join("\n")
}
