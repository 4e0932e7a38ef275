//! The Scheme front end of kanrel.
