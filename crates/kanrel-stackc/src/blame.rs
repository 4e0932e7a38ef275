//! Says why a problem has no solution, at a place in its texts.

use std::time::Duration;

use kanrel::Query;

use crate::Error;
use crate::text::Reading;

const MAX_LOG_BYTES: usize = 1 << 30;

/// The relation's own message for the failure that got farthest, and in each text the part that
/// the innermost call was working on.
pub fn blame<T>(query: &Query<T>, readings: &[Reading]) -> Error {
    // The search is known to end, so it needs no limit.
    let mut search = query
        .restarted()
        .max_time(Duration::MAX)
        .observed(MAX_LOG_BYTES);
    if let Some(Err(error)) = search.next() {
        return error.into();
    }
    let explanation = search.explain();
    let failure = explanation.failures.first();
    let Some(failure) = failure.filter(|_| explanation.summary.omission.is_none()) else {
        return Error::new("there is no solution, and the search is too large to explain");
    };
    let message = failure.message();
    let mut error = Error::new(message.unwrap_or_else(|| failure.cause.to_string()));
    for reading in readings {
        let mut places = failure.calls.iter().flat_map(|call| &call.places).flatten();
        if let Some(span) = places.find_map(|place| reading.span_of(place)) {
            error = error.at(&reading.text.name, &reading.text.contents, span);
        }
    }
    error
}
