//! The question that a user asks: of a system in a file, or of the rules of a program.
//!
//! A program terminates if its approximation does. It does not if
//! its own rules have a loop of well-typed terms, which invents no value for a new variable.

use phi_semantics::Deadline;

use super::check::Relative;
use super::explain::list;
use super::fault::{Checked, Fault, require};
use super::proof::{Certificate, Evidence, Loop, Tower, VERSION};
use super::search::{self, Refutations, Verdict};
use crate::budget::Budget;
use crate::program::{Meaning, ProgramSystem};
use crate::{Rule, System, Term};

/// The most open rules or pairs that an answer lists.
const MAX_LISTED: usize = 40;

/// Whether some rules terminate.
#[derive(Clone, Debug)]
pub struct Question {
    /// Steps that can be taken, and a signature that prints as the user writes.
    system: System,
    weak: Vec<Rule>,
    program: Option<Lowered>,
    innermost: bool,
}

#[derive(Clone, Debug)]
struct Lowered {
    source: ProgramSystem,
    /// Rules that imitate every step that can be taken.
    approximation: Vec<Rule>,
}

/// An answer that the checker has confirmed, or the lack of one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// What settles the question, if anything does.
    pub certificate: Option<Certificate>,
    /// The proof in words, or what is left open. Each line is ended.
    pub explanation: String,
}

impl Question {
    /// Whether `system` terminates relative to the `weak` rules, which are over its signature.
    pub fn of_system(system: System, weak: Vec<Rule>) -> Question {
        Question {
            system,
            weak,
            program: None,
            innermost: false,
        }
    }

    /// Whether the well-typed terms of a program terminate, whichever redex is rewritten.
    pub fn of_program(mut source: ProgramSystem) -> Question {
        let approximation = source.approximation().rules;
        Question {
            system: source.printable(source.system()),
            weak: Vec::new(),
            program: Some(Lowered {
                source,
                approximation,
            }),
            innermost: false,
        }
    }

    /// The same question about innermost steps alone, whose redexes have normal arguments.
    pub fn innermost(self) -> Question {
        Question {
            innermost: true,
            ..self
        }
    }

    /// Searches for up to `work` units (see [`WORK`](super::WORK)), and checks what it finds.
    pub fn decide(&self, work: u64, deadline: &Deadline) -> Answer {
        let budget = Budget::new(work, deadline);
        let evidence = match crate::with_stack(|| self.search(&budget)) {
            Ok(evidence) => evidence,
            Err(open) => return Answer::unknown(self.left_open(&open, deadline)),
        };
        let version = VERSION;
        let checked = self.check(Certificate { version, evidence }, deadline);
        checked.unwrap_or_else(|fault| {
            Answer::unknown(format!(
                "A proof was found, but the checker refused it: {fault}. This is a bug in phi.\n"
            ))
        })
    }

    /// Replays a certificate. The answer lacks it if the deadline passes first.
    pub fn check(&self, certificate: Certificate, deadline: &Deadline) -> Result<Answer, Fault> {
        let budget = Budget::until(deadline);
        match crate::with_stack(|| self.explain(&certificate.evidence, &budget)) {
            Ok(explanation) => Ok(Answer {
                certificate: Some(certificate),
                explanation,
            }),
            Err(Fault::Stopped) => {
                let reason = "The run was stopped before the proof had been checked.\n";
                Ok(Answer::unknown(reason.into()))
            }
            Err(fault) => Err(fault),
        }
    }

    /// Checks `evidence`, and puts it in words.
    fn explain(&self, evidence: &Evidence, budget: &Budget) -> Checked<String> {
        let (signature, strict, weak) = (&self.system.signature, &self.system.rules, &self.weak);
        let rules = [&strict[..], weak].concat();
        Ok(match evidence {
            Evidence::Terminates(proof) | Evidence::TerminatesInnermost(proof) => {
                let mut start = Relative::new(self.all_steps(), weak);
                start.innermost = matches!(evidence, Evidence::TerminatesInnermost(_));
                let applies = !start.innermost || self.innermost && self.is_exact();
                require(applies, "it is only about innermost steps")?;
                self.caveat(true) + &proof.check_and_explain(signature, start, budget)?
            }
            Evidence::Loops(found) => {
                found.check(strict, weak)?;
                require(self.admits(found), "the loop has an ill-formed term")?;
                if self.innermost {
                    found.check_innermost(&rules)?;
                }
                found.explain(signature, &rules) + &self.caveat(false)
            }
            Evidence::Recurs(found) => {
                let applies = self.program.is_none() && !self.innermost;
                require(applies, "its steps may not be innermost, or well typed")?;
                let terms = found.check(strict, weak, budget)?;
                let is_formed = found
                    .terms()
                    .all(|it| signature.admits(&without_towers(it)));
                let mut towers = found.terms().flat_map(Term::subterms).filter_map(Tower::of);
                let is_formed = is_formed && towers.all(|it| it.0.context < found.contexts.len());
                require(is_formed, "it has an ill-formed term")?;
                found.explain(signature, &rules, &terms)
            }
        })
    }

    /// The evidence, or what is left open.
    fn search(&self, budget: &Budget) -> Result<Evidence, Vec<Rule>> {
        let mut own = Relative::new(&self.system.rules, &self.weak);
        own.innermost = self.innermost;
        let admits = |found: &Loop| self.admits(found);
        let refutations = match self.program {
            Some(_) => Refutations::Loops(&admits),
            None => Refutations::All,
        };
        let decide =
            |start: &Relative, refutations| match search::decide(start, refutations, budget) {
                Verdict::Terminates(proof) if start.innermost => {
                    Ok(Evidence::TerminatesInnermost(proof))
                }
                Verdict::Terminates(proof) => Ok(Evidence::Terminates(proof)),
                Verdict::Loops(found) => Ok(Evidence::Loops(found)),
                Verdict::Recurs(found) => Ok(Evidence::Recurs(found)),
                Verdict::Unknown(open) => Err(open),
            };
        if self.is_exact() {
            return decide(&own, refutations);
        }
        if let found @ Ok(Evidence::Loops(_)) = budget.share(4, || decide(&own, refutations)) {
            return found;
        }
        decide(&Relative::new(self.all_steps(), &[]), Refutations::None)
    }

    /// Whether no step is imitated by others. An imitation need not be innermost.
    fn is_exact(&self) -> bool {
        self.all_steps() == self.system.rules
    }

    /// The rules that a proof of termination must be about.
    fn all_steps(&self) -> &[Rule] {
        (self.program.as_ref()).map_or(&self.system.rules, |program| &program.approximation)
    }

    fn admits(&self, found: &Loop) -> bool {
        let signature = &self.system.signature;
        found.terms().all(|term| signature.admits(term))
            && self.program.as_ref().is_none_or(|program| {
                let mut rules = found.steps.iter().map(|it| &self.system.rules[it.0.rule]);
                rules.all(Rule::is_proper)
                    && found.terms().all(|it| program.source.is_well_typed(it))
            })
    }

    /// What an answer about a program does not say.
    fn caveat(&self, terminates: bool) -> String {
        let Some(Lowered { source, .. }) = &self.program else {
            return String::new();
        };
        let proviso = if terminates { source.proviso() } else { "" };
        match (terminates, source.is_exact()) {
            (true, true) => "This is about functions. A search through clauses may not end.\n",
            (true, false) => {
                "This is about functions. A search through clauses may not end.\n\
                 Integers that no pattern names are replaced by intervals, which loses no step.\n"
            }
            (false, _) if self.innermost => "Any rule may be chosen here, whatever their order.\n",
            (false, _) => {
                "Any redex and any rule may be chosen here. Lazy evaluation may still end.\n"
            }
        }
        .to_owned()
            + proviso
    }

    fn left_open(&self, open: &[Rule], deadline: &Deadline) -> String {
        let mut text = String::from(match deadline.passed() {
            true => "The search was stopped, and left these open:\n",
            false => "Neither a proof nor a loop was found for these:\n",
        });
        text += &list(&self.system.signature, &open[..open.len().min(MAX_LISTED)]);
        if open.len() > MAX_LISTED {
            text += &format!("   and {} more.\n", open.len() - MAX_LISTED);
        }
        let Some(Lowered { source, .. }) = &self.program else {
            return text;
        };
        let uses = |kind: fn(&Meaning) -> bool| {
            (self.system.signature.symbols()).any(|symbol| kind(source.meaning(symbol)))
        };
        if uses(|it| matches!(it, Meaning::Eta(_)))
            || !self.system.rules.iter().all(Rule::is_proper)
        {
            text +=
                "An `eta` or a new variable may be any value, which no technique here covers.\n";
        }
        if uses(|it| it.is_evaluated() && *it != Meaning::Eq) {
            text += "Arithmetic is known only up to intervals, so counting down is no decrease.\n";
        }
        text
    }
}

fn without_towers(term: &Term) -> Term {
    Tower::of(term).map_or_else(
        || term.map_arguments(without_towers),
        |it| without_towers(it.1),
    )
}

impl Answer {
    fn unknown(explanation: String) -> Answer {
        Answer {
            certificate: None,
            explanation,
        }
    }
}
