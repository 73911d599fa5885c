//! What wraps any tokio codec.

mod deadlines;
