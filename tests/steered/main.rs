//! Plans for ground machines and wings, checked by geometry that shares no code with the planners.

// Helpers that are not `#[test]` functions may fail a test too.
#![allow(clippy::unwrap_used)]

mod audit;
mod farm;
mod files;
mod ground;
mod live;
mod mixed;
mod radio;
mod random_days;
mod shapes;
mod wings;
