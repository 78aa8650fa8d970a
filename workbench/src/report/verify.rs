//! The results of verification as text.

use std::fmt;

use crate::verify::{Bounds, Check, Claim, Counterexample, Outcome, Standing, Tally};
use crate::wording::plural;

const NONE_LARGER: &str = "; the engine finds no counterexample of any size";

/// How many faulty clauses, and how many unknown instances, the text shows for one claim.
const SHOWN: usize = 5;

/// One line on several claims, which begins with how the worst of them stands, and ends with how
/// many pass though nothing met their premises.
pub fn standing(outcomes: &[Outcome]) -> String {
    let worst = outcomes.iter().map(|it| it.standing).max();
    let alike = outcomes.iter().filter(|it| Some(it.standing) == worst);
    let (alike, all) = (alike.count(), plural(outcomes.len(), "claim"));
    let verdict = match worst {
        Some(Standing::Proved) => format!("proved: {all}"),
        Some(Standing::Holds) => format!("holds within bounds: {all}"),
        Some(Standing::Refuted) => format!("refuted: {alike} of {all}"),
        _ => format!("undecided: {alike} of {all}"),
    };
    match outcomes.iter().filter(|it| it.is_vacuous()).count() {
        0 => verdict,
        1 if outcomes.len() == 1 => format!("{verdict}, but nothing met its premise"),
        count => format!("{verdict}; nothing met the premise of {count}"),
    }
}

/// The alternate form, `{:#}`, writes out the proofs too.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Property {
                name,
                existential,
                check,
            } => {
                match name {
                    Some(name) => writeln!(f, "property {name} ({})", check.location)?,
                    None => writeln!(f, "{} ({})", one_line(&check.text), check.location)?,
                }
                if !existential.is_empty() {
                    writeln!(f, "  read as: for some {}", existential.join(", "))?;
                }
                writeln!(f, "  {}", property(check))?;
                write_proof(f, check)?;
                write_unknown(f, 4, check)
            }
            Self::Specification {
                predicate,
                circular,
                sound,
                clauses,
                derived,
                complete,
            } => {
                writeln!(f, "spec {predicate} ({})", complete.location)?;
                if *circular {
                    let note = format!("the specification uses {predicate} itself");
                    writeln!(f, "  note: {note}, so it is no independent check")?;
                }
                let unintended = derived.counterexample.as_ref();
                match (sound, &derived.proof) {
                    (Standing::Proved, Some(_)) => writeln!(f, "  sound: {}", unrefuted(derived))?,
                    _ => writeln!(f, "  {}", soundness(*sound, clauses, unintended))?,
                }
                if unintended.is_none() && derived.standing != Standing::Proved {
                    let standing = unrefuted(derived);
                    writeln!(f, "    the derived atoms themselves: {standing}")?;
                }
                if *sound != Standing::Refuted {
                    write_proof(f, derived)?;
                }
                if *sound != Standing::Proved {
                    write_clauses(f, clauses)?;
                }
                writeln!(f, "  {}", completeness(complete))?;
                write_proof(f, complete)?;
                write_unknown(f, 4, complete)
            }
        }
    }
}

/// Why there is no proof, or in the alternate form the proof.
fn write_proof(f: &mut fmt::Formatter<'_>, check: &Check) -> fmt::Result {
    if let Some(reason) = &check.unproved {
        writeln!(f, "    no proof: {}", reason.replace('\n', "\n      "))?;
    }
    let shown = check.proof.as_ref().filter(|_| f.alternate());
    let mut lines = shown.into_iter().flat_map(|it| &it.lines);
    lines.try_for_each(|line| writeln!(f, "    {line}"))
}

/// The steps of induction that fail or are undecided.
fn write_clauses(f: &mut fmt::Formatter<'_>, clauses: &[Check]) -> fmt::Result {
    let open = (clauses.iter().zip(1..)).filter(|(it, _)| it.standing > Standing::Holds);
    for (clause, number) in open.clone().take(SHOWN) {
        let (place, text) = (&clause.location, one_line(&clause.text));
        writeln!(f, "    clause {number} ({place}): {text}")?;
        let found = clause.counterexample.as_ref();
        writeln!(f, "      {}", found.map_or_else(|| unrefuted(clause), step))?;
        write_unknown(f, 8, clause)?;
    }
    if let more @ 1.. = open.count().saturating_sub(SHOWN) {
        writeln!(f, "    and {}", plural(more, "more clause"))?;
    }
    Ok(())
}

fn write_unknown(f: &mut fmt::Formatter<'_>, indent: usize, check: &Check) -> fmt::Result {
    for text in check.unknown.iter().take(SHOWN).filter(|it| !it.is_empty()) {
        writeln!(f, "{:indent$}unknown: {text}", "")?;
    }
    if let more @ 1.. = check.unknown.len().saturating_sub(SHOWN) {
        writeln!(f, "{:indent$}unknown: {more} more", "")?;
    }
    Ok(())
}

fn property(check: &Check) -> String {
    match &check.counterexample {
        Some(found) if found.text.is_empty() => "counterexample: it is false as it stands".into(),
        Some(found) if found.smallest => format!("smallest counterexample: {}", found.text),
        Some(found) => format!("counterexample: {}", found.text),
        None => unrefuted(check),
    }
}

fn completeness(check: &Check) -> String {
    match (&check.counterexample, check.standing) {
        (Some(found), _) => format!("not complete: {} is intended, but not derived", atom(found)),
        (_, Standing::Undecided) => format!("completeness {}", unrefuted(check)),
        _ => format!("complete: {}", unrefuted(check)),
    }
}

fn soundness(sound: Standing, clauses: &[Check], unintended: Option<&Counterexample>) -> String {
    let all = plural(clauses.len(), "clause");
    let bounds = |exhausted| {
        let alike = clauses
            .iter()
            .filter(move |it| it.exhausted == exhausted && it.standing == Standing::Holds);
        alike.filter_map(|it| it.holds_up_to)
    };
    match (sound, unintended, bounds(false).reduce(Bounds::meet)) {
        (_, Some(found), _) => format!("not sound: {} is derived, but not intended", atom(found)),
        (Standing::Refuted, ..) => {
            "rule induction fails, though no unintended atom was seen to be derived".into()
        }
        (Standing::Proved, ..) => format!("sound: proved, by induction on {all}"),
        (Standing::Holds, _, Some(least)) => {
            format!("sound: {}, by induction on {all}", holds(least))
        }
        (Standing::Holds, ..) => {
            let largest = bounds(true).max_by_key(|it| it.size).unwrap_or_default();
            format!(
                "sound: {}, by induction on {all}{NONE_LARGER}",
                holds(largest)
            )
        }
        _ => "soundness undecided".into(),
    }
}

fn holds(bounds: Bounds) -> String {
    match bounds == Bounds::default() {
        true => "holds".into(),
        false => format!("holds up to {bounds}"),
    }
}

fn unknowns(check: &Check) -> String {
    let all = plural(check.unknown.len(), "unknown instance");
    match check.unconfirmed {
        0 => all,
        count => format!("{all}; the engine refutes {count}, but the oracle does not confirm it"),
    }
}

/// A step of induction that fails.
fn step(found: &Counterexample) -> String {
    let concludes = match &found.atom {
        Some(atom) => format!("concludes {atom}, which is not intended"),
        None => "concludes an atom that is not intended".into(),
    };
    match found.text.is_empty() {
        true => format!("it {concludes}"),
        false => format!("with {} it {concludes}", found.text),
    }
}

/// What a check with no counterexample came to.
fn unrefuted(check: &Check) -> String {
    match &check.proof {
        Some(proof) if proof.total.is_empty() => return format!("proved, {}", proof.method),
        Some(proof) => {
            return format!(
                "proved for total {}, {}",
                proof.total.join(", "),
                proof.method
            );
        }
        None => {}
    }
    let instances = match check.instances {
        Tally::Exactly(0) => "no instance meets the premise".into(),
        Tally::AtLeast(0) => "no instance was seen to meet the premise".into(),
        Tally::Exactly(count) => plural(count as usize, "instance"),
        Tally::AtLeast(count) => format!("at least {}", plural(count as usize, "instance")),
    };
    let beyond = match (check.exhausted, check.function_tables) {
        (true, _) => NONE_LARGER,
        (_, true) => "; the functions tried were finite tables",
        _ => "",
    };
    let tests = match check.tests {
        1.. if !check.exhausted => format!(", and in {}", plural(check.tests as usize, "test")),
        _ => String::new(),
    };
    let holds =
        (check.holds_up_to).map(|bounds| format!("{} ({instances}{beyond}){tests}", holds(bounds)));
    let unknown = (!check.unknown.is_empty()).then(|| unknowns(check));
    let join =
        |parts: &[Option<String>]| Vec::from_iter(parts.iter().flatten().cloned()).join("; ");
    match check.standing {
        Standing::Proved if matches!(check.instances, Tally::AtLeast(_)) => "proved".into(),
        Standing::Proved => format!("proved ({instances})"),
        Standing::Holds => join(&[holds, check.reason.clone()]),
        _ => format!(
            "undecided: {}",
            join(&[unknown, check.reason.clone(), holds])
        ),
    }
}

fn atom(found: &Counterexample) -> &str {
    found.atom.as_deref().unwrap_or(&found.text)
}

fn one_line(text: &str) -> String {
    Vec::from_iter(text.lines().map(str::trim)).join(" ")
}
