//! Spans and errors as data.
