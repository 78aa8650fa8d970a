//! How values and errors are shown, by the commands and in case files alike.

use phi_semantics::{Diagnostics, Query, TermId, Terms};

/// An answer to a query made by [`Query::evaluating`]: the value, and then what the term's own
/// variables must be to give it, as in `[1,2] where Xs = [1]`.
pub fn print_value(query: &Query, terms: &Terms, values: &[TermId]) -> String {
    if let [value] = values {
        return query.print_term(terms, *value);
    }
    let mut line = String::new();
    let printed = query.print_values(terms, values);
    for (position, (variable, value)) in query.shown.iter().zip(printed).enumerate() {
        let name = &query.variables[variable.index()].name;
        line += &match position {
            0 => value,
            1 => format!(" where {name} = {value}"),
            _ => format!(", {name} = {value}"),
        };
    }
    line
}

/// An error of the engine, with the source line that is at fault if there is one.
pub fn diagnose(query: &Query, error: &phi_engine::Error) -> Diagnostics {
    query.error_at(error.span().unwrap_or_default(), error.to_string())
}
