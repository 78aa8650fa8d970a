//! The `?-` prompt: a program, the search in progress, and what each request does to them.

mod additions;
mod editor;
mod lines;
mod names;
mod request;
mod search;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use phi_semantics::{Program, Progress, Query};
use phi_workbench::explain::{LEVELS, why};
use phi_workbench::report::{conclusion, plural};
use phi_workbench::{Engine, cross_check, diagnose};
pub(crate) use search::SessionLimits;

use self::editor::Typed;
use self::lines::Lines;
use self::request::{Directive, Verb};
use self::search::{Next, PausedSearch};
use crate::answers::Show;
use crate::commands::Verify;
use crate::console::Console;
use crate::interrupt::INTERRUPT;
use crate::outcome::{BadInput, Outcome};
use crate::program_file::{InputFlags, note_assumptions};

/// The name of the program when there is no file.
const NO_FILE: &str = "<no file>";

pub(crate) struct Session<'a> {
    console: &'a Console,
    flags: &'a InputFlags,
    limits: SessionLimits,
    lines: Lines,
    /// The file that was last asked for, even if it had errors.
    file: Option<PathBuf>,
    /// None while that file has never been loaded.
    program: Option<Arc<Program>>,
    empty: Arc<Program>,
    /// The items that have been typed in since the file was loaded.
    added: Vec<String>,
    search: Option<PausedSearch>,
    /// The text of the last goal, and of its instance by the answer last shown.
    goal: Option<String>,
    instance: Option<String>,
}

impl<'a> Session<'a> {
    pub(crate) fn new(
        console: &'a Console,
        flags: &'a InputFlags,
        limits: SessionLimits,
    ) -> Result<Self, BadInput> {
        let empty = Program::parse(NO_FILE, "")?;
        Ok(Self {
            console,
            flags,
            limits,
            lines: Lines::new()?,
            file: None,
            program: Some(empty.clone()),
            empty,
            added: Vec::new(),
            search: None,
            goal: None,
            instance: None,
        })
    }

    /// A person has seen each result, so only a script ends with the worst of them.
    pub(crate) fn run(mut self, file: Option<&Path>) -> Result<Outcome, BadInput> {
        let is_typed = self.lines.is_typed();
        if is_typed {
            let version = env!("CARGO_PKG_VERSION");
            self.console.line(format_args!(
                "phi {version}. End a goal with a full stop. Type :help for help, or :quit."
            ));
        }
        match file.map(|file| self.load(file)) {
            Some(Err(fault)) if is_typed && file.is_some_and(Path::is_file) => {
                self.console.refuse(fault);
            }
            Some(Err(fault)) => return Err(fault),
            None if !self.flags.is_plain() => {
                return Err(BadInput::Other(
                    "`--facts` and `--dialect` need a program's file".into(),
                ));
            }
            _ => {}
        }
        let mut worst = Outcome::Holds;
        while !self.console.is_closed()
            && let Some(request) = self.read()?
        {
            if let Directive::Command(Verb::Quit, _) = request {
                break;
            }
            if is_typed {
                INTERRUPT.reset();
            }
            let outcome = self
                .obey(request)
                .unwrap_or_else(|fault| self.console.refuse(fault));
            if !is_typed && outcome != Outcome::Fails {
                worst = worst.max(outcome);
            }
            if !is_typed && INTERRUPT.is_raised() {
                return Ok(worst.max(Outcome::Undecided));
            }
        }
        INTERRUPT.reset();
        Ok(worst)
    }

    /// The next request, which may take several lines. `None` at the end of the input.
    fn read(&mut self) -> Result<Option<Directive>, BadInput> {
        let program = self.program.as_ref().unwrap_or(&self.empty);
        let mut text = String::new();
        loop {
            self.console.send();
            let line = match self
                .lines
                .next(if text.is_empty() { "?- " } else { "|  " })?
            {
                Typed::Text(line) => line,
                // A person who forgot the full stop just presses Enter again.
                Typed::Enter if !text.is_empty() => break,
                Typed::End if !text.is_empty() && !self.lines.is_typed() => break,
                Typed::End => return Ok(None),
                Typed::Enter | Typed::Cancelled => {
                    text.clear();
                    continue;
                }
            };
            if text.is_empty() {
                if let Some(request) = Directive::of_line(&line, program) {
                    if !matches!(request, Directive::More(_)) {
                        self.lines.remember(line.trim());
                    }
                    return Ok(Some(request));
                }
            } else {
                text.push('\n');
            }
            text += &line;
            match program.progress_of(&text) {
                Progress::Blank => text.clear(),
                Progress::Finished(length) => {
                    self.lines.put_back(text.split_off(length));
                    break;
                }
                _ => {}
            }
        }
        self.lines.remember(text.trim());
        Ok(Some(Directive::Goal(text)))
    }

    fn obey(&mut self, request: Directive) -> Result<Outcome, BadInput> {
        let (verb, operand) = match request {
            Directive::Goal(text) if self.program()?.reads_as_definition(&text) => {
                (Verb::Add, text)
            }
            Directive::Goal(text) => {
                return self.start(Query::parse(self.program()?, &text)?, Show::Bindings);
            }
            Directive::More(count) => return self.answer(count),
            Directive::Unknown(word) => return Err(BadInput::Other(request::unknown(&word))),
            Directive::Command(verb, operand) => (verb, operand),
        };
        verb.check(&operand).map_err(BadInput::Other)?;
        match verb {
            Verb::All => return self.answer(usize::MAX),
            Verb::Eval => {
                return self.start(Query::evaluating(self.program()?, &operand)?, Show::Value);
            }
            Verb::Why | Verb::Diff => return self.examine(verb, &operand),
            Verb::Type => names::print_type(self.program()?, &operand, self.console)?,
            Verb::Names => names::print_all(self.program()?, self.console),
            Verb::Load => self.load(Path::new(operand.trim_matches(['\'', '"'])))?,
            Verb::Reload => {
                let none = || BadInput::Other("no file is loaded; use `:load FILE`".into());
                self.load(&self.file.clone().ok_or_else(none)?)?;
            }
            Verb::Verify => {
                let verify = Verify::at_prompt(&operand, &self.limits);
                let verify = verify.map_err(|error| BadInput::Other(error.to_string()))?;
                return verify.check(self.program()?, self.console);
            }
            Verb::Add => self.add(&operand)?,
            Verb::Undo => self.undo()?,
            Verb::Clauses => self.added.iter().for_each(|item| self.console.line(item)),
            Verb::Help | Verb::Quit => self.console.line(request::help()),
        }
        Ok(Outcome::Holds)
    }

    fn program(&self) -> Result<&Arc<Program>, BadInput> {
        self.program.as_ref().ok_or_else(|| {
            let file = self.file.as_deref().unwrap_or(Path::new(NO_FILE)).display();
            BadInput::Other(format!(
                "{file} has errors; mend them and `:reload`, or `:load` another file"
            ))
        })
    }

    /// A file with errors leaves no program, so that no answer comes from an old text. One that is
    /// not there changes nothing.
    fn load(&mut self, file: &Path) -> Result<(), BadInput> {
        let input = self.flags.input(file)?;
        let mut paths = input.facts.iter().map(|it| &*it.path).chain([file]);
        if paths.any(|path| path.as_os_str() == "-") {
            return Err(BadInput::Other(
                "the prompt reads goals from standard input, so a file cannot come from there"
                    .into(),
            ));
        }
        let loaded = Program::read(&input);
        if loaded.is_ok() || file.is_file() {
            (self.file, self.search, self.instance) = (Some(file.into()), None, None);
            self.program = loaded.as_ref().ok().cloned();
            self.drop_additions();
        }
        let program = loaded?;
        self.lines.complete_from(&program);
        note_assumptions(&program, self.console);
        self.console.diagnostics(program.warnings());
        if self.lines.is_typed() {
            let predicates = plural(program.written_predicates().len(), "predicate");
            let functions = plural(program.named_functions().len(), "function");
            self.console.line(format_args!(
                "loaded {}: {predicates}, {functions}",
                file.display()
            ));
        }
        Ok(())
    }

    fn start(&mut self, query: Query, show: Show) -> Result<Outcome, BadInput> {
        (self.goal, self.instance, self.search) = (Some(query.text()), None, None);
        self.search = Some(PausedSearch::new(query, show, &self.limits)?);
        self.answer(1)
    }

    /// Shows this many more answers, and then as many as a person asks for.
    fn answer(&mut self, mut wanted: usize) -> Result<Outcome, BadInput> {
        let Some(mut search) = self.search.take() else {
            let note = if self.goal.is_some() {
                "the last search is over"
            } else {
                "ask a goal first"
            };
            self.console.remark(format_args!("note: {note}"));
            return Ok(Outcome::Holds);
        };
        let clock = &mut self.limits.clock();
        while !self.console.is_closed() {
            let answer = match search.next(clock)? {
                Next::Answer(answer) => answer,
                Next::Exhausted(text) => {
                    self.console.line(text);
                    return Ok(Outcome::Holds);
                }
                Next::Stopped(remark) => {
                    self.remark_on_stop(&remark);
                    return Ok(Outcome::Undecided);
                }
            };
            if !answer.output.is_empty() {
                self.console
                    .line(answer.output.strip_suffix('\n').unwrap_or(&answer.output));
            }
            self.instance = answer.instance;
            wanted -= 1;
            if wanted > 0 || search.is_closed() {
                self.console.line(&answer.line);
                if search.is_closed() {
                    return Ok(Outcome::Holds);
                }
                continue;
            }
            clock.stop();
            if !self.lines.offer(&answer.line, self.console)? {
                break;
            }
            (wanted, *clock) = (1, self.limits.clock());
        }
        self.search = Some(search);
        Ok(Outcome::Holds)
    }

    fn remark_on_stop(&self, remark: &str) {
        // The terminal has echoed `^C`.
        let start = if self.lines.is_typed() && INTERRUPT.is_raised() {
            "\r"
        } else {
            ""
        };
        self.console.remark(format_args!("{start}{remark}"));
    }

    /// `why` or `diff`, of a goal that is given or else of the last one.
    fn examine(&mut self, verb: Verb, operand: &str) -> Result<Outcome, BadInput> {
        let instance = self.instance.as_deref().filter(|_| verb == Verb::Why);
        let given = Some(operand).filter(|text| !text.is_empty());
        let Some(goal) = given.or(instance).or(self.goal.as_deref()) else {
            return Err(BadInput::Other(format!(
                "there is no goal yet; ask one, or write `:{} GOAL`",
                verb.name()
            )));
        };
        let (query, settings) = (Query::parse(self.program()?, goal)?, self.limits.settings());
        let outcome = if verb == Verb::Why {
            let account = why(&query, &settings, LEVELS)?;
            self.console.text(&account);
            account.verdict.into()
        } else {
            let checked = cross_check(&query, &mut Engine::new(self.limits.search), &settings);
            let reports = [checked.map_err(|error| diagnose(&query, &error))?];
            self.console.text(&reports[0]);
            self.console.line(conclusion(&reports));
            reports[0].verdict.into()
        };
        if INTERRUPT.is_raised() {
            self.console
                .remark(format_args!("note: it was {}", search::interruption()));
        }
        Ok(outcome)
    }
}
