//! Phrases that several commands print.

use phi_workbench::Survey;

/// `1 answer`, `2 answers`.
pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Counts of true, false and unknown instances, which can be astronomical.
pub(crate) fn truths(counts: [u128; 3]) -> String {
    let [held, failed, unknown] = counts.map(|count| match count {
        0..1_000_000_000_000 => count.to_string(),
        u128::MAX => "over 1e38".to_owned(),
        _ => format!("about {count:.1e}"),
    });
    format!("{held} true, {failed} false, {unknown} unknown")
}

pub(crate) fn counts(survey: &Survey) -> [u128; 3] {
    [
        survey.true_instances,
        survey.false_instances,
        survey.unknown_instances,
    ]
}

/// The bounds of a universe, as the flags that would give it.
pub(crate) fn bounds(size: usize, (low, high): (i64, i64)) -> String {
    format!("--size {size} --ints {low}..{high}")
}

/// What the oracle decided, and within which bounds if they made any difference.
pub(crate) fn survey(survey: &Survey) -> String {
    let mut text = truths(counts(survey));
    if !survey.decided {
        text += &format!(" within {}", bounds(survey.size, survey.ints));
    }
    if let Some(reason) = &survey.stopped {
        text += &format!("; {reason}");
    }
    text
}
