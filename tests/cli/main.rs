//! Tests through the command line: one module a topic, in one binary so that it is linked once.

mod check;
mod gpu;
mod mesh;
mod new;
mod support;
